# Older models are brought to the current format here and nowhere else. An upgrade never touches the
# flow or its state, so densities and seeded draws stay as they were.
upgrade_model <- function(model) {
  if (model$format == model_format) {
    return(model)
  }
  set_checksums(upgrade_format_1(model))
}

upgrade_format_1 <- function(model) {
  model$format <- 2L
  names(model)[names(model) == "seal"] <- "checksums"
  model
}
