// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The epochs algorithm's updates by ioctl and by kernel code, and each kind's operations.
 * protocol/epochs_write.h has their steps. Each runs in a lane (lane.h), so its time with
 * preemption off is that of its own stores. A counter has a row for each lane.
 *
 * tenant	Who has the one row of registers or records:
 *
 *	VACANT -- an update begins ------> BORROWED -- it ends -------> VACANT
 *	VACANT -- a writer handle opens -> OWNED ----- it is closed --> VACANT
 *
 * A tenant comes by a CAS and goes by a release, so it finds the row as the last one left
 * it. Whoever finds another tenant gets -EBUSY, and never waits.
 */
#include <snapmod/protocol/epochs_write.h>

#include "epochs.h"
#include "removable.h"
#include "rows.h"

static __always_inline bool take_row(struct snapmod_epochs *e, unsigned int how)
{
	if (!(how & SNAPMOD_BY_OWNER))
		/* Pairs with the releases in leave() and snapmod_epochs_close_writer(). */
		return cmpxchg(&e->tenant, SNAPMOD_VACANT, SNAPMOD_BORROWED) == SNAPMOD_VACANT;
	if (unlikely(READ_ONCE(e->owner_is_busy)))
		return false;
	WRITE_ONCE(e->owner_is_busy, true);
	/* Pairs with leave(): an interrupt finds the flag set while we are in the row. */
	barrier();
	return true;
}

/* Describe the caller's row in @w. Returns 0, and leave() follows; or -EBUSY or -ENOMEM. */
static __always_inline int enter(struct snapmod_table *table, bool solo, unsigned int how,
				 struct snapmod_writing *w)
{
	struct snapmod_epochs *e = snapmod_epochs_of(table);
	int lane = solo ? snapmod_lane_enter() : snapmod_row_enter(table, &e->store.used, how);

	if (unlikely(lane < 0))
		return lane;
	if (solo && unlikely(!take_row(e, how))) {
		snapmod_lane_exit();
		return -EBUSY;
	}
	*w = (struct snapmod_writing){ e->store.rows[solo ? 0 : lane], &e->store, e->store.words,
				       solo };
	return 0;
}

/* Returns 0. */
static __always_inline int leave(struct snapmod_table *table, bool solo, unsigned int how)
{
	struct snapmod_epochs *e = snapmod_epochs_of(table);

	if (solo && how & SNAPMOD_BY_OWNER) {
		/* Pairs with take_row(). */
		barrier();
		WRITE_ONCE(e->owner_is_busy, false);
	} else if (solo) {
		/* Pairs with the CASes in take_row() and snapmod_epochs_open_writer(). */
		smp_store_release(&e->tenant, SNAPMOD_VACANT);
	}
	snapmod_lane_exit();
	return 0;
}

static __always_inline int write_words(struct snapmod_writing w, u32 index, bool is_set,
				       const u64 *values, u32 words)
{
	w.words = words;
	return snapmod_write_words(w, index, is_set, values);
}

static __always_inline int update_words(struct snapmod_table *table, bool solo, u32 index,
					bool is_set, const u64 *values, unsigned int how)
{
	struct snapmod_writing w;
	int err = enter(table, solo, how, &w);

	if (unlikely(err))
		return err;
	snapmod_by_size(table->config.words, write_words, w, index, is_set, values);
	return leave(table, solo, how);
}

static int set(struct snapmod_table *table, u32 index, u64 value, unsigned int how)
{
	struct snapmod_writing w;
	int err = enter(table, true, how, &w);

	if (unlikely(err))
		return err;
	w.words = 1;
	snapmod_write_word(w, index, true, value);
	return leave(table, true, how);
}

static int set_words(struct snapmod_table *table, u32 index, const u64 *words, unsigned int how)
{
	return update_words(table, true, index, true, words, how);
}

static int add(struct snapmod_table *table, u32 index, const u64 *deltas, unsigned int how)
{
	/* The same call twice, so that no step asks how many rows there are. */
	if (snapmod_epochs_of(table)->solo)
		return update_words(table, true, index, false, deltas, how);
	return update_words(table, false, index, false, deltas, how);
}

static int add_pairs(struct snapmod_table *table, u32 index, const struct snapmod_pair *pairs,
		     u32 count, unsigned int how)
{
	struct snapmod_writing w;
	int err = enter(table, snapmod_epochs_of(table)->solo, how, &w);

	if (unlikely(err))
		return err;
	snapmod_write_pairs(w, index, pairs, count);
	return leave(table, w.solo, how);
}

static int batch(struct snapmod_table *table, const struct snapmod_change *changes, u32 count,
		 unsigned int how)
{
	struct snapmod_writing w;
	int err = enter(table, snapmod_epochs_of(table)->solo, how, &w);

	if (unlikely(err))
		return err;
	snapmod_by_size(count, snapmod_write_batch, w, changes);
	return leave(table, w.solo, how);
}

