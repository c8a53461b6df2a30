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
"$work/bin/homenet" init mine.star
"$work/bin/homenet" check mine.star

mkdir "$work/study" && cd "$work/study"
cp -R "$work/homenet/examples/ownpolicy" "$work/homenet/examples/scenario" "$work/homenet/go.sum" .
go mod init example.com/study
go mod edit -require homenet@v0.0.0 -replace "homenet=$work/homenet"
go run -mod=mod ./scenario
go run -mod=mod ./ownpolicy run uk1x --rounds 2000 --clock virtual --out own
grep -q '^live,most-copied,' own/requests.csv
if "$work/bin/homenet" sim own --out again 2> lacking.txt; then exit 1; fi
grep -q 'unknown policy "most-copied"' lacking.txt
