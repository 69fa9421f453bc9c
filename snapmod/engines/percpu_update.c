// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Updates and peeks of per-CPU counters. percpu.h has the terms, and protocol/epochs_write.h
 * the steps.
 *
 * An update runs with preemption off, and whatever interrupts it ends before it goes on. So a
 * plain flag can say that a row is busy. That is "begun", which many rows have no other use for.
 */
#include <snapmod/protocol/epochs_read.h>
#include <snapmod/protocol/epochs_write.h>

#include "epochs.h"
#include "removable.h"

static noinline int refuse(const struct snapmod_percpu *p, int err)
{
	preempt_enable();
	return snapmod_refused(p->table, err);
}

/* With preemption off, which keeps a removed series' component from being cleared. */
static __always_inline int find_component(const struct snapmod_percpu *p, u32 number, u32 *index)
{
	int err = 0;

	*index = array_index_nospec(number & ~p->use_bits, p->components);
	if (p->numbers)
		err = snapmod_check_number(p->numbers, *index | (number & SNAPMOD_USE_BITS));
	/* Even with a live number: a caller that guessed it may not see the block yet. */
	return likely(err || READ_ONCE(p->blocks[*index])) ? err : -ENOENT;
}

/* With preemption off. Returns 0, and leave() follows; or -EBUSY. */
static __always_inline int take_row(const struct snapmod_percpu *p, u32 words,
				    struct snapmod_writing *w)
{
	size_t row_bytes = snapmod_percpu_row_bytes(words);
	unsigned long first_row = snapmod_own_offset(p->contexts * row_bytes);
	struct snapmod_epoch_row *row = (void *)p->rows + first_row;
	unsigned long displacement = snapmod_own_offset(snapmod_percpu_block_bytes(p, words));
	u32 context = 0;

	while (unlikely(READ_ONCE(row->begun))) {
		if (++context == p->contexts)
			return -EBUSY;
		row = (void *)row + row_bytes;
		displacement += (1 + words) * sizeof(u64);
	}
	WRITE_ONCE(row->begun, true);
	/* Pairs with leave(): an interrupt finds the row busy while we are in it. */
	barrier();
	*w = (struct snapmod_writing){ row, p->store, words, .packed = true, .blocks = p->blocks,
				       .displacement = displacement };
	return 0;
}

/* For an update of one component. Turns *@index from a number into that. */
static __always_inline int enter(const struct snapmod_percpu *p, u32 words, u32 *index,
				 struct snapmod_writing *w)
{
	int err;

	preempt_disable();
	err = find_component(p, *index, index);
	return unlikely(err) ? err : take_row(p, words, w);
}

/* Returns 0. */
static __always_inline int leave(struct snapmod_writing *w)
{
	/* Pairs with take_row(). */
	barrier();
	WRITE_ONCE(w->row->begun, false);
	preempt_enable();
	return 0;
}

static __always_inline int add_words(const struct snapmod_percpu *p, u32 index, const u64 *deltas,
				     u32 words)
{
	struct snapmod_writing w;
	int err = enter(p, words, &index, &w);

	if (unlikely(err))
		return refuse(p, err);
	snapmod_write_words(w, index, false, deltas);
	return leave(&w);
}

int snapmod_percpu_add(const struct snapmod_percpu *p, u32 index, const u64 *deltas)
{
	return snapmod_by_size(p->words, add_words, p, index, deltas);
}

int snapmod_percpu_observe(const struct snapmod_percpu *p, u32 index, u64 value)
{
	struct snapmod_writing w;
	int err = enter(p, p->words, &index, &w);

	if (unlikely(err))
		return refuse(p, err);
	snapmod_write_observation(w, index, &p->table->buckets, value);
	return leave(&w);
}

static int write_pairs(const struct snapmod_percpu *p, u32 index, const struct snapmod_pair *pairs,
		       u32 count)
{
	struct snapmod_writing w;
	int err = enter(p, p->words, &index, &w);

	if (unlikely(err))
		return refuse(p, err);
	snapmod_write_pairs(w, index, pairs, count);
	return leave(&w);
}

