# shellcheck shell=bash
# What every job script needs: the site's settings, and a launch that passes on Slurm's warning signal.

jobscripts=$(dirname "${BASH_SOURCE[0]}")
# shellcheck source=jobscripts/site.sh
source "$jobscripts/site.sh"
set -u
if [ -z "$HALOPDE" ]; then
  HALOPDE=$jobscripts/../build/bin/halopde
  [ -x "$HALOPDE" ] || HALOPDE=halopde
fi
export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1

# Prints a message and ends the job as bad input.
refuse() {
  echo "$1" >&2
  exit 2
}

# Runs halopde on all the job's tasks and returns its exit code. `warned` and `cancelled` then tell whether
# SIGUSR1 or SIGTERM came meanwhile.
#
# The scripts ask for --signal=B:USR1, which goes to this shell alone: without "B:", no rank of mpirun gets it.
# A shell runs traps only between commands and in `wait`, so the launcher runs in the background.
# shellcheck disable=SC2034
launch() {
  local launcher pid status interrupted=yes
  read -ra launcher <<< "$HALOPDE_LAUNCHER"
  warned=no cancelled=no
  "${launcher[@]}" -n "${SLURM_NTASKS:-1}" "$HALOPDE" "$@" &
  pid=$!
  trap 'warned=yes interrupted=yes; kill -USR1 "$pid" 2> /dev/null' USR1
  trap 'cancelled=yes interrupted=yes' TERM
  while [ "$interrupted" = yes ]; do
    interrupted=no
    wait "$pid"
    status=$?
  done
  return "$status"
}
