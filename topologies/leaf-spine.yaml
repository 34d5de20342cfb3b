# Four racks under two spines. The second spine is an older model, with slower ports and a smaller table.
version: 1
defaults: {capacity: 40Gbps, delay: 2us, table-size: 2000}
switches:
  spine1:
  spine2: {table-size: 750}
  leaf1:
  leaf2:
  leaf3:
  leaf4:
links:
  - [leaf1, spine1]
  - [leaf2, spine1]
  - [leaf3, spine1]
  - [leaf4, spine1]
  - {from: leaf1, to: spine2, capacity: 25Gbps}
  - {from: leaf2, to: spine2, capacity: 25Gbps}
  - {from: leaf3, to: spine2, capacity: 25Gbps}
  - {from: leaf4, to: spine2, capacity: 25Gbps}
hosts:
  gpu1: {switch: leaf1, ips: [10.1.0.11, "fd00:1::11"]}
  gpu2: {switch: leaf1, ips: [10.1.0.12, "fd00:1::12"]}
  gpu3: {switch: leaf2, ips: [10.2.0.11, "fd00:2::11"]}
  gpu4: {switch: leaf2, ips: [10.2.0.12, "fd00:2::12"]}
  store1: {switch: leaf3, ips: 10.3.0.21}
  store2: {switch: leaf4, ips: 10.4.0.21}
