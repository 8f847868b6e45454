#!/bin/bash
# Runs a command in a Debian release other than this machine's. Needs root.
#
#   chroot.sh RELEASE ROOT [FOLDER:PLACE ...] -- COMMAND ...
#
# The release is installed in ROOT at first use, from the mirror that apt is configured with. The
# command sees each FOLDER at PLACE, read-only.
#
# All mounts and processes live in namespaces of this run. No other process sees the mounts, so none
# can delete through them, and the kernel removes them however the run ends.
set -euo pipefail
if [ "$1" != --inside ]; then
  exec unshare --mount --propagation private --pid --kill-child --mount-proc bash "$0" --inside "$@"
fi
trap 'exit 1' HUP INT TERM
release=$2 root=$3
shift 3

debian_mirror() {
  # shellcheck disable=SC2016
  apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' | sed -n 1p
}

install_release() {
  local mirror proxy=${http_proxy:-}
  [ -n "$(debian_mirror)" ] || apt-get update -qq
  mirror=$(debian_mirror)
  [ -n "$mirror" ] || { echo "chroot.sh: apt is configured with no Debian mirror" >&2 && exit 1; }
  eval "$(apt-config shell proxy Acquire::http::Proxy)"
  http_proxy=$proxy debootstrap --variant=minbase "$release" "$root" "$mirror"
  echo force-unsafe-io >"$root/etc/dpkg/dpkg.cfg.d/unsafe-io"
  touch "$root/.installed"
}

# apt in the release reaches the mirror as this machine's does.
share_network_settings() {
  cp --dereference /etc/hosts /etc/resolv.conf "$root/etc"
  apt-config dump | sed -nE '/^Acquire::(https?::|Check-)/p' >"$root/etc/apt/apt.conf.d/99host"
}

mount_system() {
  mount -t proc proc "$root/proc"
  mount -t sysfs -o ro sysfs "$root/sys"
  mount -t tmpfs tmpfs "$root/tmp"
  mount -t tmpfs tmpfs "$root/dev/shm"
  mount -t devpts -o newinstance,ptmxmode=666 devpts "$root/dev/pts"
}

[ -f "$root/.installed" ] || install_release
share_network_settings
mount_system
while [ "$1" != -- ]; do
  mkdir -p "$root${1##*:}"
  mount --bind -o ro "${1%:*}" "$root${1##*:}"
  shift
done
shift
# A shell starts a background job with interrupts ignored, and current R keeps them so.
chroot "$root" env -i --default-signal=INT HOME=/root LC_ALL=C.UTF-8 PATH=/usr/sbin:/usr/bin \
  ${http_proxy:+"http_proxy=$http_proxy"} "$@"
