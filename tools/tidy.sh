#!/bin/sh
# Usage: tidy.sh <compiler flags> <file>. Runs clang-tidy, which is talkative even when content,
# and shows its output only on failure.
# shellcheck disable=SC2086
output=$(clang-tidy --quiet "$2" -- $1 2>&1) || {
  printf '%s\n' "$output"
  exit 1
}
