test_that("words run level by level, last letter fastest", {
  expect_identical(signature_words(c("a", "b"), 2, "."), c("a", "b", "a.a", "a.b", "b.a", "b.b"))
  expect_identical(signature_words("x", 3, ""), c("x", "xx", "xxx"))
  expect_identical(signature_words(c("a", "b"), 0, ""), character())
})

test_that("the size counts the words and does not overflow", {
  expect_length(signature_words(letters[1:3], 4, ""), signature_size(3, 4))
  expect_identical(signature_size(10L, 12L), 1111111111110)
})

test_that("words stay distinct with ten or more channels", {
  words <- names(path_signature(diag(12), 3))
  expect_identical(words[c(12, 14)], c("12", "1,2"))
  expect_identical(anyDuplicated(words), 0L)
})

test_that("letters are the column names, after time, leads before lags", {
  path <- cbind(x = 1:2, y = 3:4)
  expect_named(path_signature(path, 2), c("x", "y", "x,x", "x,y", "y,x", "y,y"))
  expect_named(log_signature(path, 2), c("x", "y", "[x,y]"))
  expect_named(
    path_signature(path, 1, time = TRUE, lead_lag = TRUE),
    c("time", "lead(x)", "lead(y)", "lag(x)", "lag(y)")
  )
})

test_that("awkward column names stay distinct and readable", {
  path <- diag(7)
  colnames(path) <- c("a", "a,a", "a", "time", "[a]", "a b", "Gr\u00f6\u00dfe")
  terms <- path_signature(path, 3, time = TRUE)
  expect_identical(
    names(terms)[1:8], c("time.1", "a", "`a,a`", "a.1", "time", "`[a]`", "a b", "Gr\u00f6\u00dfe")
  )
  expect_identical(anyDuplicated(names(terms)), 0L)
  expect_named(signature_product(terms, terms), names(terms))
})
