#!/usr/bin/env bash
# Usage: sanitize.sh [asan] [valgrind] [gctorture] [interrupt]. With no argument, runs all.
set -uo pipefail
root=$PWD/build/sanitize
mkdir -p "$root"
export NOT_CRAN=true

# install_as <name> <line of Makevars> [options of R CMD INSTALL]
install_as() {
  printf '%s\n' "$2" >"$root/$1.mk"
  R_MAKEVARS_USER=$root/$1.mk bash tools/install.sh "$root/$1" "${@:3}"
}

all_tests() {
  (cd build/source/tests && R_LIBS=$root/$1:$R_LIBS R --no-echo --no-save --file=testthat.R)
}

# R itself is not instrumented, so the runtime is preloaded, and what R keeps until it exits is
# not reported as a leak. Valgrind looks for leaks.
run_asan() {
  local checks=address,undefined,float-cast-overflow
  install_as asan "CC = gcc -fsanitize=$checks -fno-sanitize-recover=all -fno-omit-frame-pointer
CFLAGS = -g -O1" --no-test-load &&
    LD_PRELOAD="$(gcc -print-file-name=libasan.so) $(gcc -print-file-name=libstdc++.so)" \
      ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 UBSAN_OPTIONS=print_stacktrace=1 \
      all_tests asan
}

run_valgrind() {
  local options="--quiet --error-exitcode=1 --leak-check=full"
  options+=" --show-leak-kinds=definite --errors-for-leak-kinds=definite"
  # The macro gives each workspace a block of its own, whose ends valgrind can watch.
  install_as valgrind "CFLAGS = -g -O1 -D__SANITIZE_ADDRESS__" &&
    R_LIBS=$root/valgrind:$R_LIBS \
      R --debugger=valgrind --debugger-args="$options" --no-echo --no-save --file=tools/short-set.R
}

run_gctorture() {
  install_as gctorture "" && R_LIBS=$root/gctorture:$R_LIBS Rscript tools/short-set.R torture
}

run_interrupt() {
  install_as interrupt "" && R_LIBS=$root/interrupt:$R_LIBS Rscript tools/interrupt.R
}

[ $# -gt 0 ] || set -- asan valgrind gctorture interrupt
results=() status=0
for mode in "$@"; do
  if "run_$mode"; then
    results+=("ok      $mode")
  else
    results+=("FAILED  $mode")
    status=1
  fi
done
printf '%s\n' "" "${results[@]}"
exit $status
