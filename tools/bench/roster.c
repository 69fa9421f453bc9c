// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A roster against a table of padded words, with sequentially consistent stores and loads. */
#include <stdlib.h>

#include <snapmod.h>

#include "bench.h"

#define REPEATS	15
#define MEMBERS	8

static struct snapmod *roster;
static struct padded {
	uint64_t word;
} __attribute__((__aligned__(64))) *table;

static pthread_barrier_t start;

/* Each returns when it has made so many calls. Seat 0 starts with the least value, which is 1. */
typedef void loop_fn(uint32_t seat, long calls);

static void set_seat(uint32_t seat, long calls)
{
	for (long i = 1; i <= calls; i++)
		succeed(snapmod_set(roster, seat, i));
}

static void set_word(uint32_t seat, long calls)
{
	for (long i = 1; i <= calls; i++)
		__atomic_store_n(&table[seat].word, i, __ATOMIC_SEQ_CST);
}

static void least_seat(uint32_t seat, long calls)
{
	uint64_t least;

	while (calls--)
		succeed(snapmod_reduce_members(roster, SNAPMOD_FN_MIN, &least) || least != 1);
}

/* It reads only the words in use, and is no snapshot. */
static void least_word(uint32_t seat, long calls)
{
	while (calls--) {
		uint64_t least = UINT64_MAX;

		for (int i = 0; i < MEMBERS; i++) {
			uint64_t word = __atomic_load_n(&table[i].word, __ATOMIC_SEQ_CST);

			least = word && word < least ? word : least;
		}
		succeed(least != 1);
	}
}

static const struct row {
	const char *name;
	loop_fn *ours, *peer;
	int threads;
	uint32_t seats;
	int base;	/* the row that it is to be compared with */
} rows[] = {
	{ "set-alone", set_seat, set_word, 1, 64, 0 },
	{ "set-two", set_seat, set_word, 2, 64, 0 },
	{ "min8-of-64", least_seat, least_word, 1, 64, 2 },
	{ "min8-of-65536", least_seat, least_word, 1, SNAPMOD_MAX_MEMBERS, 2 },
};

#define ROWS	(sizeof(rows) / sizeof(*rows))
#define CALLS	3000000

struct member {
	loop_fn *loop;
	uint32_t seat;
	double mops;
};

static void *work(void *argument)
{
	struct member *member = argument;
	double began;

	become_cpu(member->seat);
	pthread_barrier_wait(&start);
	began = now_ns();
	member->loop(member->seat, CALLS);
	member->mops = CALLS * 1e3 / (now_ns() - began);
	return NULL;
}

static double run(const struct row *row, loop_fn *loop)
{
	struct member members[CORES];
	pthread_t threads[CORES];
	double mops = 0;

	roster = snapmod_roster(NULL, row->seats, 0);
	if (!roster)
		err(1, "cannot make a roster");
	table = allocate(MEMBERS * sizeof(*table));
	for (int i = 0; i < MEMBERS; i++) {
		succeed(snapmod_enter(roster, 1 + i) != i);
		table[i].word = 1 + i;
	}
	pthread_barrier_init(&start, NULL, row->threads);
	for (int i = 0; i < row->threads; i++) {
		members[i] = (struct member){ loop, i };
		threads[i] = start_thread(work, &members[i], i);
	}
	for (int i = 0; i < row->threads; i++) {
		pthread_join(threads[i], NULL);
		mops += members[i].mops;
	}
	pthread_barrier_destroy(&start);
	snapmod_close(roster);
	free(table);
	return mops;
}

void measure_rosters(const char *folder)
{
	FILE *csv = open_csv(folder, "roster.csv", "workload,mops,least,most,table_mops");
	double our_runs[ROWS][REPEATS], peer_runs[ROWS][REPEATS];

	for (int repeat = 0; repeat < REPEATS; repeat++) {
		for (size_t i = 0; i < ROWS; i++) {
			our_runs[i][repeat] = run(&rows[i], rows[i].ours);
			peer_runs[i][repeat] = run(&rows[i], rows[i].peer);
		}
	}
	printf("\n%-26s %8s %8s %8s %8s %10s\n", "Rosters, millions a second", "median", "least",
	       "most", "table", "over that");
	for (size_t i = 0; i < ROWS; i++) {
		double *runs = our_runs[i], median = median_of(runs, REPEATS);
		double peer = median_of(peer_runs[i], REPEATS);
		size_t base = rows[i].base;

		printf("%-26s %8.4g %8.4g %8.4g %8.4g %10.3g", rows[i].name, median, runs[0],
		       runs[REPEATS - 1], peer, median / peer);
		if (base != i)
			printf("   %.3g times %s", median / our_runs[base][REPEATS / 2],
			       rows[base].name);
		putchar('\n');
		fprintf(csv, "%s,%.9f,%.9f,%.9f,%.9f\n", rows[i].name, median, runs[0],
			runs[REPEATS - 1], peer);
	}
	close_csv(csv);
}
