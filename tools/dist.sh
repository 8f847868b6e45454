#!/bin/sh
# Makes the source tarball in the folder given. It carries the Go modules that the core uses, so it
# builds with no network.
set -eu
mkdir -p "$1"
destination=$(cd "$1" && pwd)
cd "$(dirname "$0")/.."
go=$(sh src/go.sh find)
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

sh tools/copy.sh "$stage/gochoice"
cd "$stage/gochoice"

"$go" mod vendor
find vendor -type f ! -name '*.go' ! -name '*.s' ! -name '*.h' ! -name modules.txt \
  ! -name 'LICENSE*' ! -name 'PATENTS' ! -name 'AUTHORS' -exec rm {} +

cd "$destination"
R CMD build "$stage/gochoice"
