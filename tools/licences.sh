#!/bin/sh
# Rewrites inst/licences: the licences of Go and of the modules that are compiled into the core.
# They are committed, so that every way of building the package carries them.
set -eu
cd "$(dirname "$0")/.."
go=$(sh src/go.sh find)
"$go" mod download

"$go" mod edit -json | sed -n '/"Require"/,$s/.*"Path": "\(.*\)".*/\1/p' | while read -r module; do
  folder=$("$go" list -m -f '{{.Dir}}' "$module")
  licences=inst/licences/$(echo "$module" | tr / -)
  rm -rf "$licences"
  mkdir -p "$licences"
  find "$folder" -maxdepth 2 -type f -name '*LICENSE*' -exec install -m 644 {} "$licences" \;
done

# Debian's packages of Go keep its licence elsewhere, and the committed copy then stays.
licence=$("$go" env GOROOT)/LICENSE
mkdir -p inst/licences/go
[ ! -f "$licence" ] || install -m 644 "$licence" inst/licences/go
