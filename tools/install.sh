#!/usr/bin/env bash
# Usage: install.sh <library> [options of R CMD INSTALL]. Compiles build/source afresh and installs
# it. The log is shown only on failure.
set -euo pipefail
library=$1
shift
rm -rf "$library" && mkdir -p "$library"
cp -R build/source "$library/.source"
echo "Installing sigsplines into $library"
MAKEFLAGS=-j2 R CMD INSTALL --library="$library" "$@" "$library/.source" >"$library.log" 2>&1 || {
  cat "$library.log"
  exit 1
}
