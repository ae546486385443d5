#!/usr/bin/env bash
# Usage: platforms.sh [modes]. With no argument, runs all. DEVELOPERS.md says what each does.
# A mode whose tools are absent is skipped, unless it was asked for by name.
set -uo pipefail
root=$PWD/build/platforms
downloads=${PLATFORM_DOWNLOADS:-$root/downloads}
mkdir -p "$root" "$downloads"
warnings="-Wall -Wextra -Wpedantic -Wstrict-prototypes"

declare -A needs=(
  [workflow]=micromamba [mingw]=x86_64-w64-mingw32-gcc [released]=git
  [aarch64]="aarch64-linux-gnu-gcc qemu-aarch64 apt-get dpkg-deb"
  [clang]=clang [serial]=R [no-suggests]=R [newest]=micromamba
)

# Modes share one tarball, since building its vignettes takes a while.
tarball() {
  [ -n "${built:-}" ] || make tarball || return
  built=yes
}

# check_as <mode> <lines of Makevars> [command that wraps the check]. Fails on a compiler's warning.
# The check would blame the package for the flags that this script or R itself has chosen. They
# are named in a file, because Debian's R overwrites that variable of the environment as it starts.
check_as() {
  local known
  known="$warnings $("${@:3}" R CMD config CFLAGS) $("${@:3}" R CMD config CPPFLAGS)"
  printf '%s\n' "$2" >"$root/$1.mk"
  echo "_R_CHECK_COMPILATION_FLAGS_KNOWN_='$known'" >"$root/$1.Renviron"
  tarball && R_CHECK_ENVIRON=$root/$1.Renviron R_MAKEVARS_USER=$root/$1.mk \
    "${@:3}" bash tools/check.sh "$root/$1" &&
    ! grep 'warning:' "$root/$1/sigsplines.Rcheck/00install.out"
}

conda_install() {
  [ -d "$downloads/$1" ] ||
    micromamba create --quiet --yes --override-channels -c conda-forge -p "$downloads/$1" "$@"
}

run_workflow() {
  conda_install actionlint && "$downloads/actionlint/bin/actionlint" .github/workflows/*.yaml
}

run_mingw() {
  local headers file
  headers=$(Rscript -e 'cat(R.home("include"))')
  for file in src/*.c; do
    # shellcheck disable=SC2086
    x86_64-w64-mingw32-gcc -O2 -msse2 -mstackrealign -pthread $warnings -Werror \
      -isystem "$headers" -c "$file" -o "$root/mingw.o" || return
  done
}

run_released() {
  make install && R_LIBS=$PWD/build/package:$R_LIBS Rscript tools/run-released.R
}

# Unpacks Debian's R for arm64 into a folder. The system's own list of packages is left alone.
unpack_arm_r() {
  local apt=$downloads/apt options archive
  mkdir -p "$apt"/{lists,archives}/partial && touch "$apt/status"
  options=(
    -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o Dir::State::Lists="$apt/lists"
    -o Dir::State::Status="$apt/status" -o Dir::Cache="$apt" -o APT::Sandbox::User="$(id -un)"
  )
  apt-get "${options[@]}" update &&
    apt-get "${options[@]}" install --download-only --no-install-recommends r-base-core libblas3 \
      liblapack3 r-cran-{cli,data.table,generics,rlang,testthat} || return
  for archive in "$apt"/archives/*.deb; do
    dpkg-deb --extract "$archive" "$1.partial" || return
  done
  # These links would lead out of the folder.
  cp --remove-destination "$1.partial"/etc/R/* "$1.partial/usr/lib/R/etc/" &&
    cp "$1.partial/usr/lib/R/etc/Renviron.ucf" "$1.partial/usr/lib/R/etc/Renviron" &&
    mv "$1.partial" "$1"
}

# The saved models carry results from x86-64, and between them use every operation of the core.
run_aarch64() {
  local arm=$downloads/aarch64 filter=${TESTS:-model-saved|signature-|graph-|mean-filters|memory-}
  local home=$arm/usr/lib/R libraries=$arm/usr/lib/aarch64-linux-gnu
  [ -d "$arm" ] || unpack_arm_r "$arm" || return
  # R resolves its own symbols and those of BLAS when it loads the library.
  printf '%s\n' "CC = aarch64-linux-gnu-gcc" "CFLAGS = -O2 $warnings" "LIBR =" "FLIBS =" \
    "BLAS_LIBS = $libraries/blas/libblas.so.3" "LAPACK_LIBS = $libraries/lapack/liblapack.so.3" \
    >"$root/aarch64.mk"
  make source && R_MAKEVARS_USER=$root/aarch64.mk bash tools/install.sh "$root/aarch64" \
    --no-test-load --no-docs || return
  # A process that R starts would be the host's R, so the tests stay in this one.
  R_HOME=$home R_SHARE_DIR=$arm/usr/share/R/share R_LIBS=$root/aarch64:$home/site-library \
    NOT_CRAN=true TESTTHAT_PARALLEL=false qemu-aarch64 -L "$arm" \
    -E LD_LIBRARY_PATH="$home/lib:$libraries:$libraries/blas:$libraries/lapack" \
    "$home/bin/exec/R" --no-echo --vanilla --args "$root/aarch64/.source" "$filter" <<'R' || return
stopifnot(R.version$arch == "aarch64")
arguments <- commandArgs(trailingOnly = TRUE)
testthat::test_dir(
  file.path(arguments[1], "tests", "testthat"), filter = arguments[2], reporter = "check",
  package = "sigsplines", load_package = "installed"
)
R
  ! grep 'warning:' "$root/aarch64.log"
}

run_clang() {
  check_as clang "CC = clang
CFLAGS = -O2 $warnings"
}

run_serial() {
  local library=$root/serial/sigsplines.Rcheck/sigsplines/libs/sigsplines.so
  check_as serial "CPPFLAGS += -DSG_NO_THREADS" && ! nm --dynamic "$library" | grep pthread_create
}

run_no-suggests() {
  check_as no-suggests "" env _R_CHECK_DEPENDS_ONLY_=true NOT_CRAN=false
}

# conda-forge builds its R packages some months after each R, so they come from CRAN. They are not
# under test, and compile several times faster without optimisation.
run_newest() {
  local newest=(env -u R_LIBS micromamba run -p "$downloads/r-base")
  conda_install r-base libuv pkg-config zlib || return
  printf '%s = -O0\n' CFLAGS CXXFLAGS CXX{11,14,17,20}FLAGS FFLAGS >"$root/quick.mk"
  R_MAKEVARS_USER=$root/quick.mk "${newest[@]}" Rscript tools/install-declared.R || return
  check_as newest "CFLAGS += $warnings" "${newest[@]}"
}

named=$#
[ $# -gt 0 ] || set -- workflow mingw released aarch64 clang serial no-suggests newest
results=() status=0
for mode in "$@"; do
  [ -n "${needs[$mode]:-}" ] || { echo "Unknown mode $mode. Choose from: ${!needs[*]}" && exit 2; }
  absent=
  for tool in ${needs[$mode]}; do
    command -v "$tool" >/dev/null || absent+=" $tool"
  done
  if [ -n "$absent" ]; then
    results+=("skipped $mode: needs$absent")
    [ "$named" = 0 ] || status=1
  elif SECONDS=0 && "run_$mode"; then
    results+=("ok      $mode ($SECONDS s)")
  else
    results+=("FAILED  $mode")
    status=1
  fi
done
printf '%s\n' "" "${results[@]}"
exit $status
