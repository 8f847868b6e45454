# The log-sums of a fit from estimate(), for logsum().

task_logsums <- function(fit, newdata, output, conditional) {
  fit <- answering_fit(fit)
  design <- prepare_data(fit$model, newdata, paired = check_flag(conditional), weighted = FALSE)
  layout <- design$layout
  target <- prediction_target(fit$model, conditional = conditional, design = design)
  sums <- drop(predict_at(target, fit$coefficients, "logsum"))
  if (output == "chid") {
    return(stats::setNames(sums, as_label(layout$tasks))[layout$data_order])
  }
  data <- design$data
  task <- if (is.null(roles_of(data))) seq_len(nrow(data)) else task_of_row(data)
  sums[match(task, task[task_rows(layout)])]
}
