# What passes between a fit and the workers of its cluster, and the workers' side of it.

# R writes to a socket 4 kB at a time, and TCP then holds the second write back for some 40 ms.
# So messages are kept to one write: calls go by name, and a reply of moderate size is fetched in
# pieces, which takes a fraction of that.
piece_bytes <- 3500
max_pieces <- 20

# Calls one of the workers' functions below on every worker, with `arguments(share)`.
ask_team <- function(team, name, arguments) {
  replies <- vector("list", length(team$nodes))
  asked <- seq_along(replies)
  request <- function(i) worker_call("serve", name, arguments(team$shares[[asked[i]]]))
  while (length(asked) > 0) {
    pieces <- exchange(team$nodes[asked], request)
    check_pieces(team, pieces, asked)
    replies[asked] <- Map(c, replies[asked], lapply(pieces, `[[`, "bytes"))
    asked <- asked[vapply(pieces, `[[`, NA, "more")]
    request <- function(i) worker_call("next_piece")
  }
  Map(read_reply, replies, seq_along(replies), team$shares)
}

worker_call <- function(name, ...) {
  as.call(list(call("$", quote(asNamespace("gochoice")), as.name(name)), ...))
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

check_pieces <- function(team, pieces, workers) {
  lost <- vapply(pieces, is.null, NA)
  if (any(lost)) {
    abort_lost(team, workers[lost])
  }
  failed <- Position(function(piece) inherits(piece, "try-error"), pieces)
  if (!is.na(failed)) {
    problem <- paste0(
      "Worker ", workers[failed], " cannot run gochoice: ", trimws(pieces[[failed]])
    )
    abort("cluster", problem, "Install the same version on every worker.")
  }
  if (!all(vapply(pieces, inherits, NA, "gochoice_piece"))) {
    abort("cluster", "The cluster still held replies to an earlier call. Start a new one.")
  }
}

# A worker's error is raised here, with its class.
read_reply <- function(bytes, worker, share) {
  reply <- unserialize(bytes)
  if (inherits(reply, "error")) {
    where <- paste0("On worker ", worker, ", whose first person is number ", share$persons[1], ": ")
    reply$message <- paste0(where, conditionMessage(reply))
    stop(reply)
  }
  reply
}

abort_lost <- function(team, lost) {
  team$lost <- lost
  last <- if (!is.null(team$stepper)) core_call("stepper_stop", handle = team$stepper)$estimate
  last <- if (length(last) > 0) last else team$iterate
  estimate <- if (!is.null(last)) stats::setNames(last * (team$signs %||% 1), team$parameters)
  noun <- if (length(lost) > 1) "workers" else "worker"
  abort(
    "cluster", paste("Lost the connection to", noun, listed(lost), "of the cluster."),
    if (!is.null(estimate)) "The error's `estimate` holds the last iterate: start again from it.",
    estimate = estimate, workers = lost
  )
}

# The rest runs on a worker, which keeps its share in `core_state$share`.

serve <- function(name, arguments) {
  core_state$reply <- serialize(tryCatch(do.call(name, arguments), error = identity), NULL)
  next_piece()
}

next_piece <- function() {
  bytes <- core_state$reply
  more <- length(bytes) > piece_bytes && length(bytes) <= max_pieces * piece_bytes
  core_state$reply <- if (more) bytes[-seq_len(piece_bytes)]
  piece <- if (more) bytes[seq_len(piece_bytes)] else bytes
  structure(list(bytes = piece, more = more), class = "gochoice_piece")
}

accept_share <- function(fields, first_person, first_task, version) {
  installed <- getNamespaceVersion("gochoice")
  if (!identical(version, installed)) {
    abort("cluster", paste0("gochoice is version ", installed, ", not ", version, "."))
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

run_share_operation <- function(operation, settings) {
  fields <- core_state$share$settings
  fields[names(settings)] <- settings
  core_call(operation, fields, core_state$share$handle)
}

drop_share <- function() {
  if (!is.null(core_state$share)) core_release(core_state$share$handle)
  core_state$share <- NULL
}
