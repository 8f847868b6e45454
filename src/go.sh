#!/bin/sh
# Runs Go for the package's installation, and writes nothing to the home folder.
#
#   go.sh find          print the path of a Go that is new enough, or say how to get one
#   go.sh build FILE    build the core as FILE, which is absolute or relative to src/
#
# GOCHOICE_GO names the go program. GOCACHE, GOMODCACHE and GOMAXPROCS are used if they are set.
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

# Go counts its own use in a folder under the home folder. This variable moves that alone. Moving
# HOME instead would hide Go's settings, and the files that the shims of version managers read.
private_telemetry() {
  mkdir "$scratch/telemetry"
  echo off >"$scratch/telemetry/mode"
  TEST_TELEMETRY_DIR=$(native_path "$scratch/telemetry")
  export TEST_TELEMETRY_DIR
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

# The core must suit R, which may be an x86-64 program on an ARM machine. R's C compiler knows.
follow_compiler() {
  macros=$(eval "${CC:-cc} -dM -E -" </dev/null)
  case $macros in
  *"#define __aarch64__ "*) export GOARCH=arm64 ;;
  *"#define __x86_64__ "*) export GOARCH=amd64 ;;
  esac
  case $macros in
  *"#define _WIN32 "*) export GOOS=windows ;;
  *"#define __APPLE__ "*) export GOOS=darwin ;;
  esac
}

# Go would take every core. Take the jobs that make was given, or else two.
limit_threads() {
  jobs=$(echo " ${MAKEFLAGS:-}" | sed -n 's/.* -j *\([1-9][0-9]*\).*/\1/p')
  export GOMAXPROCS="${GOMAXPROCS:-${jobs:-2}}"
}

build() {
  cache=$(native_path "$scratch")
  export CGO_ENABLED=1 GOWORK=off GOPATH="$cache/path"
  export GOCACHE="${GOCACHE:-$cache/build}" GOMODCACHE="${GOMODCACHE:-$cache/modules}"
  follow_compiler
  limit_threads
  link=-w
  # On macOS a C program finds a library along its run path only under such a name.
  [ "${GOOS:-}" != darwin ] || link="$link -extldflags=-Wl,-install_name,@rpath/${1##*/}"
  cd "$source_dir"
  "$go" build -buildmode=c-shared -buildvcs=false -modcacherw -trimpath -ldflags="$link" \
    -o "$1" ../cshim
}

candidates >"$scratch/candidates"
private_telemetry
export GOTOOLCHAIN=local
find_go
case $1 in
find) echo "$go" ;;
build) build "$2" ;;
esac
