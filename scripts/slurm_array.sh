#!/bin/bash
# Runs `basic-oa batch` as a Slurm job array, one shard to a task. Arguments go to `batch`:
#
#   sbatch --array=0-99 scripts/slurm_array.sh -n 3.. --max-rows 10000 --catalog shared-catalog
#
# A requeued task carries on from the catalog's log. Set BASIC_OA if the program is not on the
# path, and BASIC_OA_SHARDS to the full count when resubmitting only some tasks.
#SBATCH --job-name=basic-oa
#SBATCH --array=0-9
#SBATCH --cpus-per-task=2
#SBATCH --mem=2G
#SBATCH --time=8:10:00
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:TERM@60
set -u

index=${SLURM_ARRAY_TASK_ID:?submit this script with sbatch}
count=${BASIC_OA_SHARDS:-$((SLURM_ARRAY_TASK_MAX + 1))}

"${BASIC_OA:-basic-oa}" batch --shard "$index/$count" --jobs "${SLURM_CPUS_PER_TASK:-1}" "$@" &
batch=$!
trap 'kill -TERM "$batch" 2>/dev/null' TERM INT

# A signal cuts `wait` short, while the batch is still saving its log.
while wait "$batch"; status=$?; kill -0 "$batch" 2>/dev/null; do :; done

# Open quadruples (3) and a stop by signal (130, 143) are the normal ends of a long search.
case $status in
    0 | 3 | 130 | 143) exit 0 ;;
    *) exit "$status" ;;
esac
