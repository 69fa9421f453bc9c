/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* A table: the part of an object that its engine works on. This is what all engines share. */
#ifndef SNAPMOD_ENGINES_TABLE_H
#define SNAPMOD_ENGINES_TABLE_H

#include <snapmod/protocol/active_set.h>
#include <snapmod/protocol/numbers.h>

#include "algorithm.h"
#include "memory.h"

/* The memory behind a region of the mapping. */
struct snapmod_area {
	struct snapmod_region region;
	void *memory;	/* NULL for rows, which are allocated one by one */
	bool writable;
};

struct snapmod_table {
	const struct snapmod_ops *ops;
	u32 use_bits;				/* see protocol/removable.h */
	struct snapmod_stats __percpu *stats;
	struct snapmod_buckets buckets;		/* of a histogram */
	struct snapmod_config config;
	bool untrusted;				/* user space may write it, so loops have caps */
	bool is_metric;				/* it gets its memory only as that is needed */

	const struct snapmod_percpu *percpu;	/* of a per-CPU counter, or NULL */
	u32 *numbers;				/* of a removable metric, or NULL */
	const struct snapmod_ops *index_ops;	/* of the same, for its components */

	const struct snapmod_algorithm *algorithm;
	struct snapmod_callbacks callbacks;
	const char *name;			/* for tracing */

	u32 layout;
	struct snapmod_area areas[SNAPMOD_REGIONS];
	void *block;				/* holds all the areas but the rows */
	void **rows;				/* the kernel's, then the users'; or NULL */
	u32 kernel_rows;
	size_t row_size;

	struct snapmod_account account;
};

/* Below this size, a slab with red zones may not align an engine's table to a cache line. */
static_assert(sizeof(struct snapmod_table) >= 256, "too small to be aligned");

struct snapmod_area *snapmod_table_place(struct snapmod_table *table, u32 region, size_t bytes);
int snapmod_table_allocate_block(struct snapmod_table *table);

/* Whether the memory for scans waits for the first that needs it. */
static inline bool snapmod_starts_bare(const struct snapmod_table *table)
{
	return table->is_metric || table->percpu;
}

static inline int snapmod_table_provide(struct snapmod_table *table, u32 components)
{
	return table->algorithm->provide ? table->algorithm->provide(table, components) : 0;
}

/* The caller frees the bits. */
static inline int snapmod_table_allocate_set(struct snapmod_table *table,
					     struct snapmod_active_set *set, u32 capacity)
{
	set->capacity = capacity;
	set->bits = snapmod_allocate(&table->account, snapmod_active_bytes(set));
	return set->bits ? 0 : -ENOMEM;
}

#endif
