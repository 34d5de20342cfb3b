# Six sites in a ladder. With demo.csv, shortest paths overload denver -> chicago while the southern links idle.
#
#   seattle --- denver --- chicago
#      |          |           |
#   phoenix --- dallas --- atlanta
version: 1
defaults: {capacity: 1Gbps, table-size: 100}
switches: [seattle, denver, chicago, phoenix, dallas, atlanta]
links:
  - {from: seattle, to: denver, delay: 8ms}
  - {from: denver, to: chicago, delay: 7ms}
  - {from: phoenix, to: dallas, delay: 7ms}
  - {from: dallas, to: atlanta, delay: 6ms}
  - {from: seattle, to: phoenix, delay: 9ms}
  - {from: denver, to: dallas, delay: 5ms}
  - {from: chicago, to: atlanta, delay: 5ms}
hosts:
  web1: seattle
  video1: seattle
  db1: denver
  backup1: denver
  db2: chicago
  backup2: chicago
  web2: phoenix
  office1: phoenix
  cache1: dallas
  office2: dallas
  web3: atlanta
  video2: atlanta
