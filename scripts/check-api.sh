#!/usr/bin/env bash
# Fails if the exported Go API has broken since the last release. Usage: check-api.sh APIDIFF
set -euo pipefail

release=7e89c49
apidiff=$1
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

mkdir "$work/release"
git archive "$release" | tar -x -C "$work/release"
(cd "$work/release" && "$apidiff" -m -w "$work/release.api" homenet)
"$apidiff" -m -w "$work/now.api" homenet

# apidiff exits 0 even on a break, and names on standard error the internal packages that it skips.
"$apidiff" -m -incompatible "$work/release.api" "$work/now.api" >"$work/all" 2>"$work/skipped" || { cat "$work/skipped"; exit 1; }
if grep . "$work/all"; then
  echo "The exported API has broken since $release."
  exit 1
fi
echo "No break since $release."
