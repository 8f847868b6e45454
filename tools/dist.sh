#!/bin/sh
# Makes the source tarball in the folder given. It carries the Go modules that the core uses, so it
# builds with no network, and their licences, which are installed with the package.
set -eu
mkdir -p "$1"
destination=$(cd "$1" && pwd)
cd "$(dirname "$0")/.."
go=$(sh src/go.sh find)
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

mkdir "$stage/gochoice"
git ls-files --cached --others --exclude-standard | tar -cf - -T - | tar -xf - -C "$stage/gochoice"
cd "$stage/gochoice"

"$go" mod vendor
find vendor -type f ! -name '*.go' ! -name '*.s' ! -name '*.h' ! -name modules.txt \
  ! -name 'LICENSE*' ! -name 'PATENTS' ! -name 'AUTHORS' -exec rm {} +

# shellcheck disable=SC2013
for module in $(awk '$1 == "#" { print $2 }' vendor/modules.txt); do
  [ -d "vendor/$module" ] || continue
  folder=$("$go" list -mod=mod -m -f '{{.Dir}}' "$module")
  licences=inst/licences/$(echo "$module" | tr / -)
  mkdir -p "$licences"
  find "$folder" -maxdepth 2 -type f -name '*LICENSE*' -exec install -m 644 {} "$licences" \;
done
# Go's runtime is linked in too. Debian's packages of Go keep its licence elsewhere.
go_licence=$("$go" env GOROOT)/LICENSE
[ ! -f "$go_licence" ] || { mkdir inst/licences/go && install -m 644 "$go_licence" inst/licences/go; }

cd "$destination"
R CMD build "$stage/gochoice"
