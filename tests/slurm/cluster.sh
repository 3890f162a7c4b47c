# shellcheck shell=bash
# A private one-node Slurm on loopback: munged, slurmctld and slurmd, as children of the calling shell.

daemons=()

skip() {
  echo "skipped: $1"
  exit 77
}

# Slurm listens on the address of the host's name. Where that is allowed, the caller starts again with a
# network and a host name of its own; otherwise the name must stand for loopback already.
require_private_slurm() {
  local tool
  PATH=$PATH:/usr/sbin:/sbin
  for tool in slurmctld slurmd sbatch munged mungekey; do
    command -v $tool > /dev/null || skip "no $tool; install slurmctld, slurmd, slurm-client and munge"
  done
  if [ "${HALOPDE_OWN_NETWORK:-}" = yes ]; then
    ip link set lo up
    ip address add 127.0.0.2/8 dev lo  # getaddrinfo wants an address beside 127.0.0.1
    hostname localhost
  elif command -v ip > /dev/null && unshare --net --uts true 2> /dev/null; then
    HALOPDE_OWN_NETWORK=yes exec unshare --net --uts "$@"
  elif [[ $(getent ahostsv4 "$(hostname)") != 127.* ]]; then
    skip "the host's name does not stand for loopback, and no network namespace may be made"
  fi
  export OMPI_MCA_oob_tcp_if_include=lo
  unset "${!SLURM_@}" "${!SBATCH_@}"
}

# The first of two consecutive ports that no socket has.
free_ports() {
  local port=16817
  while grep -qsE ":($(printf '%04X|%04X' $port $((port + 1)))) " /proc/net/tcp /proc/net/tcp6; do
    port=$((port + 2))
  done
  echo $port
}

# wait_for WHAT COMMAND...
wait_for() {
  local what=$1 deadline=$((SECONDS + 150))
  shift
  until "$@" > /dev/null 2>&1; do
    if [ $SECONDS -gt $deadline ]; then
      echo "gave up waiting for $what" >&2
      return 1
    fi
    sleep 0.2
  done
}

node_is_idle() { [ "$(sinfo --noheader --format %T)" = idle ]; }
queue_is_empty() { [ -z "$(squeue --noheader "$@")" ]; }

# start_cluster FOLDER: sixteen pretended cores, and the shortest delays that Slurm allows.
start_cluster() {
  local home=$1 host port address
  host=$(hostname -s) port=$(free_ports)
  read -r address _ < <(getent ahostsv4 "$(hostname)")
  mkdir -m 755 "$home" "$home/state" "$home/spool"
  cat > "$home/slurm.conf" << END
ClusterName=halopde
SlurmctldHost=$host($address)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthInfo=socket=$home/munge.socket,cred_expire=10
SchedulerParameters=batch_sched_delay=0,sched_interval=1
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd.pid
SlurmctldLogFile=$home/slurmctld.log
SlurmdLogFile=$home/slurmd.log
SlurmctldDebug=debug
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
MailProg=/bin/true
NodeName=$host NodeAddr=$address CPUs=16 RealMemory=64000
PartitionName=usual Nodes=ALL Default=YES
PartitionName=chosen Nodes=ALL
END
  export SLURM_CONF=$home/slurm.conf
  mungekey --create --keyfile "$home/munge.key"
  munged --foreground --key-file "$home/munge.key" --socket "$home/munge.socket" \
    --pid-file "$home/munged.pid" --seed-file "$home/munge.seed" &> "$home/munged.log" &
  daemons=($!)
  wait_for munged test -S "$home/munge.socket"
  slurmctld -D &> /dev/null &
  daemons=($! "${daemons[@]}")
  wait_for slurmctld grep -q "Running as primary" "$home/slurmctld.log"
  slurmd -D &> /dev/null &
  daemons=($! "${daemons[@]}")
  wait_for slurmd node_is_idle
}

stop_cluster() {
  local daemon
  if [ ${#daemons[@]} -eq 3 ]; then
    squeue --noheader --format %A | xargs --no-run-if-empty scancel
    wait_for "the jobs to end" queue_is_empty
  fi
  for daemon in "${daemons[@]}"; do
    kill "$daemon"
    wait "$daemon"
  done
}
