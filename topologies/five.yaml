# The network of docs/example.md. With five.csv, shortest paths overload a -> b -> e while the way by c and d idles.
#
#   h1 --+     +------ b ------+
#        +- a -+               +- e -- h3
#   h2 --+     +--- c --- d ---+
version: 1
defaults: {capacity: 1Gbps, delay: 1ms, table-size: 20}
switches: [a, b, c, d, e]
links:
  - [a, b]
  - [b, e]
  - [a, c]
  - [c, d]
  - [d, e]
hosts:
  h1: a
  h2: a
  h3: e
