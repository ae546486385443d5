#!/usr/bin/env bash
# Installs the package as users do, where R can see nothing but the declared imports, and runs the
# README's first R block.
set -euo pipefail
root=$PWD/build/check-install
checkout=$PWD
rm -rf "$root" && mkdir -p "$root"/{imports,tarball,git}

awk '/^``` *\{?[rR]\}? *$/ { inside = 1; next } inside && /^```/ { exit } inside' README.md \
  >"$root/readme.R"
[ -s "$root/readme.R" ] || { echo "README.md has no R block." && exit 1; }
Rscript tools/link-imports.R "$root/imports"

# alone <library> <command>. The site's start-up files would add its libraries back.
alone() {
  (cd "$root" && R_ENVIRON=/dev/null R_ENVIRON_USER=/dev/null R_LIBS=$root/$1:$root/imports \
    R_LIBS_SITE=$root/imports R_LIBS_USER=$root/imports MAKEFLAGS=-j2 "${@:2}")
}
alone tarball Rscript -e 'stopifnot(!nzchar(system.file(package = "testthat")))'

echo "== From the tarball"
alone tarball R CMD INSTALL "$checkout"/build/sigsplines_*.tar.gz
alone tarball Rscript readme.R

echo "== From git: the last commit"
alone git Rscript -e 'paths <- commandArgs(trailingOnly = TRUE)' \
  -e 'remotes <- loadNamespace("remotes", lib.loc = paths[2])' \
  -e 'remotes$install_git(paste0("file://", paths[1]), git = "external", upgrade = "never")' \
  "$checkout" "$(Rscript -e 'cat(dirname(find.package("remotes")))')"
alone git Rscript readme.R

echo "Both passed."
