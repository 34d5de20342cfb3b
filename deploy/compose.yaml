# A first try: ONOS, nine Mininet switches, and nbte. docs/first-run.md walks through it.
name: nbte-lab

services:
  onos:
    image: onosproject/onos:2.7.0
    environment:
      ONOS_APPS: drivers,openflow,fwd,proxyarp,gui2
    ports:
      - 127.0.0.1:8181:8181

  mininet:
    build:
      context: .
      dockerfile: mininet.Dockerfile
    depends_on: [onos]
    # For network namespaces and veth pairs.
    privileged: true
    stdin_open: true
    tty: true

  # Started only by name, as in: docker compose run --rm nbte plan
  nbte:
    profiles: [tools]
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    environment:
      NBTE_CONTROLLER: http://onos:8181
      # ONOS's stock account.
      NBTE_USER: onos
      NBTE_PASSWORD: rocks
      # Virtual ports all claim 10 Gbit/s, beside which any test traffic looks like none.
      NBTE_CAPACITY: 100Mbps
    command: [plan, --summary]
