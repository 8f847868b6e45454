#' Simulate choices from a fit
#'
#' Gives each person a class and coefficients from the estimated population, and then a choice in
#' each of their tasks.
#'
#' @inheritParams predict.gochoice
#' @param nsim The number of simulated samples.
#' @param seed A whole number, which leaves R's random state untouched; or `NULL` to draw from
#'   R's random number stream and advance it.
#' @param ... Must be empty.
#' @return A data frame with a row per task, in the data's order, and a factor of chosen
#'   alternatives for each sample. For an MDCEV model each is a matrix of amounts: see [demand].
#' @examples
#' d <- choice_data(trips, task = "task", alt = "mode", person = "person", available = "available")
#' fit <- estimate(chosen ~ cost + time, d, random = c(time = "normal"), draws = 128)
#' summary(simulate(fit, nsim = 2))
#' @importFrom stats simulate
#' @export
simulate.gochoice <- function(object, nsim = 1, seed = 1, newdata = NULL, ...) {
  fit <- as_fit(object)
  check_count(nsim)
  check_no_more(..., known = names(formals(simulate.gochoice)))
  # The new data become the model's own, so that each new person has draws of their own.
  model <- with_population_draws(fit$model)
  if (!is.null(newdata)) {
    model$design <- prepare_data(model, newdata, paired = FALSE, weighted = FALSE)
    model <- with_draws(model, draws_sobol(model$draws$n %||% 1))
  }
  model$design <- predicted_design(model)
  has_amounts <- !is.null(demand_of(model))
  shared <- if (!has_tastes(model) && !has_amounts) {
    predict_at(prediction_target(model), fit$coefficients)
  }
  draw_samples <- function() {
    if (has_amounts) {
      return(replicate(nsim, sample_demand(model, fit$coefficients), simplify = FALSE))
    }
    replicate(nsim, simplify = FALSE, {
      probabilities <- shared %||% sampled_probabilities(model, fit$coefficients)
      probabilities <- in_data_order(model$design$layout, probabilities)
      unname(as_choices(sample_columns(probabilities), probabilities))
    })
  }
  samples <- if (is.null(seed)) draw_samples() else with_seed(seed, draw_samples())
  layout <- model$design$layout
  samples <- frame_of(stats::setNames(samples, paste0("sim_", seq_len(nsim))))
  structure(samples, row.names = as_label(layout$tasks)[layout$data_order], seed = seed)
}

# Choice probabilities, up to a factor, for one random class and draw per person.
sampled_probabilities <- function(model, at) {
  at <- sampled_parameters(model, at)
  layout <- model$design$layout
  persons <- length(layout$persons)
  draws <- matrix(stats::rnorm(persons * model$dimensions), persons)
  # Draws per task are still averaged over, with the person's own draw repeated.
  repeats <- if (model$task_dimensions > 0) 256 else 1
  model <- with_draws(model, draws[rep(seq_len(persons), each = repeats), , drop = FALSE])
  shares <- model_call(model, "posteriors", list(at = at, conditional = FALSE))$class
  class <- sample_columns(shares)[person_of_task(layout)]
  target <- prediction_target(model)
  Reduce(`+`, lapply(seq_len(model$classes), function(k) {
    predict_at(target, at, class = k) * (class == k)
  }))
}

# One column for each row, with chances in proportion to its entries (the Gumbel-max rule).
sample_columns <- function(chances) {
  max.col(log(chances) - log(stats::rexp(length(chances))), "first")
}
