#!/usr/bin/env bash
# Usage: setup.sh demo|test|programs. Installs whatever that purpose needs and the machine lacks.
# `programs` is the part of `test` that comes before the R packages.
set -euo pipefail
purpose=$1
mkdir -p build
export R_LIBS=$PWD/build/library

as_root=()
[ "$(id -u)" = 0 ] || as_root=(sudo)
updated=false

apt_update() {
  $updated || "${as_root[@]}" apt-get update -qq
  updated=true
}

apt_install() {
  [ $# -gt 0 ] || return 0
  apt_update
  echo "Installing Debian packages: $*"
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -qq -y --no-install-recommends "$@" >>build/apt.log
}

# Installs those of some R packages that Debian has. CRAN has the rest, and newer versions.
apt_install_r() {
  [ $# -gt 0 ] || return 0
  apt_update
  local offered
  offered=$(apt-cache pkgnames r-cran- | grep -Fx "$(printf 'r-cran-%s\n' "${@,,}")" || true)
  apt_install $offered
}

# Debian's builds suit only Debian's R, and are not worth asking for a password.
can_use_debian_r() {
  command -v apt-get >/dev/null && [ "$(R RHOME)" = /usr/lib/R ] &&
    { [ "$(id -u)" = 0 ] || sudo -n true 2>/dev/null; }
}

# The library is a link into the user's cache, so that every clone on a machine shares one build.
link_library() {
  [ ! -d build/library ] || return 0
  local version cache
  version=$(Rscript -e 'cat(R.version$platform, format(getRversion()[, 1:2]), sep = "-")')
  cache=${XDG_CACHE_HOME:-${HOME:-$PWD/build}/.cache}/sigsplines/$version
  rm -f build/library
  if mkdir -p "$cache" 2>/dev/null && [ -w "$cache" ]; then
    ln -s "$cache" build/library
  else
    mkdir build/library
  fi
}

# Each entry is a command and the Debian package that has it.
commands=(Rscript:r-base-dev gcc:r-base-dev gfortran:r-base-dev)
if [ "$purpose" != demo ]; then
  commands+=(clang-format:clang-format clang-tidy:clang-tidy git:git pandoc:pandoc qpdf:qpdf
    valgrind:valgrind)
fi
absent=()
for entry in "${commands[@]}"; do
  command -v "${entry%:*}" >/dev/null || absent+=("${entry#*:}")
done
apt_install ${absent[@]+"${absent[@]}"}
[ "$purpose" != programs ] || exit 0

link_library
# Clones take turns, so any lock that R has left in the library is from an interrupted run.
if command -v flock >/dev/null; then
  exec 9>build/library/.lock
  flock 9
  rm -rf build/library/00LOCK*
fi

# Debian's R packages come built, and fix the versions of lintr and roxygen2 that the checks use.
if [ "$purpose" = test ] && can_use_debian_r; then
  apt_install_r $(Rscript tools/dependencies.R list test)
  apt_install_r $(Rscript tools/dependencies.R needs test)
fi
Rscript tools/dependencies.R install "$purpose" build/library
