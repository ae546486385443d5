#!/usr/bin/env bash
# Usage: setup.sh demo|test. Installs whatever that purpose needs and the machine lacks.
set -euo pipefail
purpose=$1
mkdir -p build/library

apt_install() {
  local as_root=()
  [ "$(id -u)" = 0 ] || as_root=(sudo)
  echo "Installing Debian packages: $*"
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -qq -y --no-install-recommends "$@" >build/apt.log
}

# Each entry is a command and the Debian package that has it.
commands=(Rscript:r-base-dev gcc:r-base-dev gfortran:r-base-dev)
if [ "$purpose" = test ]; then
  commands+=(clang-format:clang-format clang-tidy:clang-tidy git:git pandoc:pandoc qpdf:qpdf
    valgrind:valgrind)
fi
absent=()
for entry in "${commands[@]}"; do
  command -v "${entry%:*}" >/dev/null || absent+=("${entry#*:}")
done

# Debian's R packages come built, and fix the versions of lintr and roxygen2 that the checks use.
if [ "$purpose" = test ] && [ "$(id -u)" = 0 ] && command -v apt-get >/dev/null; then
  command -v Rscript >/dev/null || apt_install r-base-dev
  for package in $(Rscript tools/dependencies.R list test); do
    absent+=("r-cran-${package,,}")
  done
fi
[ ${#absent[@]} = 0 ] || apt_install "${absent[@]}"

MAKEFLAGS=-j2 Rscript tools/dependencies.R install "$purpose" build/library
