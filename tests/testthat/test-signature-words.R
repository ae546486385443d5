test_that("words run level by level, last letter fastest", {
  expect_identical(signature_words(c("a", "b"), 2, "."), c("a", "b", "a.a", "a.b", "b.a", "b.b"))
  expect_identical(signature_words("x", 3, ""), c("x", "xx", "xxx"))
  expect_identical(signature_words(c("a", "b"), 0, ""), character())
})

test_that("the size counts the words and does not overflow", {
  expect_length(signature_words(letters[1:3], 4, ""), signature_size(3, 4))
  expect_identical(signature_size(10L, 12L), 1111111111110)
})
