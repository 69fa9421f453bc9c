/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Counters of the epochs algorithm on per-CPU memory, which only the kernel writes.
 * protocol/epochs_row.h has the other terms.
 *
 * context	One of a CPU's rows. An update takes the first that is not busy.
 * block	The per-CPU memory of one component.
 *
 *	the rows:	| head, log 0, log 1 | head, log 0, log 1 | ...	one for each context
 *	a block:	| share | share | ... | saved copy | saved copy | ...
 *
 * A new block is zero, and a share of version 0 needs no saved copy, so it is right at every cut.
 * A block lasts as long as its table. Clearing makes it new again, so a late reader may find
 * anything in it, but never freed memory.
 */
#ifndef SNAPMOD_ENGINES_PERCPU_H
#define SNAPMOD_ENGINES_PERCPU_H

#include <snapmod/protocol/epochs_row.h>

#include "table.h"

/* All that an update needs. It never changes, so a handle has a copy in its first line. */
struct snapmod_percpu {
	struct snapmod_table *table;
	const struct snapmod_epoch_store *store;
	unsigned long rows;		/* this and each block need a CPU's offset */
	unsigned long *blocks;		/* by component; 0 until it exists */
	const u32 *numbers;		/* of a removable metric, or NULL */
	u32 use_bits;
	u32 components;			/* 0 in the handle of any other object */
	u16 kind, words, contexts;
};

static __always_inline size_t snapmod_percpu_row_bytes(u32 words)
{
	return snapmod_log_offset(snapmod_packed_row(NULL, words), 2);
}

static __always_inline size_t snapmod_percpu_block_bytes(const struct snapmod_percpu *p, u32 words)
{
	return 2 * p->contexts * (1 + words) * sizeof(u64);
}

/* From a block to the share of @row. Each CPU's rows are numbered together. */
static inline unsigned long snapmod_percpu_displacement(const struct snapmod_percpu *p, u32 row)
{
	return snapmod_cpu_offset(row / p->contexts, snapmod_percpu_block_bytes(p, p->words)) +
	       row % p->contexts * (1 + p->words) * sizeof(u64);
}

/* Whether the two calls below take @index, on an object of @kind. */
static __always_inline bool snapmod_percpu_takes(const struct snapmod_percpu *p, u32 kind,
						 u32 index)
{
	return (index & ~p->use_bits) < p->components && p->kind == kind;
}

/* percpu_update.c. Kernel code calls these directly, since retpolines make the ops slow. */
int snapmod_percpu_add(const struct snapmod_percpu *p, u32 index, const u64 *deltas);
int snapmod_percpu_observe(const struct snapmod_percpu *p, u32 index, u64 value);
int snapmod_percpu_peek(const struct snapmod_percpu *p, u32 index, u64 *sums);

/* By kind; and the same for numbers. */
extern const struct snapmod_ops snapmod_percpu_ops[], snapmod_percpu_removable_ops[];

#endif
