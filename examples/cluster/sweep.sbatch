#!/bin/sh
#SBATCH --job-name=homenet-sweep
#SBATCH --cpus-per-task=1
#SBATCH --requeue
#
# One shard of a sweep, as a task of a Slurm job array. slurm.sh submits it.
# Arguments: OUT SHARDS SWEEP-ARGUMENT...
#
# The number of shards is an argument, not SLURM_ARRAY_TASK_COUNT, so that one
# task can be submitted again alone. It then resumes, as a requeued task does.
set -eu
out=$1 shards=$2
shift 2
exec "${HOMENET:-homenet}" sweep "$@" --jobs "${SLURM_CPUS_PER_TASK:-1}" \
	--shard "$SLURM_ARRAY_TASK_ID/$shards" --out "$out/shard-$SLURM_ARRAY_TASK_ID"
