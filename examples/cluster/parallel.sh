#!/bin/sh
# Runs the shards of a sweep with GNU parallel, and merges them into OUT/merged.
#
#   examples/cluster/parallel.sh study 4 --vary cache-ratio=0.1,0.25,0.5,1 --replications 5
#
# Run it again to resume. The binary is HOMENET or else homenet. GNU parallel
# reads further options from PARALLEL. For machines that share this folder:
#
#   PARALLEL='--sshlogin node1,node2 --workdir .' examples/cluster/parallel.sh ...
set -eu
if [ $# -lt 3 ]; then
	echo "usage: $0 OUT SHARDS SWEEP-ARGUMENT..." >&2
	exit 2
fi
out=$1 shards=$2 homenet=${HOMENET:-homenet}
shift 2

# parallel starts one shard a core, so each runs one point at a time.
seq 0 $((shards - 1)) |
	parallel --quote --tag --line-buffer \
		"$homenet" sweep "$@" --jobs 1 --shard "{}/$shards" --out "$out/shard-{}" >/dev/null

"$homenet" report "$out"/shard-* --out "$out/merged" --force