static int observe(struct snapmod_table *table, u32 index, u64 value, unsigned int how)
{
	struct snapmod_writing w;
	int err = enter(table, false, how, &w);

	if (unlikely(err))
		return err;
	snapmod_write_observation(w, index, &table->buckets, value);
	return leave(table, false, how);
}

static int fetch_add(struct snapmod_table *table, u32 index, u64 delta, u64 *old, unsigned int how)
{
	struct snapmod_writing w;
	int err = enter(table, true, how, &w);

	if (unlikely(err))
		return err;
	w.words = 1;
	*old = snapmod_write_sum(w, index, delta);
	return leave(table, true, how);
}

static int compare_and_set(struct snapmod_table *table, u32 index, u64 expected, u64 value,
			   u64 *old, unsigned int how)
{
	struct snapmod_writing w;
	int err = enter(table, true, how, &w);

	if (unlikely(err))
		return err;
	w.words = 1;
	*old = snapmod_write_if(w, index, expected, value);
	return leave(table, true, how);
}

/* Removable metrics */

/* As enter(), unless a first look gave @not_live. That only keeps the careless out of the way. */
static __always_inline int enter_numbered(struct snapmod_table *table, int not_live,
					  unsigned int how, struct snapmod_writing *w)
{
	int err = not_live ? snapmod_refused(table, not_live) : enter(table, false, how, w);

	w->use_bits = SNAPMOD_USE_BITS;
	w->numbers = table->numbers;
	return err;
}

static __always_inline int leave_numbered(struct snapmod_table *table, int err, unsigned int how)
{
	leave(table, false, how);
	return unlikely(err) ? snapmod_refused(table, err) : 0;
}

static int numbered_add(struct snapmod_table *table, u32 number, const u64 *deltas,
			unsigned int how)
{
	struct snapmod_writing w;
	int err = enter_numbered(table, snapmod_check_number(table->numbers, number), how, &w);

	if (unlikely(err))
		return err;
	err = snapmod_by_size(table->config.words, write_words, w, number, false, deltas);
	return leave_numbered(table, err, how);
}

static int numbered_add_pairs(struct snapmod_table *table, u32 number,
			      const struct snapmod_pair *pairs, u32 count, unsigned int how)
{
	struct snapmod_writing w;
	int err = enter_numbered(table, snapmod_check_number(table->numbers, number), how, &w);

	if (unlikely(err))
		return err;
	return leave_numbered(table, snapmod_write_pairs(w, number, pairs, count), how);
}

static int numbered_observe(struct snapmod_table *table, u32 number, u64 value, unsigned int how)
{
	struct snapmod_writing w;
	int err = enter_numbered(table, snapmod_check_number(table->numbers, number), how, &w);

	if (unlikely(err))
		return err;
	err = snapmod_write_observation(w, number, &table->buckets, value);
	return leave_numbered(table, err, how);
}

static int numbered_batch(struct snapmod_table *table, const struct snapmod_change *changes,
			  u32 count, unsigned int how)
{
	int err = snapmod_check_changes(table->numbers, changes, count);
	struct snapmod_writing w;

	err = enter_numbered(table, err, how, &w);
	if (unlikely(err))
		return err;
	return leave_numbered(table, snapmod_write_batch(w, changes, count), how);
}

#define NUMBERED									\
	.scan = snapmod_removable_scan, .batch = numbered_batch,			\
	.claim_row = snapmod_epochs_claim_row, .page = snapmod_epochs_page

const struct snapmod_ops snapmod_epochs_removable_ops[] = {
	[SNAPMOD_KIND_COUNTER] = { .add = numbered_add, .add_pairs = numbered_add_pairs, NUMBERED },
	[SNAPMOD_KIND_HISTOGRAM] = { .observe = numbered_observe, NUMBERED },
};

#define EVERY_KIND									\
	.scan = snapmod_epochs_scan, .scan_in_lane = snapmod_epochs_scan_in_lane,	\
	.batch = batch, .open_writer = snapmod_epochs_open_writer,			\
	.close_writer = snapmod_epochs_close_writer, .page = snapmod_epochs_page

const struct snapmod_ops snapmod_epochs_ops[] = {
	[SNAPMOD_KIND_REGISTER] = {
		.set = set,
		.set_words = set_words,
		.add = add,
		.fetch_add = fetch_add,
		.compare_and_set = compare_and_set,
		EVERY_KIND,
	},
	[SNAPMOD_KIND_RECORD] = {
		.set = set,
		.set_words = set_words,
		.add = add,
		.add_pairs = add_pairs,
		EVERY_KIND,
	},
	[SNAPMOD_KIND_COUNTER] = {
		.add = add,
		.add_pairs = add_pairs,
		.claim_row = snapmod_epochs_claim_row,
		EVERY_KIND,
	},
	[SNAPMOD_KIND_HISTOGRAM] = {
		.observe = observe,
		.claim_row = snapmod_epochs_claim_row,
		EVERY_KIND,
	},
};
