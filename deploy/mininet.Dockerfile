# Mininet on Open vSwitch's userspace datapath, which needs no kernel module on the host.
FROM debian:12-slim
RUN apt-get update \
    && apt-get install -y --no-install-recommends mininet openvswitch-switch iproute2 iputils-ping iperf net-tools \
    && rm -rf /var/lib/apt/lists/*
CMD service openvswitch-switch start \
    && exec mn --mac --topo torus,3,3 --switch ovs,datapath=user,protocols=OpenFlow13 \
       --controller "remote,ip=$(getent ahostsv4 onos | awk 'NR == 1 { print $1 }'),port=6653"
