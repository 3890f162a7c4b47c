# shellcheck shell=bash
# The settings of your cluster: the only file here that needs editing. A variable that is already set wins.

# The account to charge and the partition to run in. Empty: Slurm's defaults.
: "${SBATCH_ACCOUNT:=}"
: "${SBATCH_PARTITION:=}"
# The environment modules that halopde was built with, separated by spaces.
: "${HALOPDE_MODULES:=}"
# What starts the ranks, without "-n RANKS": "srun --mpi=pmix", "srun" or "mpirun".
: "${HALOPDE_LAUNCHER:=srun --mpi=pmix}"
# The program. Empty: build/bin/halopde beside this folder, or else the one on the PATH.
[ -n "${HALOPDE:-}" ] || HALOPDE=''
# How often long-run.sbatch may requeue itself.
: "${HALOPDE_MAX_REQUEUES:=100}"

export HALOPDE_LAUNCHER
if [ -n "$SBATCH_ACCOUNT" ]; then export SBATCH_ACCOUNT; fi
if [ -n "$SBATCH_PARTITION" ]; then export SBATCH_PARTITION; fi
for halopde_module in $HALOPDE_MODULES; do module load "$halopde_module"; done
