## Settings for nbte; docs/settings.md explains each. Remove one # to use a line.
## Flags beat NBTE_* variables, which beat this file. Paths count from this file's folder.
## Check it, without a controller: nbte check --config nbte.yaml
version: 1

## The controller, or a list of the nodes of its cluster.
controller: http://127.0.0.1:8181
#api: auto
user: onos
password-file: password
#ca-file: ca.pem
#request-timeout: 30s
#verbose: false

## Flows are measured from the controller's counters, helped by sFlow if it is set.
#sample: 10s
#sflow: 127.0.0.1:6343
#top: 1000

## Planning.
#strategy: hifi
#solver: default
#new-flows: auto
#min-gain: 1%
#reserve: 5%
#time-limit: 2min
#allow-partition: false
#tunnel-ceiling: 80%
#protect: auto
#protection: { first-vlan: 3000, last-vlan: 3499 }
#delegate: false
#delegation: { first-vlan: 3500, last-vlan: 4094, table-weight: 1, link-weight: 1, control-weight: 1 }

## Guards and deadlines for writing.
#max-changes: 5000
#max-vanished: 40%
#confirm-timeout: 90s
#deadline: 10min
#lock-dir: /tmp

## For nbte run.
#schedule: "*/10 * * * *"
#watch: 1s
#host-grace: 1min
#metrics-file: /var/lib/nbte/nbte.prom
#log-format: text

## What the controller does not know, or has wrong: first for all switches and links, then for some.
#table-size: 4000
#group-table-size: 64
#capacity: 1Gbps
#switches:
#  of:0000000000000001: { name: spine-1, table-size: 1500, group-table-size: 0 }
#  of:0000000000000002: { name: legacy, read-only: true }
#links:
#  - { between: [spine-1, legacy], capacity: 100Mbps, delay: 2ms, loss: 0.01% }
#hosts:
#  - { name: web, mac: "00:00:00:00:00:01", ip: 10.0.0.1, at: spine-1/3 }

## The flows that must have a rule of their own; without this, all that fit.
#control:
#  - { to: 10.0.0.0/24, proto: tcp, dst-port: 443 }

## Traffic that must pass a given switch.
#waypoints:
#  - { to: web, via: spine-1 }

## Bounds for the qos strategy. The first class that selects a flow applies.
#classes:
#  - { name: voice, proto: udp, dst-port: 5060, max-delay: 20ms, max-loss: 0.5% }
