#!/usr/bin/env bash
# Uses homenet as an outsider would: installs it from a clone of the last commit,
# runs it in an empty folder, and builds the examples as another module.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

git clone -q "file://$root" "$work/homenet"
(cd "$work/homenet" && GOBIN=$work/bin go install ./cmd/homenet)
mkdir "$work/empty" && cd "$work/empty"
"$work/bin/homenet" --version
"$work/bin/homenet" completion bash | bash -n
"$work/bin/homenet" run uk1x --out results
grep -q '"complete": true' results/summary.json

mkdir "$work/study" && cd "$work/study"
cp -R "$work/homenet/examples/ownpolicy" "$work/homenet/examples/scenario" "$work/homenet/go.sum" .
go mod init example.com/study
go mod edit -require homenet@v0.0.0 -replace "homenet=$work/homenet"
go run -mod=mod ./scenario
go run -mod=mod ./ownpolicy | tee own.txt
grep -q '^most-copied .* over 3000 requests' own.txt
