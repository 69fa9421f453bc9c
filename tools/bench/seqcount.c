// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A sequence lock with one writer, and so no spinlock: the fastest thing that gives a snapshot. */
#include <ck_sequence.h>
#include <stdlib.h>

#include "bench.h"

static ck_sequence_t sequence __attribute__((__aligned__(128))) = CK_SEQUENCE_INITIALIZER;
static uint64_t *words __attribute__((__aligned__(128)));

static void create(const struct implementation *self, uint32_t size)
{
	words = allocate(size * self->config.words * sizeof(*words));
}

static void destroy(void)
{
	free(words);
}

static int set(uint32_t index, uint64_t value)
{
	uint64_t *word = &words[index];

	ck_sequence_write_begin(&sequence);
	ck_pr_store_64(word, value);
	ck_sequence_write_end(&sequence);
	return 0;
}

static int set_both(uint32_t index, uint64_t value)
{
	uint64_t *one = &words[index], *other = &words[partner_of(index)];

	ck_sequence_write_begin(&sequence);
	ck_pr_store_64(one, value);
	ck_pr_store_64(other, value);
	ck_sequence_write_end(&sequence);
	return 0;
}

static int add2(uint32_t index, uint64_t value)
{
	uint64_t *counter = &words[2 * (size_t)index];

	ck_sequence_write_begin(&sequence);
	ck_pr_store_64(&counter[0], counter[0] + 1);
	ck_pr_store_64(&counter[1], counter[1] + value);
	ck_sequence_write_end(&sequence);
	return 0;
}

static int set4(uint32_t index, uint64_t value)
{
	uint64_t *record = &words[4 * (size_t)index];

	ck_sequence_write_begin(&sequence);
#pragma GCC unroll 4
	for (int i = 0; i < 4; i++)
		ck_pr_store_64(&record[i], value);
	ck_sequence_write_end(&sequence);
	return 0;
}

static inline int scan(const struct list *list, uint64_t *view, size_t width)
{
	const uint32_t *indices = list->indices;
	const uint64_t *from = words;
	size_t count = list->count;
	unsigned int version;

	do {
		version = ck_sequence_read_begin(&sequence);
#pragma GCC unroll 8
		for (size_t i = 0; i < count; i++) {
			const uint64_t *entry = &from[width * indices[i]];

#pragma GCC unroll 4
			for (size_t word = 0; word < width; word++)
				view[width * i + word] = __atomic_load_n(&entry[word],
									 __ATOMIC_RELAXED);
		}
	} while (ck_sequence_read_retry(&sequence, version));
	return 0;
}

static int scan1(const struct list *list, uint64_t *view)
{
	return scan(list, view, 1);
}

static int scan2(const struct list *list, uint64_t *view)
{
	return scan(list, view, 2);
}

static int scan4(const struct list *list, uint64_t *view)
{
	return scan(list, view, 4);
}

const struct implementation seqcount_registers = {
	"seqcount", false, create, destroy, NULL, NULL, set, scan1, { .words = 1 }
};

const struct implementation seqcount_batches = {
	"seqcount", false, create, destroy, NULL, NULL, set_both, scan1, { .words = 1 }
};

const struct implementation seqcount_counters = {
	"seqcount", false, create, destroy, NULL, NULL, add2, scan2, { COUNTER_OF_2 }
};

const struct implementation seqcount_records = {
	"seqcount", false, create, destroy, NULL, NULL, set4, scan4, { RECORD_OF_4 }
};
