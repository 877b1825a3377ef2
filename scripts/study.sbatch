#!/usr/bin/env bash
# One shard of a study for each task of a Slurm job array:
#
#     sbatch --array=1-16 scripts/study.sbatch STUDY.toml FOLDER
#
# FOLDER must be on a file system that all nodes share. To resume, submit the whole array again.
#SBATCH --job-name=tourbound
#SBATCH --cpus-per-task=4
#SBATCH --mem=8G
#SBATCH --time=4:00:00
#SBATCH --signal=B:TERM@60
set -euo pipefail

fail() { echo "study.sbatch: $*" >&2; exit 2; }
[ $# -ge 2 ] || fail "expected a study and a folder"
[ -n "${SLURM_ARRAY_TASK_ID:-}" ] || fail "submit this as a job array, such as --array=1-16"

# An array may start at any number, and have a step.
step=${SLURM_ARRAY_TASK_STEP:-1}
shard=$(((SLURM_ARRAY_TASK_ID - SLURM_ARRAY_TASK_MIN) / step + 1))
shards=$(((SLURM_ARRAY_TASK_MAX - SLURM_ARRAY_TASK_MIN) / step + 1))
[ "$shards" -eq "$SLURM_ARRAY_TASK_COUNT" ] || fail "the array must be one range, or some shards would be left out"

threads=${SLURM_CPUS_PER_TASK:-1}
megabytes=${SLURM_MEM_PER_NODE:-$((${SLURM_MEM_PER_CPU:-2048} * threads))}
# --mem=0 asks for all of the node's memory, and arrives as 0.
[ "$megabytes" -gt 0 ] || megabytes=$(($(getconf _PHYS_PAGES) * $(getconf PAGE_SIZE) >> 20))
exec tourbound study "$1" -o "$2" --shard "$shard/$shards" --threads "$threads" \
  --memory-limit "$((megabytes * 1024 * 3 / 4))K" "${@:3}"
