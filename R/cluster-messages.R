# What passes between a fit and the workers of its cluster, and the workers' side of it.

# Calls one of the workers' functions below on every worker, with `arguments(share)`.
ask_team <- function(team, name, arguments) {
  replies <- exchange(team$nodes, function(i) worker_call(name, arguments(team$shares[[i]])))
  lost <- which(vapply(replies, is.null, NA))
  if (length(lost) > 0) {
    abort_lost(team, lost)
  }
  for (i in seq_along(replies)) {
    check_reply(replies[[i]], i, team$shares[[i]])
  }
  lapply(replies, `[[`, "value")
}

# A call by name is a fraction of the size of a function, and one packet is much faster than two.
worker_call <- function(name, arguments) {
  as.call(list(call("$", quote(asNamespace("gochoice")), quote(serve)), name, arguments))
}

# Sends each node the call `request(i)` and returns their replies, NULL where a node is gone.
# parallel's own clusterCall() leaves replies unread after an error or an interrupt, to be taken for
# the answers to the next call. Here every reply is read, however the exchange ends.
exchange <- function(nodes, request) {
  transport <- asNamespace("parallel")
  attempt <- function(code) tryCatch(list(code), error = function(error) NULL)
  waiting <- integer()
  on.exit(for (i in waiting) attempt(transport$recvResult(nodes[[i]])))
  for (i in seq_along(nodes)) {
    call <- request(i)
    sent <- attempt(transport$sendCall(nodes[[i]], "eval", list(call)))
    waiting <- c(waiting, if (!is.null(sent)) i)
  }
  replies <- vector("list", length(nodes))
  for (i in waiting) {
    replies[i] <- list(attempt(transport$recvResult(nodes[[i]]))[[1]])
    waiting <- waiting[-1]
  }
  replies
}

check_reply <- function(reply, worker, share) {
  if (inherits(reply, "try-error")) {
    abort(
      c(paste0("Worker ", worker, " cannot run gochoice: ", trimws(reply)), "Install it on every worker."),
      "cluster"
    )
  }
  if (!is.list(reply) || !inherits(reply, "gochoice_reply")) {
    abort("The cluster still held replies to an earlier call. Start a new one.", "cluster")
  }
  if (!is.null(reply$error)) {
    error <- reply$error
    where <- paste0("On worker ", worker, ", whose first person is number ", share$persons[1], ": ")
    error$message <- paste0(where, conditionMessage(error))
    stop(error)
  }
}

abort_lost <- function(team, lost) {
  team$lost <- lost
  last <- if (!is.null(team$stepper)) core_call("stepper_stop", handle = team$stepper)$estimate
  last <- if (length(last) > 0) last else team$iterate
  estimate <- if (!is.null(last)) stats::setNames(last * (team$signs %||% 1), team$parameters)
  abort(
    c(
      paste0("Lost the connection to ", if (length(lost) > 1) "workers " else "worker ", listed(lost), " of the cluster."),
      if (!is.null(estimate)) "The error's `estimate` holds the last iterate: start from it, locally or on a new cluster."
    ),
    "cluster",
    estimate = estimate, workers = lost
  )
}

# The rest runs on a worker, which keeps its share in `core_state$share`.

serve <- function(name, arguments) {
  reply <- tryCatch(list(value = do.call(name, arguments)), error = function(error) list(error = error))
  structure(reply, class = "gochoice_reply")
}

accept_share <- function(fields, first_person, first_task, version) {
  if (!identical(version, getNamespaceVersion("gochoice"))) {
    abort(paste0("gochoice is version ", getNamespaceVersion("gochoice"), ", not ", version, "."), "cluster")
  }
  drop_share()
  model <- core_call("model", fields)
  core_state$share <- list(
    handle = model$handle,
    settings = list(
      first_person = first_person, first_task = first_task, threads = default_threads(),
      memory_limit = default_memory_limit()
    )
  )
  c(model$dimensions, model$task_dimensions)
}

hold_for_share <- function(name, values) {
  core_state$share$settings[[name]] <- values
  NULL
}

run_share_operation <- function(operation, settings, omit) {
  fields <- core_state$share$settings
  fields[names(settings)] <- settings
  result <- core_call(operation, fields, core_state$share$handle)
  result[!names(result) %in% omit]
}

drop_share <- function() {
  if (!is.null(core_state$share)) core_release(core_state$share$handle)
  core_state$share <- NULL
}
