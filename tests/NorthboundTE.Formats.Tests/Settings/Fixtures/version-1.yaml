# Every key of version 1. Users keep such files, so this one never changes.
version: 1
controller: [https://onos-1:8443, https://onos-2:8443]
api: onos
user: karaf
password-file: secrets/password
ca-file: ca.pem
request-timeout: 20s
table-size: 2000
capacity: 10Gbps
delay: 250us
loss: 0.1%
demands: demands.csv
sample: 30s
top: 500
strategy: hybrid
solver: paper
new-flows: forward
delegate: true
min-gain: 2%
reserve: 10%
allow-partition: true
tunnel-ceiling: 70%
tunnels: tunnels.yaml
time-limit: 1min
max-changes: 300
max-vanished: 25%
lock-dir: locks
confirm-timeout: 90s
deadline: 8min
schedule: "0 * * * *"
watch: 2s
metrics-file: nbte.prom
log-format: json
format: json
switches:
  of:0000000000000001: { name: spine, table-size: 500 }
  s2: { read-only: true }
links:
  - { between: [spine, s2], capacity: 100Mbps }
  - { from: s2, to: s3, delay: 5ms, loss: 1% }
hosts:
  - { name: printer, mac: "00:00:00:00:00:63", at: s3/9, ip: [10.0.9.9, "fd00::9"], vlan: 20 }
control:
  - { from: 10.0.0.0/24, proto: tcp, dst-port: 443 }
waypoints:
  - { from: h1, to: h3, via: s2 }
classes:
  - { name: voice, proto: udp, src-port: 5060, max-delay: 20ms, max-loss: 0.5% }
delegation: { first-vlan: 100, last-vlan: 200, table-weight: 2, link-weight: 3, control-weight: 0 }
