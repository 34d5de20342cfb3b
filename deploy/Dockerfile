# From the top of the repository: docker build -f deploy/Dockerfile -t nbte .
FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
WORKDIR /source
COPY . .
RUN dotnet publish src/NorthboundTE.Cli --use-current-runtime --no-self-contained --output /app

# The ASP.NET image, because the sandbox and the demo run on Kestrel.
FROM mcr.microsoft.com/dotnet/aspnet:10.0
COPY --from=build /app /app
# The image's own unprivileged user, by number so that Kubernetes can tell it is not root.
USER 1654
ENTRYPOINT ["/app/nbte"]
CMD ["--help"]
