// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The one lock, threads, and what fork() does to both. */
#include <pthread.h>
#include <signal.h>
#include <sys/syscall.h>

#include <snapmod/host.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static sigset_t holders_signals;
static per_thread unsigned int depth;
static pid_t process;

/* A first add or an info takes it, and may be in a signal handler. So signals wait meanwhile. */
void local_lock(void)
{
	sigset_t all, before;

	if (!depth) {
		sigfillset(&all);
		pthread_sigmask(SIG_BLOCK, &all, &before);
		pthread_mutex_lock(&lock);
		holders_signals = before;
	}
	depth++;
}

void local_unlock(void)
{
	sigset_t before = holders_signals;

	if (--depth)
		return;
	pthread_mutex_unlock(&lock);
	pthread_sigmask(SIG_SETMASK, &before, NULL);
}

struct snapmod_thread snapmod_thread_get(void)
{
	return (struct snapmod_thread){ syscall(SYS_gettid) };
}

/* After fork() that is true of all the parent's threads. */
bool snapmod_thread_is_gone(struct snapmod_thread thread)
{
	return syscall(SYS_tgkill, getpid(), thread.id, 0) && errno == ESRCH;
}

/* vfork() runs no handler of pthread_atfork(). */
bool snapmod_in_vfork_child(void)
{
	return getpid() != process;
}

void snapmod_trace(const char *name, const struct snapmod_call *call)
{
}

static void in_child(void)
{
	process = getpid();
	local_rcu_forget_readers();
	local_unlock();
}

/*
 * The handler that is registered first runs last. So fork() takes the lock only when it
 * has every CPU: a thread that holds one may be in a signal handler that needs the lock.
 */
static __attribute__((__constructor__(101))) void follow_forks(void)
{
	process = getpid();
	pthread_atfork(local_lock, local_unlock, in_child);
}
