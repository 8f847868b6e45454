#!/bin/sh
# Runs the offline parts of R CMD check --as-cran on a tarball. A warning fails, and so does any
# note but those that docs/architecture.md explains.
#
#   check.sh TARBALL [OPTION ...]
set -eu
tarball=$1
shift
output=$(dirname "$tarball")

export _R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false
export _R_CHECK_FORCE_SUGGESTS_=false
# An empty repository stands in for CRAN's index, which the check of dependencies would fetch.
repository=$(mktemp -d)
trap 'rm -rf "$repository"' EXIT
mkdir -p "$repository/src/contrib"
: >"$repository/src/contrib/PACKAGES"
echo "options(repos = c(CRAN = 'file://$repository'))" >"$repository/Rprofile"

R_PROFILE_USER="$repository/Rprofile" R CMD check --as-cran --no-manual --output="$output" "$@" "$tarball"

explained='CRAN incoming feasibility|package dependencies|installed package size|top-level files'
if grep -E '(WARNING|NOTE)$' "$output/gochoice.Rcheck/00check.log" |
  grep -vE "^Status|checking ($explained) .*NOTE$"; then
  exit 1
fi
