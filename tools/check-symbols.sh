#!/usr/bin/env bash
# Usage: check-symbols.sh <shared library>. Fails if the library calls what newer versions of R
# reject, or exports more than its registration routine.
set -euo pipefail

# Entry points outside R's API, which the check of R 4.2 lets through.
outside_api=(
  ATTRIB SET_ATTRIB BODY CLOENV FORMALS SET_BODY SET_CLOENV SET_FORMALS DATAPTR STDVEC_DATAPTR
  STRING_PTR VECTOR_PTR NAMED SET_NAMED SETLENGTH TRUELENGTH SET_TRUELENGTH XTRUELENGTH XLENGTH_EX
  IS_GROWABLE SET_GROWABLE_BIT LEVELS SETLEVELS OBJECT SET_OBJECT SET_TYPEOF SET_S4_OBJECT
  UNSET_S4_OBJECT ENCLOS SET_ENCLOS FRAME SET_FRAME HASHTAB SET_HASHTAB ENVFLAGS SET_ENVFLAGS
  PRCODE PRENV PRSEEN PRVALUE SET_PRCODE SET_PRENV SET_PRSEEN SET_PRVALUE SYMVALUE INTERNAL DDVAL
  RDEBUG SET_RDEBUG IS_ASCII IS_UTF8 EXTPTR_PROT EXTPTR_PTR EXTPTR_TAG COMPLEX0 INTEGER0 LOGICAL0
  RAW0 REAL0 R_NamespaceRegistry R_PromiseExpr R_UnboundValue R_closure_env R_curErrorBuf
  R_duplicate_attr R_nchar R_shallow_duplicate_attr R_tryWrap Rf_NewEnvironment
  Rf_NonNullStringMatch Rf_allocSExp Rf_findVar Rf_findVarInFrame Rf_findVarInFrame3 Rf_gsetVar
  Rf_isFrame Rf_isValidName Rf_isValidString Rf_isValidStringF Rf_setSVector
)
# Calls that end R, write past its console or bypass its random numbers.
unsafe=(
  abort exit _exit __assert_fail printf __printf_chk puts putchar stdout stderr sprintf
  __sprintf_chk vsprintf __vsprintf_chk rand srand random srandom drand48
)
# The core takes its memory from the host, so that an interrupt leaks nothing.
unmanaged=(malloc calloc realloc aligned_alloc posix_memalign R_chk_calloc R_chk_realloc)

symbols() { nm --dynamic --format=just-symbols "$@" | sed 's/@.*//'; }
called=$(symbols --undefined-only "$1")
exported=$(symbols --defined-only "$1")

status=0
for symbol in "${outside_api[@]}" "${unsafe[@]}" "${unmanaged[@]}"; do
  if grep -qxF "$symbol" <<<"$called"; then
    echo "$1 must not use $symbol"
    status=1
  fi
done
if [ "$exported" != R_init_sigsplines ]; then
  printf '%s must export R_init_sigsplines alone, not:\n%s\n' "$1" "$exported"
  status=1
fi
exit $status
