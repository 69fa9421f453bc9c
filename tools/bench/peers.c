// SPDX-License-Identifier: GPL-2.0 OR MIT
/* What people would use instead, and the bare instructions that nothing can beat. */
#define _LGPL_SOURCE	/* for liburcu's inline read side */
#include <ck_sequence.h>
#include <ck_spinlock.h>
#include <limits.h>
#include <malloc.h>
#include <stdlib.h>
#include <string.h>
#include <urcu/urcu-memb.h>

#include <snapmod/protocol/numbers.h>

#include "bench.h"

static uint64_t *values;

static void create(const struct implementation *self, uint32_t size)
{
	values = allocate(size * sizeof(*values));
}

static void destroy(void)
{
	free(values);
}

/* Unrolled as snapmod's own loop is. */
static inline void load_all(const uint64_t *from, const struct list *list, uint64_t *view)
{
	const uint32_t *indices = list->indices;
	size_t count = list->count;

#pragma GCC unroll 8
	for (size_t i = 0; i < count; i++)
		view[i] = __atomic_load_n(&from[indices[i]], __ATOMIC_RELAXED);
}

static struct {
	ck_spinlock_t lock;
	ck_sequence_t sequence;
} __aligned(128) guard = { CK_SPINLOCK_INITIALIZER, CK_SEQUENCE_INITIALIZER };

static int seqlock_update(uint32_t index, uint64_t value)
{
	uint64_t *word = &values[index];

	ck_spinlock_lock(&guard.lock);
	ck_sequence_write_begin(&guard.sequence);
	ck_pr_store_64(word, value);
	ck_sequence_write_end(&guard.sequence);
	ck_spinlock_unlock(&guard.lock);
	return 0;
}

static int seqlock_scan(const struct list *list, uint64_t *view)
{
	unsigned int version;

	do {
		version = ck_sequence_read_begin(&guard.sequence);
		load_all(values, list, view);
	} while (ck_sequence_read_retry(&guard.sequence, version));
	return 0;
}

const struct implementation seqlock = {
	"seqlock", false, create, destroy, NULL, NULL, seqlock_update, seqlock_scan
};

/* Copy on write, under a mutex. One grace period serves for a batch of old copies. */
#define RCU_BATCH 16

static __thread uint64_t *retired[RCU_BATCH];
static __thread int retired_count;
static uint64_t *current;

static size_t version_size;
static pthread_mutex_t rcu_writers __aligned(128) = PTHREAD_MUTEX_INITIALIZER;

static void rcu_create(const struct implementation *self, uint32_t size)
{
	version_size = size * sizeof(*current);
	/* Or malloc() would hand the copies back to the kernel, and fault them in again. */
	mallopt(M_TRIM_THRESHOLD, INT_MAX);
	current = allocate(version_size);
}

static void rcu_destroy(void)
{
	free(current);
}

static void rcu_thread_begins(const struct list *list)
{
	urcu_memb_register_thread();
}

static void free_retired(void)
{
	urcu_memb_synchronize_rcu();
	while (retired_count)
		free(retired[--retired_count]);
}

static void rcu_thread_ends(void)
{
	free_retired();
	urcu_memb_unregister_thread();
}

static int rcu_update(uint32_t index, uint64_t value)
{
	uint64_t *old, *new = malloc(version_size);

	if (!new)
		abort();
	pthread_mutex_lock(&rcu_writers);
	old = current;
	memcpy(new, old, version_size);
	new[index] = value;
	rcu_assign_pointer(current, new);
	pthread_mutex_unlock(&rcu_writers);
	retired[retired_count++] = old;
	if (retired_count == RCU_BATCH)
		free_retired();
	return 0;
}

static int rcu_scan(const struct list *list, uint64_t *view)
{
	urcu_memb_read_lock();
	load_all(rcu_dereference(current), list, view);
	urcu_memb_read_unlock();
	return 0;
}

const struct implementation rcu = {
	"rcu", false, rcu_create, rcu_destroy, rcu_thread_begins, rcu_thread_ends, rcu_update,
	rcu_scan
};

static pthread_rwlock_t lock __aligned(128) = PTHREAD_RWLOCK_INITIALIZER;

static int rwlock_update(uint32_t index, uint64_t value)
{
	pthread_rwlock_wrlock(&lock);
	values[index] = value;
	pthread_rwlock_unlock(&lock);
	return 0;
}

static int rwlock_scan(const struct list *list, uint64_t *view)
{
	pthread_rwlock_rdlock(&lock);
	load_all(values, list, view);
	pthread_rwlock_unlock(&lock);
	return 0;
}

const struct implementation rwlock = {
	"rwlock", false, create, destroy, NULL, NULL, rwlock_update, rwlock_scan
};

static int exchange(uint32_t index, uint64_t value)
{
	ck_pr_fas_64(&values[index], value);
	return 0;
}

static int bare_scan(const struct list *list, uint64_t *view)
{
	load_all(values, list, view);
	return 0;
}

const struct implementation bare = {
	"xchg", true, create, destroy, NULL, NULL, exchange, bare_scan
};

const int64_t bounds[BOUNDS] = { 16, 64, 256, 512, 1024, 2048, 3072 };

static struct snapmod_buckets buckets;

static void atomics_create(const struct implementation *self, uint32_t size)
{
	create(self, HISTOGRAM_WORDS);
	if (!buckets.keys)
		buckets.keys = allocate(snapmod_keys_bytes(BOUNDS));
	snapmod_buckets_init(&buckets, &self->config, (const u64 *)bounds, BOUNDS);
}

/* It finds its bucket by the same code as snapmod. */
static int atomics_observe(uint32_t value, uint64_t unused)
{
	struct snapmod_pair pairs[SNAPMOD_OBSERVATION_PAIRS];

	snapmod_observation(&buckets, value, pairs);
#pragma GCC unroll 8
	for (int i = 0; i < SNAPMOD_OBSERVATION_PAIRS; i++)
		__atomic_fetch_add(&values[pairs[i].word], pairs[i].delta, __ATOMIC_RELAXED);
	return 0;
}

static int atomics_scan(const struct list *list, uint64_t *view)
{
	memcpy(view, values, HISTOGRAM_WORDS * sizeof(*view));
	return 0;
}

const struct implementation atomics = {
	"atomics", true, atomics_create, destroy, NULL, NULL, atomics_observe, atomics_scan
};
