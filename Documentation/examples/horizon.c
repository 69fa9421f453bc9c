// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Workers read at a clock, and a collector frees what is older than all of them.
 *
 * Each tick of the clock makes a new version of some data. A transaction reads the version of the
 * tick that it began at. The horizon is the oldest version that any transaction may still read.
 * Documentation/rosters.rst explains the order of the steps.
 */
#include <err.h>
#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include <snapmod.h>

#define WORKERS	4
#define SECONDS	2

static struct snapmod *readers;

static struct store {
	atomic_ullong clock;	/* starts at 1, since a seat of 0 is idle */
	atomic_ullong oldest;	/* all older versions are freed */
	atomic_ullong transactions, overtaken;
} *store;

/* Returns the version that the transaction may read. */
static uint64_t begin(int seat)
{
	if (snapmod_set(readers, seat, store->clock))
		errx(1, "cannot set a seat");
	return store->clock;
}

static void end(int seat)
{
	if (snapmod_set(readers, seat, 0))
		errx(1, "cannot set a seat");
}

static uint64_t horizon(void)
{
	uint64_t now = store->clock, least;
	int result = snapmod_reduce_members(readers, SNAPMOD_FN_MIN, &least);

	if (result == -ENODATA)
		return now;
	if (result)
		errx(1, "cannot read the roster");
	return least < now ? least : now;
}

static void work(void)
{
	int seat = snapmod_enter(readers, 0);

	if (seat < 0)
		errx(1, "cannot get a seat");
	for (;;) {
		uint64_t version = begin(seat);

		if (random() % 64 == 0)
			usleep(100);
		store->overtaken += version < store->oldest;
		store->transactions++;
		end(seat);
	}
}

static pid_t start_worker(void)
{
	pid_t worker = fork();

	if (worker < 0)
		err(1, "fork");
	if (!worker) {
		prctl(PR_SET_PDEATHSIG, SIGKILL);
		work();
	}
	return worker;
}

/* Its seat goes idle by itself, even in the middle of a transaction. */
static void kill_worker(pid_t worker)
{
	kill(worker, SIGKILL);
	waitpid(worker, NULL, 0);
}

static void collect(void)
{
	uint64_t oldest = horizon();

	/* A slow worker may publish an old clock, and so the horizon can step back. */
	if (oldest > store->oldest)
		store->oldest = oldest;
}

int main(void)
{
	time_t stop = time(NULL) + SECONDS;
	pid_t workers[WORKERS];
	int kills = 0;

	readers = snapmod_roster(NULL, 64, 0);
	if (!readers)
		err(1, "cannot make a roster (is snapmod.ko loaded?)");
	store = (struct store *)mmap(NULL, sizeof(*store), PROT_READ | PROT_WRITE,
				     MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	if (store == MAP_FAILED)
		err(1, "mmap");
	store->clock = 1;
	for (int i = 0; i < WORKERS; i++)
		workers[i] = start_worker();

	while (time(NULL) < stop || !store->transactions) {
		collect();
		if (++store->clock % 10000 == 0) {
			int victim = kills++ % WORKERS;

			kill_worker(workers[victim]);
			workers[victim] = start_worker();
		}
	}
	for (int i = 0; i < WORKERS; i++)
		kill_worker(workers[i]);

	printf("%llu transactions, and %d workers killed\n", atomic_load(&store->transactions),
	       kills + WORKERS);
	printf("overtaken by the collector: %llu\n", atomic_load(&store->overtaken));
	printf("versions held back by the dead: %llu\n", store->clock - horizon());
	return store->overtaken ? EXIT_FAILURE : EXIT_SUCCESS;
}
