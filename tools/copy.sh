#!/bin/sh
# Copies the checkout to a new folder, without what git ignores.
set -eu
mkdir "$1"
destination=$(cd "$1" && pwd)
cd "$(dirname "$0")/.."
git ls-files --cached --others --exclude-standard | tar -cf - -T - | tar -xf - -C "$destination"
