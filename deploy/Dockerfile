# From the top of the repository: docker build -f deploy/Dockerfile -t nbte .
FROM ubuntu:24.04 AS build
RUN apt-get update && apt-get install -y --no-install-recommends ca-certificates dotnet-sdk-10.0
WORKDIR /source
COPY . .
RUN dotnet publish src/NorthboundTE.Cli --output /app

FROM ubuntu:24.04
# ASP.NET, because the sandbox and the demo run on Kestrel.
RUN apt-get update \
    && apt-get install -y --no-install-recommends ca-certificates aspnetcore-runtime-10.0 \
    && rm -rf /var/lib/apt/lists/*
COPY --from=build /app /app
# By number, so that Kubernetes can tell it is not root.
USER 1654
ENTRYPOINT ["/app/nbte"]
CMD ["--help"]
