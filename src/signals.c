/* Keeps R's signal handlers off Go's stacks, which are too small for them.
 *
 * Most signals are simply blocked: for good in Go's threads, which inherit the mask, and in R's
 * thread while it is inside the core. Go unblocks SIGCHLD and SIGPROF in its threads, so their
 * handlers are moved to the alternate stack that each of those threads has. */
#include "bridge.h"

#ifdef _WIN32

void hold_signals(void) {}
void resume_signals(void) {}
void save_pipe_handler(void) {}
void restore_pipe_handler(void) {}

#else

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <sys/time.h>

static sigset_t r_mask;
static pthread_t r_thread;
static void (*volatile r_profiler)(int);

/* Fetches a signal's action, and tells whether it is a handler that would run on a Go stack. */
static int is_unsafe(int number, struct sigaction *action) {
  sigaction(number, NULL, action);
  return action->sa_handler != SIG_DFL && action->sa_handler != SIG_IGN &&
         !(action->sa_flags & SA_ONSTACK);
}

static void guard_child_handler(void) {
  struct sigaction action;
  if (!is_unsafe(SIGCHLD, &action)) return;
  action.sa_flags |= SA_ONSTACK;
  sigaction(SIGCHLD, &action, NULL);
}

static void guard_profiler(void);

/* Rprof()'s handler reinstalls itself without SA_ONSTACK at every sample, so it needs a wrapper,
 * and the clock stops until the wrapper is back. The core's time is charged to its caller in R. */
static void take_sample(int number) {
  int saved = errno;
  if (pthread_equal(pthread_self(), r_thread)) {
    struct itimerval stopped = {{0, 0}, {0, 0}}, running;
    setitimer(ITIMER_PROF, &stopped, &running);
    r_profiler(number);
    guard_profiler();
    running.it_value = running.it_interval;
    setitimer(ITIMER_PROF, &running, NULL);
  } else {
    pthread_kill(r_thread, number);
  }
  errno = saved;
}

static void guard_profiler(void) {
  struct sigaction action;
  if (!is_unsafe(SIGPROF, &action)) return;
  if (!(action.sa_flags & SA_SIGINFO) && action.sa_handler != take_sample) {
    r_profiler = action.sa_handler;
    action.sa_handler = take_sample;
  }
  action.sa_flags |= SA_ONSTACK;
  sigaction(SIGPROF, &action, NULL);
}

void hold_signals(void) {
  static const int left_open[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGURG, SIGPROF, SIGTERM};
  sigset_t held;
  sigfillset(&held);
  for (size_t i = 0; i < sizeof left_open / sizeof *left_open; i++) sigdelset(&held, left_open[i]);
  pthread_sigmask(SIG_BLOCK, &held, &r_mask);
  r_thread = pthread_self();
  guard_child_handler();
  guard_profiler();
}

void resume_signals(void) { pthread_sigmask(SIG_SETMASK, &r_mask, NULL); }

/* Go takes SIGPIPE over when it starts, and passes it on with every signal blocked. R's handler
 * raises an error and never returns, which would leave Ctrl-C blocked for good. */
static struct sigaction pipe_action;
void save_pipe_handler(void) { sigaction(SIGPIPE, NULL, &pipe_action); }
void restore_pipe_handler(void) { sigaction(SIGPIPE, &pipe_action, NULL); }

#endif
