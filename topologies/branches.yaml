# Two branches reach head office over a thin, quick leased line or a wide, slow and lossy VPN. For --strategy qos.
version: 1
defaults: {table-size: 200}
switches: [north, south, leased, vpn, head-office]
links:
  - {from: north, to: vpn, capacity: 500Mbps, delay: 22ms, loss: 0.3%}
  - {from: south, to: vpn, capacity: 500Mbps, delay: 28ms, loss: 0.3%}
  - {from: vpn, to: head-office, capacity: 1Gbps, delay: 12ms, loss: 0.1%}
  - {from: north, to: leased, capacity: 50Mbps, delay: 3ms}
  - {from: south, to: leased, capacity: 50Mbps, delay: 4ms}
  - {from: leased, to: head-office, capacity: 100Mbps, delay: 2ms}
hosts:
  north-phones: north
  north-desks: north
  south-phones: south
  south-desks: south
  pbx: head-office
  files: head-office
