// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The CPUs of port/snapmod/cpu.h. A thread takes a free one where the kernel would turn
 * preemption off, and has that CPU's lanes to itself until it gives it back. Its signal
 * handlers nest on the same CPU, as interrupts do.
 *
 *	holder:	| the address of the thread's self | nesting, 6 bits |	or 0 if it is free
 */
#include <pthread.h>
#include <sched.h>

#include <snapmod/host.h>

per_thread u32 local_cpu;

/* Its address names the thread, and leaves room below it for a count. */
static per_thread char self __aligned(64);

#define NESTING	63UL

static struct {
	uintptr_t holder;
} __aligned(128) cpus[nr_cpu_ids];

static uintptr_t holder_of(u32 cpu)
{
	return __atomic_load_n(&cpus[cpu].holder, __ATOMIC_RELAXED);
}

static bool take(u32 cpu)
{
	uintptr_t holder = holder_of(cpu);

	/* A signal handler leaves the count as it found it, so this needs no atomic operation. */
	if ((holder & ~NESTING) == (uintptr_t)&self) {
		__atomic_store_n(&cpus[cpu].holder, holder + 1, __ATOMIC_RELAXED);
		return true;
	}
	/* Pairs with the release in give_back(). */
	return !holder && __sync_bool_compare_and_swap(&cpus[cpu].holder, 0, (uintptr_t)&self + 1);
}

static void give_back(u32 cpu)
{
	uintptr_t holder = holder_of(cpu) - 1;

	/* Pairs with the CAS in take(): the next thread finds the lanes as we left them. */
	__atomic_store_n(&cpus[cpu].holder, holder & NESTING ? holder : 0, __ATOMIC_RELEASE);
}

/* This waits only while every CPU's thread is stopped in the middle of an update. */
void preempt_disable(void)
{
	u32 cpu = local_cpu;

	while (!take(cpu)) {
		cpu = (cpu + 1) % nr_cpu_ids;
		if (!cpu)
			sched_yield();
	}
	local_cpu = cpu;
	/* Pairs with the load of local_cpu above, in a signal handler: it nests on this CPU. */
	barrier();
}

void preempt_enable(void)
{
	give_back(local_cpu);
}

void synchronize_rcu(void)
{
	for (u32 cpu = 0; cpu < nr_cpu_ids; cpu++) {
		while (!take(cpu))
			sched_yield();
		give_back(cpu);
	}
}

/* A child must find no lane half way through an update. */
static void take_all(void)
{
	for (u32 cpu = 0; cpu < nr_cpu_ids; cpu++)
		while (!take(cpu))
			sched_yield();
}

static void give_all_back(void)
{
	for (u32 cpu = 0; cpu < nr_cpu_ids; cpu++)
		give_back(cpu);
}

static __attribute__((__constructor__(102))) void guard_forks(void)
{
	pthread_atfork(take_all, give_all_back, give_all_back);
}
