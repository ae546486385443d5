test_that("exported functions and methods keep their arguments", {
  home <- asNamespace("sigsplines")
  declared <- parseNamespaceFile("sigsplines", dirname(system.file(package = "sigsplines")))
  methods <- paste(declared$S3methods[, 1], declared$S3methods[, 2], sep = ".")
  usage <- function(name) {
    defaults <- vapply(formals(get(name, home)), deparse1, "")
    arguments <- paste0(names(defaults), ifelse(nzchar(defaults), " = ", ""), defaults)
    paste0(name, "(", toString(arguments), ")")
  }
  names <- sort(c(declared$exports, methods), method = "radix")
  expect_snapshot(writeLines(vapply(names, usage, "")))
})
