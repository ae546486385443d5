# Usage: Rscript tools/lint.R <files>. Runs lintr and fails on any finding.

#' Make the top-level names of a file and of those it sources known, without running them
#' @param file String: path of an R file.
#' @param home Environment that receives the names.
declare_names <- function(file, home) {
  for (statement in parse(file, keep.source = FALSE)) {
    if (rlang::is_call(statement, "<-") && is.name(statement[[2]])) {
      value <- if (rlang::is_call(statement[[3]], "function")) eval(statement[[3]]) else identity
      assign(as.character(statement[[2]]), value, home)
    } else if (rlang::is_call(statement, "source") && is.character(statement[[2]])) {
      declare_names(statement[[2]], home)
    }
  }
}

#' Names of the C entry points, which R sees as variables
entry_points <- function() {
  code <- unlist(lapply(Sys.glob("src/*.[ch]"), readLines))
  unique(unlist(regmatches(code, gregexpr("\\bffi_\\w+", code))))
}

#' Lint one file, with the names in scope that it has when it runs
#' @param file String: path from the package's root.
lint_file <- function(file) {
  scope <- attach(NULL, name = "scope")
  on.exit(detach("scope"))
  folder <- dirname(file)
  is_test <- folder == "tests/testthat"
  borrowed <- c(
    entry_points(), unlist(lapply(parseNamespaceFile(".", ".")$imports, `[`, -1)),
    if (is_test) getNamespaceExports("testthat")
  )
  for (name in borrowed) assign(name, function(...) NULL, scope)
  siblings <- if (is_test) "helper*.R" else "*.R"
  for (source in Sys.glob(unique(c("R/*.R", file.path(folder, siblings))))) {
    declare_names(source, scope)
  }
  found <- as.data.frame(lintr::lint(file))
  sprintf("%s:%d: [%s] %s", file, found$line_number, found$linter, found$message)
}

invisible(loadNamespace("lintr"))
files <- commandArgs(trailingOnly = TRUE)
findings <- unlist(parallel::mclapply(files, lint_file, mc.cores = 2))
writeLines(c(findings, sprintf("lintr: %d findings in %d files", length(findings), length(files))))
quit(status = as.integer(length(findings) > 0))
