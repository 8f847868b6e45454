#!/bin/sh
# Runs the offline parts of R CMD check --as-cran on a tarball. A warning fails, and so does any
# note but those that docs/developing.md explains.
#
#   check.sh TARBALL [OPTION ...]
set -eu
tarball=$1
shift
output=$(dirname "$tarball")

export _R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false
export _R_CHECK_FORCE_SUGGESTS_=false
# A busy machine must not fail the check.
export _R_CHECK_EXAMPLE_TIMING_THRESHOLD_=30
# The check of dependencies has no offline mode, so an empty repository stands in for the indexes.
repository=$(mktemp -d)
trap 'rm -rf "$repository"' EXIT
mkdir -p "$repository/src/contrib" "$repository/web/packages"
: >"$repository/src/contrib/PACKAGES"
Rscript -e 'saveRDS(data.frame(Package = "", Maintainer = "")[0, ], commandArgs(TRUE))' \
  "$repository/web/packages/packages.rds"
url="'file://$repository'"
echo "options(repos = c(CRAN = $url, BioCsoft = $url, BioCann = $url, BioCexp = $url))" \
  >"$repository/Rprofile"

R_PROFILE_USER="$repository/Rprofile" \
  R CMD check --as-cran --no-manual --output="$output" "$@" "$tarball"

explained='package dependencies|installed package size|top-level files'
if grep -E '(WARNING|NOTE)$' "$output/gochoice.Rcheck/00check.log" |
  grep -vE "^Status|checking ($explained) .*NOTE$"; then
  exit 1
fi
