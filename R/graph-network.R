# A network is a list of layers. Each has `weights` (inputs x outputs), `bias`, and `slope`: the
# slopes of its PReLU units below zero, or NULL where it has no activation.

# A network with He's initial weights. Gives  List of layers.
random_network <- function(sizes, seed = 1L, linear = integer()) {
  depth <- length(sizes) - 1
  leak <- 0.25
  with_seed(seed, lapply(seq_len(depth), function(l) {
    activated <- l < depth && !l %in% linear
    # Keeps the mean square of the values the same from layer to layer.
    gain <- if (activated) 2 / (1 + leak^2) else 1
    weights <- stats::rnorm(sizes[l] * sizes[l + 1]) * sqrt(gain / sizes[l])
    list(
      weights = matrix(weights, sizes[l], sizes[l + 1]),
      bias = numeric(sizes[l + 1]),
      slope = if (activated) rep(leak, sizes[l + 1])
    )
  }))
}

run_network <- function(layers, x) {
  if (is.integer(x)) {
    storage.mode(x) <- "double"
  }
  .Call(ffi_network_run, pack_network(layers), x)
}

# A network as the C core takes it, with all parameters in one vector.
pack_network <- function(layers) {
  if (!is.list(layers) || length(layers) == 0 || !all(vapply(layers, is.list, NA))) {
    fail_internal("network")
  }
  list(
    sizes = c(nrow(layers[[1]]$weights), unlist(lapply(layers, function(l) ncol(l$weights)))),
    activated = vapply(layers, function(l) as.integer(!is.null(l$slope)), 1L),
    parameters = unlist(lapply(layers, `[`, c("weights", "bias", "slope")), use.names = FALSE)
  )
}

# The layers of a packed network.
unpack_network <- function(network) {
  outputs <- network$sizes[-1]
  inputs <- network$sizes[seq_along(outputs)]
  counts <- rbind(inputs * outputs, outputs, outputs * network$activated)
  before <- matrix(cumsum(counts), 3) - counts
  lapply(seq_along(outputs), function(l) {
    part <- function(i) network$parameters[before[i, l] + seq_len(counts[i, l])]
    list(
      weights = matrix(part(1), inputs[l], outputs[l]),
      bias = part(2),
      slope = if (network$activated[l]) part(3)
    )
  })
}

# Train a network by minibatch Adam, and keep the weights that validate best. Gives  List: `layers`;
# `epochs` run; `curve`, the held-out mean loss at the start and after each epoch; `validation`, its
# least value; `converged`, whether it had stopped falling.
train_network <- function(x, y, hidden, classes = NULL, held_out = NULL, seed = 1L,
                          linear = integer(), ..., start = NULL) {
  settings <- training_settings(...)
  examples <- network_examples(x, y, classes)
  if (is.null(start)) {
    start <- random_network(c(ncol(x), hidden, nrow(examples$targets)), seed, linear)
    # Training starts from equal classes, or from zero.
    start[[length(start)]]$weights[] <- 0
  }
  with_seed(seed, {
    if (is.null(held_out)) {
      held_out <- sample.int(nrow(x)) <= ceiling(nrow(x) / 5)
    }
    check_held_out(held_out, nrow(x))
    descend <- if (!is.null(classes) && settings$blur > 0) descend_blurred else descend_network
    descend(pack_network(start), examples, held_out, settings)
  })
}

# How a network is trained. `averaging`: number: the share of the running average of the parameters
# that a step keeps. It is the average that is validated and returned. `blur`: number: the share of
# a class's target that goes at first to each of its neighbours. It suits the bins of a density;
# give 0 for classes with no order.
training_settings <- function(rate = 0.01, batch = 128L, decay = 0.3, averaging = 0.99, blur = 0.25,
                              patience = 12L, tolerance = 1e-4, max_epochs = 500L) {
  list(
    rate = as.double(rate), batch = as.integer(batch), decay = as.double(decay),
    averaging = as.double(averaging), blur = blur,
    patience = patience, tolerance = tolerance, max_epochs = max_epochs
  )
}

# Training data as the C core takes it: a column for each observation and each distinct target.
network_examples <- function(x, y, classes) {
  if (!all(is.finite(x)) || !all(is.finite(y))) {
    fail_internal("set of training rows, with missing or infinite values")
  }
  if (is.null(classes)) {
    list(x = t(x) + 0, targets = t(y) + 0, label = seq_len(NROW(y)), softmax = 0L)
  } else {
    list(x = t(x) + 0, targets = diag(1, classes), label = as.integer(y), softmax = 1L)
  }
}

# Require rows to train on and rows to validate on.
check_held_out <- function(held_out, rows) {
  if (!is.logical(held_out) || length(held_out) != rows || anyNA(held_out)) {
    fail_internal("choice of held-out rows")
  }
  if (all(held_out) || !any(held_out)) {
    fail(
      "too_short", "A network needs rows to train on and other rows to validate on.",
      "Give a longer series."
    )
  }
}

network_loss <- function(network, examples, rows, gradient = FALSE) {
  .Call(ffi_network_loss, network, examples, rows, as.integer(gradient))
}

# Run epochs until the held-out loss stops falling.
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
    moved <- .Call(ffi_network_epoch, network, taught, rows, optimiser)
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

# Descend on targets spread over neighbouring classes, then gently on the true ones. The first stage
# lets bins with few rows learn from each other. The second restores sharp peaks, as far as the
# held-out rows bear them out.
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
