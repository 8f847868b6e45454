/* Keeps R's signal handlers off Go's stacks, which are too small for them.
 *
 * Most signals are simply blocked: for good in Go's threads, which inherit the mask, and in R's
 * thread while it is inside the core. Go unblocks SIGCHLD and SIGPROF in its threads, so their
 * handlers are moved to the alternate stack that each of those threads has. */
#ifdef __APPLE__
#include <mach/mach_init.h> /* before R's headers, which redefine TRUE and FALSE */
#include <mach/mach_port.h>
#endif

#include "bridge.h"

#ifdef _WIN32

void hold_signals(void) {}
void resume_signals(void) {}
void save_pipe_handler(void) {}
void restore_pipe_handler(void) {}
void wrap_fault_handlers(void) {}

#else

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <sys/time.h>

static sigset_t r_mask;
static pthread_t r_thread;
static void (*volatile r_profiler)(int);

#ifdef __APPLE__

/* In a handler, pthread_self() can crash on a thread that is still starting. So ask the kernel. */
static mach_port_t r_port;

static mach_port_t this_port(void) {
  mach_port_t port = mach_thread_self();
  mach_port_deallocate(mach_task_self(), port);
  return port;
}

static void note_r_thread(void) {
  r_thread = pthread_self();
  r_port = this_port();
}

static int on_r_thread(void) { return this_port() == r_port; }

#else

static void note_r_thread(void) { r_thread = pthread_self(); }
static int on_r_thread(void) { return pthread_equal(pthread_self(), r_thread); }

#endif

static int is_handler(const struct sigaction *action) {
  return action->sa_handler != SIG_DFL && action->sa_handler != SIG_IGN;
}

/* Fetches a signal's action, and tells whether it is a handler that would run on a Go stack. */
static int is_unsafe(int number, struct sigaction *action) {
  sigaction(number, NULL, action);
  return is_handler(action) && !(action->sa_flags & SA_ONSTACK);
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
  if (on_r_thread()) {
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
  note_r_thread();
  guard_child_handler();
  guard_profiler();
}

void resume_signals(void) { pthread_sigmask(SIG_SETMASK, &r_mask, NULL); }

/* Go takes SIGPIPE over when it starts, and passes it on with every signal blocked. R's handler
 * raises an error and never returns, which would leave Ctrl-C blocked for good. */
static struct sigaction pipe_action;
void save_pipe_handler(void) { sigaction(SIGPIPE, NULL, &pipe_action); }
void restore_pipe_handler(void) { sigaction(SIGPIPE, &pipe_action, NULL); }

/* Go must keep SIGSEGV and SIGBUS, and passes them on in the same way. After a C stack overflow R's
 * handler jumps to the prompt, so it first gets the mask that it would have had without Go. */
static struct sigaction segv_action, bus_action;

static void pass_fault_on(int number, siginfo_t *info, void *context) {
  const struct sigaction *action = number == SIGSEGV ? &segv_action : &bus_action;
  sigset_t mask = ((ucontext_t *)context)->uc_sigmask;
  sigaddset(&mask, number);
  pthread_sigmask(SIG_SETMASK, &mask, NULL);
  action->sa_sigaction(number, info, context);
}

/* A handler that blocks SIGINT by itself, as that of an earlier Go does, needs its own mask. */
static void wrap_fault_handler(int number, struct sigaction *saved) {
  struct sigaction action;
  sigaction(number, NULL, &action);
  if (is_handler(saved) || !is_handler(&action) || !(action.sa_flags & SA_SIGINFO)) return;
  if (sigismember(&action.sa_mask, SIGINT)) return;
  *saved = action;
  action.sa_sigaction = pass_fault_on;
  sigaction(number, &action, NULL);
}

void wrap_fault_handlers(void) {
  wrap_fault_handler(SIGSEGV, &segv_action);
  wrap_fault_handler(SIGBUS, &bus_action);
}

#endif
