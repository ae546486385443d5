# All that a preset decides, beyond the settings that `sigspline_spec()` fills in.
preset_rules <- function(spec) {
  if (spec$preset == "paper") {
    list(
      label = " (as published)", least_rows = 30,
      # Values are taken as they are: no bounds unless given, no atoms and no rounding.
      bounds = c(-Inf, Inf), discrete = FALSE, knee = Inf,
      # The path runs through uniforms, and its time channel through the gaps themselves.
      marginal_knots = 13, uniform_channels = TRUE, log_gaps = FALSE,
      searches = FALSE, depths = c(4L, 2L), terms = NULL, clip = Inf, level_penalty = 1,
      # A free intercept gives no mass to a bin that a fold lacks, which would swamp validation.
      intercept_penalty = if (is.null(spec$lambda)) 1 else 1e-8,
      most_joint_columns = Inf, offers_seasons = FALSE
    )
  } else {
    list(
      label = "", least_rows = 3, bounds = NULL, discrete = TRUE, knee = NULL,
      # A long break, such as a night between trades, would swamp the path's other channels.
      marginal_knots = c(7, 13, 25, 49), uniform_channels = FALSE, log_gaps = TRUE,
      # Words of a high level have very heavy tails, so they are clipped and penalised more.
      searches = TRUE, depths = c(2L, 2L), terms = 6L, clip = 2.5, level_penalty = 2,
      intercept_penalty = 0.05, most_joint_columns = 6, offers_seasons = TRUE
    )
  }
}
