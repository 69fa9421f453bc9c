/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Beside one busy process, the scheduler may leave all of a test's threads on one CPU. A race
 * that needs two of them to run at once then never happens. So they keep to two halves.
 */
#ifndef SELFTESTS_HALVES_H
#define SELFTESTS_HALVES_H

#include <err.h>
#include <sched.h>

/* Keeps the caller to one half of the CPUs that @whole may use. Odd turns get the other half. */
static inline void keep_to_half(pid_t whole, unsigned int turn)
{
	cpu_set_t cpus;

	if (sched_getaffinity(whole, sizeof(cpus), &cpus) || CPU_COUNT(&cpus) < 2)
		return;
	for (int cpu = 0; cpu < CPU_SETSIZE; cpu++)
		if (CPU_ISSET(cpu, &cpus) && turn++ % 2)
			CPU_CLR(cpu, &cpus);
	if (sched_setaffinity(0, sizeof(cpus), &cpus))
		err(1, "cannot keep to half of the CPUs");
}

#endif
