#!/usr/bin/env bash
# Usage: check.sh <output folder>. Runs R CMD check --as-cran on the built tarball, and fails on
# any error, warning or note. CHECK_OPTIONS may hold further options, such as --no-tests.
set -euo pipefail
output=$1
rm -rf "$output" && mkdir -p "$output"

# These two parts of the check ask the internet for CRAN's records and for the time.
export _R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false
export _R_CHECK_TESTS_NLINES_=0 _R_CHECK_TIMINGS_=2 NOT_CRAN=${NOT_CRAN:-true} MAKEFLAGS=-j2

# Unless the zone is named, lubridate asks systemd for it, whose complaints would count as a note.
export TZ=${TZ:-UTC}

# shellcheck disable=SC2086
R CMD check --as-cran --no-manual ${CHECK_OPTIONS:-} --output="$output" build/sigsplines_*.tar.gz
grep -qx 'Status: OK' "$output/sigsplines.Rcheck/00check.log"
