#!/bin/sh
# Runs Go for the package's installation, and writes nothing to the home folder.
#
#   go.sh find          print the path of a Go that is new enough, or say how to get one
#   go.sh build FILE    build the core as src/FILE
#
# GOCHOICE_GO names the go program. GOCACHE and GOMODCACHE are used if they are set.
set -eu

oldest_minor=24
source_dir=$(cd "$(dirname "$0")" && pwd)
scratch=$(mktemp -d "$source_dir/go-scratch.XXXXXX")
trap 'rm -rf "$scratch"' EXIT
trap 'exit 1' HUP INT TERM

# RStudio's PATH is short, so look in the usual places too.
candidates() {
  if [ -n "${GOCHOICE_GO:-}" ]; then
    echo "$GOCHOICE_GO"
    return
  fi
  command -v go || true
  printf '%s/bin/go\n' "${GOROOT:-/usr/local/go}" /usr/local/go /opt/homebrew /usr/local \
    /opt/local /usr/lib/go-1.* /snap "${HOME:-}"/sdk/go1.* "${HOME:-}/.local/go" \
    "${PROGRAMFILES:-C:/Program Files}/Go"
}

native_path() {
  if command -v cygpath >/dev/null; then cygpath -m "$1"; else echo "$1"; fi
}

# Go keeps its settings and its telemetry in one folder. Keep the user's settings, which may name
# a proxy, and move the folder.
private_config() {
  case $(uname) in
  Darwin)
    user_config="${HOME:-}/Library/Application Support"
    config="$scratch/Library/Application Support"
    export HOME="$scratch"
    ;;
  MINGW* | MSYS* | CYGWIN*)
    user_config=${APPDATA:-}
    config=$(native_path "$scratch")
    export APPDATA="$config"
    ;;
  *)
    user_config=${XDG_CONFIG_HOME:-${HOME:-}/.config}
    config=$scratch
    export XDG_CONFIG_HOME="$config"
    ;;
  esac
  mkdir -p "$config/go/telemetry"
  echo off >"$config/go/telemetry/mode"
  export GOENV="${GOENV:-$user_config/go/env}"
}

find_go() {
  problem="No Go was found."
  while read -r go; do
    version=$("$go" version 2>/dev/null </dev/null) || continue
    minor=$(echo "$version" | sed -n 's/.* go1\.\([0-9][0-9]*\).*/\1/p')
    if [ "${minor:-0}" -ge $oldest_minor ]; then return; fi
    problem="$go is too old ($version)."
  done <"$scratch/candidates"
  cat >&2 <<MESSAGE
gochoice needs Go 1.$oldest_minor or later to install from source. $problem
Get Go from https://go.dev/dl/ and install gochoice again. If Go is in an unusual place, first run
Sys.setenv(GOCHOICE_GO = "/path/to/bin/go") in R.
MESSAGE
  exit 1
}

build() {
  cache=$(native_path "$scratch")
  export CGO_ENABLED=1 GOWORK=off GOPATH="$cache/path"
  export GOCACHE="${GOCACHE:-$cache/build}" GOMODCACHE="${GOMODCACHE:-$cache/modules}"
  case ${CC:-} in # on Apple silicon, R and Go may have been built for different processors
  *"-arch arm64"*) export GOARCH=arm64 ;;
  *"-arch x86_64"*) export GOARCH=amd64 ;;
  esac
  cd "$source_dir/.."
  "$go" build -buildmode=c-shared -buildvcs=false -modcacherw -trimpath -ldflags=-w \
    -o "src/$1" ./cshim
}

candidates >"$scratch/candidates"
private_config
export GOTOOLCHAIN=local
find_go
case $1 in
find) echo "$go" ;;
build) build "$2" ;;
esac
