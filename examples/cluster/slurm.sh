#!/bin/sh
# Runs a sweep as a Slurm job array, and merges it into OUT/merged.
#
#   examples/cluster/slurm.sh study 4 --vary cache-ratio=0.1,0.25,0.5,1 --replications 5
#
# Run it again to resume. The nodes must share this folder and the binary, which
# is HOMENET or else homenet. sbatch reads your site's options from variables
# such as SBATCH_PARTITION, SBATCH_ACCOUNT and SBATCH_TIMELIMIT.
set -eu
if [ $# -lt 3 ]; then
	echo "usage: $0 OUT SHARDS SWEEP-ARGUMENT..." >&2
	exit 2
fi
out=$1 shards=$2
shift 2
mkdir -p "$out/logs"

array=$(sbatch --parsable --array="0-$((shards - 1))" --output="$out/logs/shard-%a.log" \
	"$(dirname "$0")/sweep.sbatch" "$out" "$shards" "$@")
array=${array%%;*} # a cluster's name may follow the job's number

# With afterany the merge runs even if a task failed, and its log names that shard.
sbatch --job-name=homenet-merge --dependency="afterany:$array" --output="$out/logs/merge.log" /dev/stdin "$out" <<'MERGE'
#!/bin/sh
exec "${HOMENET:-homenet}" report "$1"/shard-* --out "$1/merged" --force
MERGE
echo "The shards are job $array. The results will be in $out/merged, and the logs in $out/logs."
