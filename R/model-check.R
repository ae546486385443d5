# A model carries a checksum of each part, so that any damage is found before it can give a wrong
# number. docs/format.md describes the layout and the rule for changing it.
model_format <- 1L

sealed_parts <- c(
  "format", "spec", "layout", "coding", "flow", "columns", "seasons", "seasons_used", "warm_up",
  "origin", "data", "added"
)

part_checksums <- function(model) {
  parts <- stats::setNames(unclass(model)[sealed_parts], sealed_parts)
  parts$added <- list(typeof(parts$added), length(parts$added))
  stats::setNames(.Call(ffi_checksums, parts, as.integer(sealed_parts != "data")), sealed_parts)
}

rows_checksum <- function(before, rows) {
  .Call(ffi_checksums, list(list(sprintf("%.0f", before), rows)), 1L)
}

seal_model <- function(model, rows = NULL) {
  before <- model[["seal"]][["rows"]] %||% 0
  model$seal <- c(
    part_checksums(model),
    rows = if (is.null(rows)) before else rows_checksum(before, rows)
  )
  model
}

# Refuse what is not a whole model of a known format.
check_model <- function(model) {
  if (!inherits(model, "sigspline") || !is.list(model)) {
    fail_argument("object", "a model from `sigspline()`", model)
  }
  check_format(model[["format"]])
  seal <- model[["seal"]]
  if (!is.double(seal) || !identical(names(seal), c(sealed_parts, "rows")) || anyNA(seal)) {
    fail_damaged("seal")
  }
  changed <- part_checksums(model) != seal[sealed_parts]
  if (any(changed)) {
    fail_damaged(sealed_parts[changed])
  }
  invisible(model)
}

check_model_rows <- function(model) {
  if (Reduce(rows_checksum, c(list(model$data), model$added), 0) != model$seal[["rows"]]) {
    fail_damaged(c("data", if (length(model$added) > 0) "added"))
  }
  invisible(model)
}

# Refuse a model that a later version of the package saved.
check_format <- function(format) {
  if (is_number(format) && format > model_format) {
    fail(
      "format",
      paste0(
        "This model has format ", format, "; this version of sigsplines reads up to ",
        model_format, "."
      ),
      "Install the newer version of sigsplines that saved it."
    )
  }
}

# Report parts of a model that are not as they were left.
fail_damaged <- function(parts) {
  fail(
    "damaged",
    paste0("This model is damaged: something was edited or lost in its ", quoted(parts), "."),
    "Load an intact copy, or fit it again. To add rows, use `update()`."
  )
}
