#' The mean loss of a network
#' @param network List from `pack_network()`.
#' @param examples List from `network_examples()`.
#' @param rows Integer vector: the observations to use.
#' @param gradient Logical: is the gradient wanted too?
#' @returns List: `loss` and `gradient`.
#' @noRd
network_loss <- function(network, examples, rows, gradient = FALSE) {
  .Call(ffi_network_loss, network, examples, rows, as.integer(gradient), host_settings())
}

#' Run epochs until the held-out loss stops falling
#' @inheritParams network_loss
#' @param held_out Logical vector.
#' @param settings List from `training_settings()`.
#' @param taught List like `examples`, whose targets the steps follow.
#' @noRd
descend_network <- function(network, examples, held_out, settings, taught = examples) {
  training <- which(!held_out)
  validating <- which(held_out)
  zeros <- numeric(length(network$parameters))
  optimiser <- c(settings, list(
    parameters = network$parameters, average = network$parameters, first = zeros, second = zeros,
    steps = 0
  ))
  best <- network
  curve <- network_loss(network, examples, validating)$loss
  to_beat <- curve
  idle <- 0
  while (idle < settings$patience && length(curve) <= settings$max_epochs) {
    rows <- training[sample.int(length(training))]
    moved <- .Call(ffi_network_epoch, network, taught, rows, optimiser, host_settings())
    optimiser[names(moved)] <- moved
    network$parameters <- moved$average
    loss <- network_loss(network, examples, validating)$loss
    if (!is.finite(loss)) {
      break
    }
    if (loss < min(curve)) {
      best <- network
    }
    idle <- idle + 1
    if (loss < to_beat * (1 - settings$tolerance)) {
      to_beat <- loss
      idle <- 0
    }
    curve <- c(curve, loss)
  }
  list(
    layers = unpack_network(best), epochs = length(curve) - 1L, validation = min(curve),
    curve = curve, converged = idle >= settings$patience
  )
}

#' Descend on targets spread over neighbouring classes, then gently on the true ones
#'
#' The first stage lets bins with few rows learn from each other. The second restores sharp peaks,
#' as far as the held-out rows bear them out.
#' @inheritParams descend_network
#' @noRd
descend_blurred <- function(network, examples, held_out, settings) {
  taught <- examples
  taught$targets <- settings$blur * (abs(row(examples$targets) - col(examples$targets)) == 1)
  diag(taught$targets) <- 1 - colSums(taught$targets)
  smooth <- descend_network(network, examples, held_out, settings, taught)
  settings$rate <- settings$rate / 4
  settings$max_epochs <- settings$max_epochs - smooth$epochs
  sharp <- descend_network(pack_network(smooth$layers), examples, held_out, settings)
  sharp$epochs <- smooth$epochs + sharp$epochs
  sharp$curve <- c(smooth$curve, sharp$curve[-1])
  sharp
}
