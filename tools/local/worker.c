// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Workers, and how they wait for writers. The library starts no thread, so whoever
 * wakes a worker runs it. That caller holds neither the one lock nor a CPU.
 */
#include <pthread.h>
#include <sys/syscall.h>

#include <snapmod/host.h>

/* From <linux/membarrier.h>, which not every C library comes with. */
#define PRIVATE_EXPEDITED		(1 << 3)
#define REGISTER_PRIVATE_EXPEDITED	(1 << 4)

static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;

void snapmod_worker_await(struct snapmod_worker *worker)
{
	pthread_mutex_lock(&turn);
	worker->function(worker);
	pthread_mutex_unlock(&turn);
}

int snapmod_barrier_everywhere(void)
{
	int saved = errno, err = 0;

	if (syscall(SYS_membarrier, PRIVATE_EXPEDITED, 0) &&
	    (syscall(SYS_membarrier, REGISTER_PRIVATE_EXPEDITED, 0) ||
	     syscall(SYS_membarrier, PRIVATE_EXPEDITED, 0)))
		err = -errno;
	errno = saved;
	return err;
}

static void take_turn(void)
{
	pthread_mutex_lock(&turn);
}

static void end_turn(void)
{
	pthread_mutex_unlock(&turn);
}

/* A worker takes CPUs and the one lock, so fork() must take this before both: see process.c. */
static __attribute__((__constructor__(103))) void await_workers_at_forks(void)
{
	pthread_atfork(take_turn, end_turn, end_turn);
}
