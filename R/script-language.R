#' The language of written-out utilities
#'
#' A script for [specify_model()] is a list of statements, `name = expression;`, that define a
#' utility for each alternative. The data have a row per choice task.
#'
#' ```
#' // A lognormal time coefficient, and an unobserved attitude with one indicator.
#' time_RND  = -exp(@time + @sd_time * draw_1);
#' green_RND = @green_age * $age + draw_2;
#' P_indic_1 = ordered_logit($climate, @loading * green_RND, @tau1, @tau2, @tau3, @tau4);
#' U_car     = time_RND * $time_car + @cost * $cost_car;
#' U_bike    = @asc_bike + time_RND * $time_bike + @green * green_RND;
#' ```
#'
#' @section Names:
#' | Form | Meaning |
#' |---|---|
#' | `$name` | A numeric or logical column of the data, in the current task. |
#' | `@name` | A parameter to estimate. |
#' | `draw_x` | A standard normal draw that is the same in all tasks of a person. |
#' | `U_x` | The utility of alternative `x`, a number or a name. |
#' | `x_RND` | A random coefficient, which [posteriors()] reports. |
#' | `P_indic_x` | The probability or density of a person's response to an indicator. |
#' | any other name | An intermediate variable. |
#'
#' Names hold letters, digits, `_` and `.`, and case matters. Any other name of a column or a
#' parameter goes between backticks after its sign. `true`, `false`, `TRUE`, `FALSE`, `pi` and
#' `M_PI` are constants. Comments run from `//` to the end of the line, or from `/*` to `*/`.
#'
#' A variable is defined before it is used. It may be defined again only from its own value, as in
#' `U_1 = U_1 + ...;` or with `+=`, `-=`, `*=` and `/=`.
#'
#' @section Order:
#' Draws take the columns of a draw matrix, or the dimensions of a sequence, in the order in which
#' they first appear, whatever follows `draw_`.
#'
#' Alternatives take the columns of the availabilities in the order in which their utilities first
#' appear, except that `U_1` to `U_n` always go by their numbers. The choice column holds the `x` of
#' `U_x`, or the alternative's place in that order.
#'
#' @section Operators:
#' From the tightest to the loosest:
#'
#' | Operators | Meaning |
#' |---|---|
#' | `^` | Power: `-x^2` is `-(x^2)` and `x^y^z` is `x^(y^z)`. |
#' | `-x`, `+x`, `!x` | Sign and negation: `!x == y` is `(!x) == y`. |
#' | `*`, `/` | Numbers are always real, so `1/2` is 0.5. |
#' | `+`, `-` | |
#' | `<`, `<=`, `>`, `>=` | 1 or 0. |
#' | `==`, `!=` | 1 or 0. |
#' | `&&`, `&` | And. Any number but 0 is true. |
#' | two bars, or one | Or. |
#' | `test ? yes : no` | The branch not taken may be missing or invalid. |
#'
#' @section Functions:
#' Arguments are given in order, without names. `R::` or `std::` may stand before any function.
#'
#' * `exp(x)`, `log(x)`, `sqrt(x)`, `pow(x, power)`, and `abs(x)` or `fabs(x)`.
#' * `min(x, y, ...)`, `max(x, y, ...)`, `fmin(x, y)` and `fmax(x, y)`.
#' * `ifelse(test, yes, no)` is `test ? yes : no`.
#' * `is_na($name)` is 1 where the column is missing, and else 0.
#' * `dnorm(x, mean, sd, log)`, `pnorm(x, mean, sd, lower, log)` and
#'   `plogis(x, location, scale, lower, log)` are as in R, with the same defaults.
#' * `boxcox(x, lambda)` is \eqn{(x^\lambda - 1) / \lambda}, and \eqn{\log x} at
#'   \eqn{\lambda = 0}. It and its derivatives keep their accuracy near 0.
#' * `ordered_logit(response, index, threshold_1, ...)` and `ordered_probit()` give the probability
#'   \eqn{F(\tau_k - index) - F(\tau_{k-1} - index)} of a response \eqn{k} in \eqn{1, \dots, K},
#'   from \eqn{K - 1} increasing thresholds, with \eqn{F} logistic or normal.
#'
#' @section Indicators:
#' A script with `P_indic_` variables is a hybrid choice model. A person's likelihood is the mean
#' over the draws of the product of all indicators and all choice probabilities. Indicators enter
#' once per person, so their columns must not vary within a person. Write
#' `is_na($y) ? 1 : ...` to leave out a missing response.
#'
#' The logarithms of `exp()`, of the distribution and ordered functions, and of their products,
#' quotients and powers are taken in closed form, so a response far in a tail does not underflow.
#'
#' @section Missing and invalid values:
#' What only an unavailable alternative reads may be missing or invalid. A task in which a missing
#' value reaches the utility of an available alternative is dropped, with a message. Any other
#' utility that is not finite at the starting values is an error that names the task and the
#' statement.
#'
#' @section Limits:
#' A script may have 2,000,000 bytes; 500,000 names, numbers and operators; 200 levels of nesting;
#' 10,000 utilities; 2,000 parameters; and 1,000 draws.
#'
#' @seealso [specify_model()], and [estimate.gochoice_spec()] to fit the model.
#' @name utility_language
NULL
