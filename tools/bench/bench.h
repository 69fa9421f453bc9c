/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef BENCH_H
#define BENCH_H

#include <err.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#include <uapi/linux/snapmod.h>

#define REGISTERS	4096
#define MOST_SCANNED	1024
#define SCRAPED		65536
#define CORES		2

/* A histogram's words: its count, its sum and its buckets. */
#define BOUNDS		7
#define HISTOGRAM_WORDS	(BOUNDS + 3)
extern const int64_t bounds[BOUNDS];

struct list {
	uint32_t count;
	uint32_t indices[MOST_SCANNED];
	/* The whole table, shuffled. Its length is a power of two. */
	const uint32_t *order;
	uint32_t order_length;
};

/* It holds one table at a time. A histogram's "update" observes, and its "scan" reads it. */
struct implementation {
	const char *name;
	bool tears;	/* its scans are no snapshots */
	void (*create)(const struct implementation *self, uint32_t size);
	void (*destroy)(void);
	/* These two may be NULL. A thread that will scan says what. */
	void (*thread_begins)(const struct list *list);
	void (*thread_ends)(void);
	/* These return 0 or an error. */
	int (*update)(uint32_t index, uint64_t value);
	int (*scan)(const struct list *list, uint64_t *view);
	/* All but the number of components, which create() is given. */
	struct snapmod_config config;
};

#define EPOCHS		.algorithm = SNAPMOD_EPOCHS
#define COUNTER_OF_2	.kind = SNAPMOD_KIND_COUNTER, .words = 2
#define RECORD_OF_4	.kind = SNAPMOD_KIND_RECORD, .words = 4

static inline void succeed(int err)
{
	if (__builtin_expect(err, 0))
		errx(1, "a call failed with %d", err);
}

/* The other register of a batch. */
static inline uint32_t partner_of(uint32_t index)
{
	return index ^ REGISTERS / 2;
}

/* ours.c */
struct snapmod *make_object(const struct implementation *implementation, uint32_t size);
extern const struct implementation ours, ours_unprepared, our_histogram, our_counters, our_records;
extern const struct implementation library_registers, library_counters;
extern const struct implementation epochs_histogram_by_thread, epochs_counters_by_thread;
/* These have a writer handle for each writer. */
extern const struct implementation epochs_registers, epochs_registers_unprepared, epochs_batches;
extern const struct implementation epochs_counters, epochs_records, epochs_records_unprepared;
extern const struct implementation epochs_histogram;
/* Fills in one for an algorithm of snapmod_classic.ko. False after the last. */
bool classic_implementation(uint32_t number, struct implementation *implementation);

/* scrape.c. Their scans read all, whatever the list. */
extern const struct implementation epochs_scrapes, our_scrapes;

/* kernel.c. Threads that run at the same time are given different numbers. */
extern const struct implementation kernel_registers, kernel_counters, kernel_epochs;
extern const struct implementation kernel_percpu, kernel_one_context;
void become_cpu(uint32_t number);

/* metrics.c and prometheus.cc. Each has one histogram, and then many for scrapes. */
struct snapmod *make_metric(uint32_t count, char name[SNAPMOD_NAME_SIZE]);
extern const struct implementation our_metric, our_metric_scrapes;
extern const struct implementation prometheus_cpp, prometheus_cpp_scrapes;

/* seqcount.c */
extern const struct implementation seqcount_counters, seqcount_records;
extern const struct implementation seqcount_registers, seqcount_batches;

/* structs.c */
extern const struct implementation our_structs, seqlock_structs, libatomic_structs;

/* peers.c */
extern const struct implementation seqlock, rcu, rwlock, bare, atomics;

/* measuring.c */
double now_ns(void);
/* On the @core-th CPU that we may use, modulo CORES. */
pthread_t start_thread(void *(*function)(void *), void *argument, int core);
/* It leaves @values sorted. */
double median_of(double *values, size_t count);
void shuffle(uint32_t *order, uint32_t count);
FILE *open_csv(const char *folder, const char *name, const char *header);
void close_csv(FILE *csv);
void *allocate(size_t size);

/* Each prints a table, and writes a file in @folder. */
void measure_throughput(const char *folder, const char *pattern);
void measure_sizes(const char *folder);
void measure_counters(const char *folder);
void measure_latency(const char *folder);
void measure_stalls(const char *folder);
void measure_growth(const char *folder);
void measure_exports(const char *folder);
void measure_rosters(const char *folder);
void measure_series(const char *folder);

#endif
