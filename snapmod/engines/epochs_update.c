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
#include "rows.h"

static __always_inline struct snapmod_writing in_lane(struct snapmod_epochs *e, int lane, u32 words)
{
	return (struct snapmod_writing){ e->store.rows[lane], &e->store, words };
}

static int counter_add(struct snapmod_table *table, u32 index, const u64 *deltas, unsigned int how)
{
	struct snapmod_epochs *e = snapmod_epochs_of(table);
	int lane = snapmod_row_enter(table, &e->store.used, how);

	if (unlikely(lane < 0))
		return lane;
	/* Packets and bytes are common enough for code of their own. */
	if (e->store.words == 2)
		snapmod_write_words(in_lane(e, lane, 2), index, false, deltas);
	else
		snapmod_write_words(in_lane(e, lane, e->store.words), index, false, deltas);
	snapmod_lane_exit();
	return 0;
}

static int counter_add_pairs(struct snapmod_table *table, u32 index,
			     const struct snapmod_pair *pairs, u32 count, unsigned int how)
{
	struct snapmod_epochs *e = snapmod_epochs_of(table);
	int lane = snapmod_row_enter(table, &e->store.used, how);

	if (unlikely(lane < 0))
		return lane;
	snapmod_write_pairs(in_lane(e, lane, e->store.words), index, pairs, count);
	snapmod_lane_exit();
	return 0;
}

static int counter_batch(struct snapmod_table *table, const struct snapmod_change *changes,
			 u32 count, unsigned int how)
{
	struct snapmod_epochs *e = snapmod_epochs_of(table);
	int lane = snapmod_row_enter(table, &e->store.used, how);

	if (unlikely(lane < 0))
		return lane;
	snapmod_write_batch(in_lane(e, lane, e->store.words), changes, count);
	snapmod_lane_exit();
	return 0;
}

static int histogram_observe(struct snapmod_table *table, u32 index, u64 value, unsigned int how)
{
	struct snapmod_epochs *e = snapmod_epochs_of(table);
	int lane = snapmod_row_enter(table, &e->store.used, how);

	if (unlikely(lane < 0))
		return lane;
	snapmod_write_observation(in_lane(e, lane, e->store.words), index, &table->buckets, value);
	snapmod_lane_exit();
	return 0;
}

static __always_inline struct snapmod_writing alone(struct snapmod_epochs *e, u32 words)
{
	return (struct snapmod_writing){ e->store.rows[0], &e->store, words, true };
}

static __always_inline bool take_row(struct snapmod_epochs *e, unsigned int how)
{
	if (!(how & SNAPMOD_BY_OWNER))
		/* Pairs with the releases in solo_exit() and snapmod_epochs_close_writer(). */
		return cmpxchg(&e->tenant, SNAPMOD_VACANT, SNAPMOD_BORROWED) == SNAPMOD_VACANT;
	if (unlikely(READ_ONCE(e->owner_is_busy)))
		return false;
	WRITE_ONCE(e->owner_is_busy, true);
	/* Pairs with solo_exit(): an interrupt finds the flag set while we are in the row. */
	barrier();
	return true;
}

/* Returns 0, and solo_exit() follows; or -EBUSY. */
static __always_inline int solo_enter(struct snapmod_epochs *e, unsigned int how)
{
	if (unlikely(snapmod_lane_enter() < 0))
		return -EBUSY;
	if (likely(take_row(e, how)))
		return 0;
	snapmod_lane_exit();
	return -EBUSY;
}

static __always_inline int solo_exit(struct snapmod_epochs *e, unsigned int how)
{
	if (how & SNAPMOD_BY_OWNER) {
		/* Pairs with take_row(). */
		barrier();
		WRITE_ONCE(e->owner_is_busy, false);
	} else {
		/* Pairs with the CASes in take_row() and snapmod_epochs_open_writer(). */
		smp_store_release(&e->tenant, SNAPMOD_VACANT);
	}
	snapmod_lane_exit();
	return 0;
}

