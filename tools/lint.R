# Usage: Rscript tools/lint.R <files>. Runs lintr and fails on any finding.

# Makes the top-level names of a file and of those it sources known, without running them.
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

# R sees the C entry points as variables.
entry_points <- function() {
  code <- unlist(lapply(Sys.glob("src/*.[ch]"), readLines))
  unique(unlist(regmatches(code, gregexpr("\\bffi_\\w+", code))))
}

# lintr looks names up in the package's namespace first, and would load an installed copy for that.
# A namespace that holds the imports alone takes its place.
load_empty_namespace <- function() {
  folder <- file.path(tempdir(), "sigsplines")
  dir.create(folder)
  file.copy("DESCRIPTION", folder)
  writeLines(grep("^import", readLines("NAMESPACE"), value = TRUE), file.path(folder, "NAMESPACE"))
  pkgload::load_all(folder, attach = FALSE, quiet = TRUE)
}

# Measuring complexity costs more than all other linters together, and three branches cannot pass
# the limit of 15: even as nested loops they count 10.
where_branching <- function(linter) {
  force(linter)
  branches <- c("if", "for", "while", "repeat", "break", "next", "return", "&&", "||")
  lintr::Linter(name = "cyclocomp_linter", function(code) {
    if (sum(code$parsed_content$text %in% branches) > 3) linter(code) else list()
  })
}

# Lints the files of one folder, with the names in scope that they have when they run.
lint_folder <- function(files, linters) {
  scope <- attach(NULL, name = "scope")
  on.exit(detach("scope"))
  folder <- dirname(files[1])
  is_test <- folder == "tests/testthat"
  for (name in c(entry_points(), if (is_test) getNamespaceExports("testthat"))) {
    assign(name, function(...) NULL, scope)
  }
  siblings <- file.path(folder, if (is_test) "helper*.R" else "*.R")
  for (source in Sys.glob(unique(c("R/*.R", siblings)))) {
    declare_names(source, scope)
  }
  parallel::mclapply(files, mc.cores = 2, function(file) {
    found <- as.data.frame(lintr::lint(file, linters = linters))
    sprintf("%s:%d: [%s] %s", file, found$line_number, found$linter, found$message)
  })
}

files <- commandArgs(trailingOnly = TRUE)
load_empty_namespace()
linters <- eval(str2lang(read.dcf(".lintr", "linters")), asNamespace("lintr"))
linters$cyclocomp_linter <- where_branching(linters$cyclocomp_linter)
findings <- as.character(unlist(lapply(split(files, dirname(files)), lint_folder, linters)))
writeLines(c(findings, sprintf("lintr: %d findings in %d files", length(findings), length(files))))
quit(status = as.integer(length(findings) > 0))