static int write_batch(const struct snapmod_percpu *p, const struct snapmod_change *changes,
		       u32 count)
{
	u32 i, index, most = snapmod_packed_row(NULL, p->words).log_words / 2;
	int err = count > most ? -E2BIG : 0;
	struct snapmod_writing w;

	count = array_index_nospec(count, most + 1);
	preempt_disable();
	for (i = 0; !err && i < count; i++)
		err = find_component(p, changes[i].index, &index);
	if (!err)
		err = take_row(p, p->words, &w);
	if (unlikely(err))
		return refuse(p, err);
	w.use_bits = p->use_bits;
	snapmod_write_batch(w, changes, count);
	return leave(&w);
}

/* A driver counts only its own contexts, so a user's update must not take a row from any. */
#define unless_interrupted(how, ...) ({			\
	bool __by_user = (how) & SNAPMOD_SLEEPING;	\
	unsigned long __flags = 0;			\
	int __err;					\
							\
	if (__by_user)					\
		local_irq_save(__flags);		\
	__err = __VA_ARGS__;				\
	if (__by_user)					\
		local_irq_restore(__flags);		\
	__err;						\
})

static int add(struct snapmod_table *table, u32 index, const u64 *deltas, unsigned int how)
{
	return unless_interrupted(how, snapmod_percpu_add(table->percpu, index, deltas));
}

static int add_pairs(struct snapmod_table *table, u32 index, const struct snapmod_pair *pairs,
		     u32 count, unsigned int how)
{
	return unless_interrupted(how, write_pairs(table->percpu, index, pairs, count));
}

static int observe(struct snapmod_table *table, u32 index, u64 value, unsigned int how)
{
	return unless_interrupted(how, snapmod_percpu_observe(table->percpu, index, value));
}

static int batch(struct snapmod_table *table, const struct snapmod_change *changes, u32 count,
		 unsigned int how)
{
	return unless_interrupted(how, write_batch(table->percpu, changes, count));
}

#define COUNTER		.add = add, .add_pairs = add_pairs, .batch = batch
#define HISTOGRAM	.observe = observe, .batch = batch

const struct snapmod_ops snapmod_percpu_ops[] = {
	[SNAPMOD_KIND_COUNTER] = { COUNTER, .scan = snapmod_percpu_scan },
	[SNAPMOD_KIND_HISTOGRAM] = { HISTOGRAM, .scan = snapmod_percpu_scan },
};

const struct snapmod_ops snapmod_percpu_removable_ops[] = {
	[SNAPMOD_KIND_COUNTER] = { COUNTER, .scan = snapmod_removable_scan },
	[SNAPMOD_KIND_HISTOGRAM] = { HISTOGRAM, .scan = snapmod_removable_scan },
};

static void sum_shares(const struct snapmod_percpu *p, u32 index, u64 *sums)
{
	const struct snapmod_epoch_store *store = p->store;
	unsigned long block = READ_ONCE(p->blocks[index]);
	struct snapmod_active_cursor cursor = {};
	u32 row;

	memset(sums, 0, p->words * sizeof(*sums));
	while (block && snapmod_active_next(&store->used, &cursor, &row))
		snapmod_peek_share(snapmod_packed_row(store->rows[row], p->words), index,
				   (u64 *)(block + snapmod_percpu_displacement(p, row)), sums);
}

/* Any context. Each share is whole, but they are read one after another. */
int snapmod_percpu_peek(const struct snapmod_percpu *p, u32 number, u64 *sums)
{
	u32 index = array_index_nospec(number & ~p->use_bits, p->components);
	struct snapmod_selection sel = snapmod_select(&number, 0, 1);
	bool was_live;

	number = index | (number & p->use_bits);
	if (p->numbers)
		snapmod_numbers_note(p->table, sel, &was_live);
	sum_shares(p, index, sums);
	return p->numbers ? snapmod_numbers_check(p->table, sel, &was_live, sums) : 0;
}
