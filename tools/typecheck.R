# Analyses the installed package without running it: unknown names, calls that do not match their
# function, partly matched arguments and unused variables. Run it with only base attached, so that
# a missing `stats::` shows.
findings <- character()
codetools::checkUsageEnv(
  asNamespace("sigsplines"),
  report = function(finding) findings <<- c(findings, finding),
  suppressPartialMatchArgs = FALSE
)
cat(findings, sprintf("codetools: %d findings\n", length(findings)), sep = "")
quit(status = as.integer(length(findings) > 0))
