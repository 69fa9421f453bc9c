// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Two real threads make ten million calls on each of the papers' constructions.
 * Every view must be whole, and memory must not grow.
 */
#include <err.h>
#include <pthread.h>
#include <stdio.h>

#include <snapmod.h>
#include <snapmod/classic/classic.h>

#define THREADS		2
#define CALLS		10000000
/* Where spare buffers are made on demand, each process may come to need n + 1. */
#define SLACK		(THREADS * (THREADS + 1) * 128)

static __thread u32 cpu;
static struct snapmod *object;
static pthread_barrier_t barrier;
static long faults;
static bool is_set;

/* Two calls. A thread's own component is as it left it, and the other's never goes back. */
static bool take_turn(u64 turn, u64 *other)
{
	u64 view[THREADS];
	int err = snapmod_set(object, cpu, turn);

	if ((err && err != -EBUSY) || snapmod_scan_range(object, 0, THREADS, view) ||
	    (!err && view[cpu] != turn) || view[!cpu] < *other)
		return false;
	*other = view[!cpu];
	return true;
}

static bool take_turn_as_member(u64 turn, u64 *unused)
{
	u64 members;

	return !(turn % 2 ? snapmod_join : snapmod_leave)(object, cpu) &&
	       !snapmod_members(object, &members, 1) && (members >> cpu & 1) == turn % 2;
}

/* Thread 0 returns how much memory grew after the first few turns. */
static void *work(void *number)
{
	size_t early = 0;
	u64 other = 0;

	cpu = (uintptr_t)number;
	for (u64 turn = 1; turn <= CALLS / THREADS / 2; turn++) {
		if (!(is_set ? take_turn_as_member : take_turn)(turn, &other))
			__atomic_fetch_add(&faults, 1, __ATOMIC_RELAXED);
		if (turn == 10) {
			pthread_barrier_wait(&barrier);
			early = snapmod_memory_used();
			pthread_barrier_wait(&barrier);
		}
	}
	pthread_barrier_wait(&barrier);
	return (void *)(MAX(snapmod_memory_used(), early) - early);
}

int main(void)
{
	pthread_barrier_init(&barrier, NULL, THREADS);
	for (int i = 0; classic_algorithms[i]; i++) {
		const struct snapmod_algorithm_info *info = &classic_algorithms[i]->info;
		struct snapmod_config config = {
			.components = THREADS,
			.processes = MIN(THREADS, info->max_processes),
		};
		pthread_t thread;
		size_t growth;
		bool good;

		strcpy(config.algorithm, info->name);
		object = snapmod_create(NULL, &config, 0);
		faults = 0;
		is_set = info->features & SNAPMOD_FEAT_ACTIVE_SET;
		if (!object || pthread_create(&thread, NULL, work, (void *)1))
			errx(1, "cannot start on %s", info->name);
		growth = (size_t)work(NULL);
		pthread_join(thread, NULL);
		snapmod_close(object);
		good = !faults && growth <= (info->features & SNAPMOD_FEAT_GROWS ? SLACK : 0);
		printf("%s endurance of %s: %d calls, %ld wrong, %zu bytes more\n",
		       good ? "ok" : "FAILED", info->name, CALLS, faults, growth);
	}
	return 0;
}
