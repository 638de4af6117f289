#!/usr/bin/env bash
# tools/upkeep/slurm/with_slurm.sh COMMAND [ARGUMENTS]
# Runs the command beside a real one-node Slurm, which lives in a scratch folder, listens on
# loopback only (on WSNSIM_SLURM_PORT and the next port), and is stopped afterwards.
set -euo pipefail
# shellcheck source=tools/setup.sh
source "$(dirname "$0")/../../setup.sh"

(($# > 0)) || fail "Usage: $0 COMMAND [ARGUMENTS]"
install_packages slurmctld slurmd slurm-client munge iproute2
PATH=$PATH:/usr/sbin

# Under NoInAddrAny the daemons listen on the address of this machine's name, whatever NodeAddr is.
host=$(uname -n)
address=$(getent ahostsv4 "$host" | awk 'NR == 1 { print $1 }') || true
[[ $address == 127.* ]] || fail "The name $host must resolve to a loopback address, not '$address'."
port=${WSNSIM_SLURM_PORT:-16817}
[[ -z $(ss -Hltn "sport = :$port or sport = :$((port + 1))") ]] ||
  fail "Port $port or the next is in use; set WSNSIM_SLURM_PORT."

folder=$(mktemp -d)
export SLURM_CONF=$folder/slurm.conf
daemons=() # the latest first

# within SECONDS COMMAND...: repeats the command until it succeeds.
within() {
  local deadline=$((SECONDS + $1))
  until "${@:2}"; do
    ((SECONDS < deadline)) || return 1
    sleep 0.2
  done
}
node_is_idle() { [[ $(sinfo --noheader --format=%T 2>/dev/null) == idle ]]; }
queue_is_empty() { [[ -z $(squeue --noheader 2>/dev/null) ]]; }

start() {
  "$@" >"$folder/$1.log" 2>&1 </dev/null &
  daemons=($! "${daemons[@]}")
}

stop() {
  local daemon
  if ((${#daemons[@]} == 3)) && ! queue_is_empty; then
    scancel --me || true
    within 30 queue_is_empty || true
  fi
  for daemon in "${daemons[@]}"; do
    kill "$daemon" 2>/dev/null || true
    wait "$daemon" || true
  done
  rm -rf "$folder"
}
trap stop EXIT

mkdir "$folder/state" "$folder/spool"
chmod 755 "$folder" # munged wants its socket within everyone's reach
mungekey --create --keyfile="$folder/munge.key"
cat >"$SLURM_CONF" <<CONF
ClusterName=wsnsim
SlurmctldHost=${host%%.*}($address)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthInfo=socket=$folder/munge.socket
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool
SlurmctldPidFile=$folder/slurmctld.pid
SlurmdPidFile=$folder/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=node NodeHostname=${host%%.*} NodeAddr=$address CPUs=$(nproc)
PartitionName=main Nodes=node Default=YES
CONF

start munged --foreground --socket="$folder/munge.socket" --key-file="$folder/munge.key" \
  --pid-file="$folder/munged.pid" --seed-file="$folder/munged.seed"
within 10 test -S "$folder/munge.socket" || fail "munged did not start: $(cat "$folder"/*.log)"
start slurmctld -D
start slurmd -D -N node
within 30 node_is_idle || fail "Slurm did not start: $(tail "$folder"/*.log)"

listening=$(ss -Hltunp | awk -v ours="pid=($(IFS='|' && echo "${daemons[*]}"))," \
  '$0 ~ ours { print $5 }' | sort)
[[ $listening == "$(printf '%s\n' "$address:$port" "$address:$((port + 1))" | sort)" ]] ||
  fail "Slurm should listen on two ports of $address, and not on: $listening"
echo "Slurm listens on ${listening//$'\n'/ and }." >&2

"$@"
