# Runs one sandbox's Open vSwitch until standard input closes, then removes all that the sandbox made.
# The pipe closes however the sandbox ends, so even SIGKILL leaves nothing behind.
namespace=$1 folder=$2 daemons=

clean_up() {
  trap '' HUP INT PIPE TERM
  [ -z "$daemons" ] || kill -KILL $daemons 2>/dev/null
  wait
  for path in /run/netns/"$namespace" /run/netns/"$namespace"-h*; do
    [ ! -e "$path" ] || ip netns delete "${path##*/}"
  done
  rm -rf -- "$folder"
}
trap clean_up EXIT
trap exit HUP INT PIPE TERM

ip netns add "$namespace" && ip -n "$namespace" link set lo up && ovsdb-tool create "$folder/conf.db" || exit

ip netns exec "$namespace" ovsdb-server "$folder/conf.db" --remote="punix:$folder/db.sock" --pidfile --log-file \
  -vconsole:err -vsyslog:off >/dev/null &
daemons=$!
until [ -S "$folder/db.sock" ]; do
  kill -0 $daemons && sleep 0.01 || exit
done

# This process forwards every packet, so a wait for the processor, or for the disk under its log, soon becomes a loss.
nice -n -10 ip netns exec "$namespace" ovs-vswitchd "unix:$folder/db.sock" --disable-system --pidfile --log-file \
  -vconsole:off -vsyslog:off -vfile:err >/dev/null 2>&1 &
daemons="$daemons $!"

echo ready
read -r _
