#!/usr/bin/env bash
# Builds release archives and their checksums.
# Usage: scripts/release.sh VERSION [OS/ARCH...]     DIST names the folder (default: dist)
set -euo pipefail

version=${1:?usage: scripts/release.sh VERSION [OS/ARCH...]}
shift
[[ $version =~ ^[A-Za-z0-9._+-]+$ ]] || { echo "a version has only letters, digits and . _ + -" >&2; exit 2; }
[[ $# -gt 0 ]] || set -- linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64

mkdir -p "${DIST:=dist}"
dist=$(cd "$DIST" && pwd)
cd "$(dirname "$0")/.."
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

for target in "$@"; do
  name=homenet-$version-${target/\//-}
  mkdir "$stage/$name"
  CGO_ENABLED=0 GOOS=${target%/*} GOARCH=${target#*/} \
    go build -ldflags "-s -w -X homenet/internal/version.release=$version" -trimpath -o "$stage/$name/" ./cmd/homenet
  cp -R README.md LICENSE docs "$stage/$name/"
  tar -C "$stage" -czf "$dist/$name.tar.gz" "$name"
  echo "$dist/$name.tar.gz"
done

cd "$dist"
if command -v sha256sum >/dev/null; then sum=(sha256sum); else sum=(shasum -a 256); fi
"${sum[@]}" "homenet-$version"-*.tar.gz >"homenet-$version.sha256"
