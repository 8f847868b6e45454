#!/bin/sh
# Makes sure of what a job needs. Installs what is missing where there is apt-get, else names it.
#
#   setup.sh build|demo|test|optional|lint|docs|dist|check|cross|chroot|wine ...
set -eu
cd "$(dirname "$0")/.."

# Suggested packages that Debian lacks. The tests that use them are skipped without them.
not_in_debian='texreg|mlogit|dfidx|mixl|logitr|apollo|modelsummary|marginaleffects|stargazer'

declared() {
  awk -v field="$1:" '/^[^ ]/ { inside = $1 == field; $1 = "" } inside' DESCRIPTION |
    sed 's/([^)]*)//g' | tr -s ', ' '\n' | grep -vxE "$not_in_debian|" | tr '\n' ' '
}

# Programs are written as command=Debian packages.
programs='Rscript=r-base-core make=make gcc=gcc,libc6-dev'
packages=$(declared Imports)
for job in "$@"; do
  case $job in
  build) ;;
  demo) packages="$packages bayesm" ;;
  test) packages="$packages $(declared Suggests)" ;;
  optional) optional=yes ;;
  lint) packages="$packages lintr" programs="$programs shellcheck=shellcheck" ;;
  docs) packages="$packages roxygen2 pkgload pkgbuild" ;;
  dist) packages="$packages $(declared Suggests)" programs="$programs git=git pandoc=pandoc" ;;
  check) packages="$packages remotes" programs="$programs qpdf=qpdf checkbashisms=devscripts" ;;
  cross)
    programs="$programs qemu-aarch64=qemu-user x86_64-w64-mingw32-gcc=gcc-mingw-w64-x86-64-win32
      aarch64-linux-gnu-gcc=gcc-aarch64-linux-gnu,libc6-dev-arm64-cross"
    ;;
  chroot) programs="$programs git=git /usr/sbin/debootstrap=debootstrap unshare=util-linux" ;;
  wine) programs="$programs wine=wine,wine64" ;;
  *) echo "setup.sh: unknown job '$job'" >&2 && exit 2 ;;
  esac
done

missing_programs() {
  for program in $programs; do
    command -v "${program%=*}" >/dev/null || echo "${program#*=}" | tr , '\n'
  done
}

missing_packages() {
  # shellcheck disable=SC2086
  Rscript -e 'for (p in unique(commandArgs(TRUE))) if (system.file(package = p) == "") cat(p, "")' \
    $packages
}

apt_install() {
  [ $# -gt 0 ] || return 0
  sudo=
  [ "$(id -u)" = 0 ] || sudo=sudo
  echo "Installing $*"
  [ -n "${updated:-}" ] || $sudo apt-get update -qq
  updated=yes
  $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "$@" \
    >/dev/null
}

# Other releases of Debian have some of the packages that the one in CI lacks.
optional_packages() {
  apt-cache search --names-only "^r-cran-($not_in_debian)\$" | cut -d ' ' -f 1
}

sh src/go.sh find >/dev/null

# shellcheck disable=SC2046
if command -v apt-get >/dev/null; then
  apt_install $(missing_programs)
  apt_install $(for name in $(missing_packages); do echo "r-cran-$name"; done | tr '[:upper:]' '[:lower:]')
  [ -z "${optional:-}" ] || apt_install $(optional_packages)
fi

missing=$(missing_programs | tr '\n' ' ')
if [ -n "$missing" ]; then
  echo "Please install these programs (by their names in Debian), then try again: $missing" >&2
  exit 1
fi
missing=$(missing_packages)
if [ -n "$missing" ]; then
  echo "Please run this in R, then try again:" >&2
  echo "  install.packages(c(\"$(echo "${missing% }" | sed 's/ /", "/g')\"))" >&2
  exit 1
fi