static int solo_set_words(struct snapmod_table *table, u32 index, const u64 *words,
			  unsigned int how)
{
	struct snapmod_epochs *e = snapmod_epochs_of(table);

	if (solo_enter(e, how))
		return -EBUSY;
	snapmod_write_words(alone(e, e->store.words), index, true, words);
	return solo_exit(e, how);
}

static int solo_set(struct snapmod_table *table, u32 index, u64 value, unsigned int how)
{
	struct snapmod_epochs *e = snapmod_epochs_of(table);

	if (solo_enter(e, how))
		return -EBUSY;
	snapmod_write_words(alone(e, 1), index, true, &value);
	return solo_exit(e, how);
}

static int solo_add(struct snapmod_table *table, u32 index, const u64 *deltas, unsigned int how)
{
	struct snapmod_epochs *e = snapmod_epochs_of(table);

	if (solo_enter(e, how))
		return -EBUSY;
	snapmod_write_words(alone(e, e->store.words), index, false, deltas);
	return solo_exit(e, how);
}

static int solo_add_pairs(struct snapmod_table *table, u32 index, const struct snapmod_pair *pairs,
			  u32 count, unsigned int how)
{
	struct snapmod_epochs *e = snapmod_epochs_of(table);

	if (solo_enter(e, how))
		return -EBUSY;
	snapmod_write_pairs(alone(e, e->store.words), index, pairs, count);
	return solo_exit(e, how);
}

static int solo_fetch_add(struct snapmod_table *table, u32 index, u64 delta, u64 *old,
			  unsigned int how)
{
	struct snapmod_epochs *e = snapmod_epochs_of(table);

	if (solo_enter(e, how))
		return -EBUSY;
	*old = snapmod_write_sum(alone(e, 1), index, delta);
	return solo_exit(e, how);
}

static int solo_cmpxchg(struct snapmod_table *table, u32 index, u64 expected, u64 value, u64 *old,
			unsigned int how)
{
	struct snapmod_epochs *e = snapmod_epochs_of(table);

	if (solo_enter(e, how))
		return -EBUSY;
	*old = snapmod_write_if(alone(e, 1), index, expected, value);
	return solo_exit(e, how);
}

static int solo_batch(struct snapmod_table *table, const struct snapmod_change *changes, u32 count,
		      unsigned int how)
{
	struct snapmod_epochs *e = snapmod_epochs_of(table);

	if (solo_enter(e, how))
		return -EBUSY;
	snapmod_write_batch(alone(e, e->store.words), changes, count);
	return solo_exit(e, how);
}

#define EVERY_KIND									\
	.scan = snapmod_epochs_scan, .scan_in_lane = snapmod_epochs_scan_in_lane,	\
	.open_writer = snapmod_epochs_open_writer,					\
	.close_writer = snapmod_epochs_close_writer, .page = snapmod_epochs_page

const struct snapmod_ops snapmod_epochs_ops[] = {
	[SNAPMOD_KIND_REGISTER] = {
		.set = solo_set,
		.set_words = solo_set_words,
		.add = solo_add,
		.fetch_add = solo_fetch_add,
		.compare_and_set = solo_cmpxchg,
		.batch = solo_batch,
		EVERY_KIND,
	},
	[SNAPMOD_KIND_RECORD] = {
		.set = solo_set,
		.set_words = solo_set_words,
		.add = solo_add,
		.add_pairs = solo_add_pairs,
		.batch = solo_batch,
		EVERY_KIND,
	},
	[SNAPMOD_KIND_COUNTER] = {
		.add = counter_add,
		.add_pairs = counter_add_pairs,
		.batch = counter_batch,
		.claim_row = snapmod_epochs_claim_row,
		EVERY_KIND,
	},
	[SNAPMOD_KIND_HISTOGRAM] = {
		.observe = histogram_observe,
		.batch = counter_batch,
		.claim_row = snapmod_epochs_claim_row,
		EVERY_KIND,
	},
};
