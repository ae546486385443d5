#!/usr/bin/env bash
# Usage: tally.sh <steps>. Prints each step's result, then counts steps and test expectations.
set -uo pipefail
passed=0 failed=0

echo
for step in "$@"; do
  if [ -e "build/passed/$step" ]; then
    echo "ok      $step"
    passed=$((passed + 1))
  else
    echo "FAILED  $step"
    failed=$((failed + 1))
  fi
done

counts=$(grep -hso '\[ FAIL .* PASS [0-9]* \]' build/check/*.Rcheck/tests/testthat.Rout* | tail -n 1)
read -r failures _ _ passes <<<"${counts//[^0-9]/ }"
echo "testthat ${counts:-did not finish}"
passed=$((passed + ${passes:-0}))
failed=$((failed + ${failures:-1}))

echo "$passed passed, $failed failed"
[ "$failed" = 0 ]
