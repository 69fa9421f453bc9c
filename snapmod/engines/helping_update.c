// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The helping engine's updates, and each kind's operations. helping_scan.c has the
 * argument, and lane.h says what a lane is. Brackets show where a call is in one:
 *
 *	kernel code			[ change, load the gate, help ]
 *	ioctl on a record or a counter	[ change, load the gate ] help
 *	ioctl on a register		  change, load the gate, help
 *
 * An ioctl enters a lane only for its spare buffer or its row, and helps with
 * preemption on. So no number of writers can run out of either.
 */
#include <snapmod/protocol/helping_struct.h>

#include "helping.h"
#include "removable.h"
#include "rows.h"

static noinline int help_and_end(struct snapmod_helping *h, int lane, u32 index, unsigned int how)
{
	if (how & SNAPMOD_SLEEPING) {
		snapmod_call_end(lane);
		lane = SNAPMOD_NO_LANE;
	}
	if (snapmod_marked(&h->store.marks, index))
		snapmod_helping_help(h, lane, index);
	snapmod_call_end(lane);
	return 0;
}

/* Help if that is owed, and leave @lane. @changed is as snapmod_cell_update() returns. */
static __always_inline int end_update(struct snapmod_helping *h, int lane, u32 index, int changed,
				      unsigned int how)
{
	if (likely(changed > 0) && unlikely(snapmod_gate_is_open(h->store.marks.gate)))
		return help_and_end(h, lane, index, how);
	snapmod_call_end(lane);
	return min(changed, 0);
}

static int register_set(struct snapmod_table *table, u32 index, u64 value, unsigned int how)
{
	struct snapmod_update update = { .op = SNAPMOD_OP_SET, .value = value };
	struct snapmod_helping *h = snapmod_helping_of(table);
	int changed, lane = snapmod_call_begin(how);

	if (unlikely(lane < 0))
		return lane;
	changed = snapmod_cell_update(&h->store.user_cells[index], &update, &table->untrusted);
	return end_update(h, lane, index, changed, how);
}

static int register_set_words(struct snapmod_table *table, u32 index, const u64 *words,
			      unsigned int how)
{
	return register_set(table, index, *words, how);
}

static int register_fetch_add(struct snapmod_table *table, u32 index, u64 delta, u64 *old,
			      unsigned int how)
{
	struct snapmod_update update = { .op = SNAPMOD_OP_ADD, .value = delta };
	struct snapmod_helping *h = snapmod_helping_of(table);
	int changed, lane = snapmod_call_begin(how);

	if (unlikely(lane < 0))
		return lane;
	changed = snapmod_cell_update(&h->store.user_cells[index], &update, &table->untrusted);
	if (changed >= 0)
		*old = update.old;
	return end_update(h, lane, index, changed, how);
}

static int register_add(struct snapmod_table *table, u32 index, const u64 *delta, unsigned int how)
{
	u64 old;

	return register_fetch_add(table, index, *delta, &old, how);
}

static int register_cmpxchg(struct snapmod_table *table, u32 index, u64 expected, u64 value,
			    u64 *old, unsigned int how)
{
	struct snapmod_update update = { SNAPMOD_OP_CMPXCHG, value, .expected = expected };
	struct snapmod_helping *h = snapmod_helping_of(table);
	int changed, lane = snapmod_call_begin(how);

	if (unlikely(lane < 0))
		return lane;
	changed = snapmod_cell_update(&h->store.user_cells[index], &update, &table->untrusted);
	if (changed >= 0)
		*old = update.old;
	return end_update(h, lane, index, changed, how);
}

static int record_store(struct snapmod_table *table, u32 index, const void *value, size_t size,
			unsigned int how)
{
	struct snapmod_helping *h = snapmod_helping_of(table);
	int changed, lane = snapmod_lane_enter();

	if (unlikely(lane < 0))
		return lane;
	changed = snapmod_record_store(h->records, &h->lane_rows[lane], index, value,
				       &table->untrusted, size);
	return end_update(h, lane, index, changed, how);
}

static int record_try_replace(struct snapmod_table *table, u32 index, const void *expected,
			      const void *value, size_t size, unsigned int how)
{
	struct snapmod_helping *h = snapmod_helping_of(table);
	int changed, lane = snapmod_lane_enter();

	if (unlikely(lane < 0))
		return lane;
	changed = snapmod_record_try(h->records, &h->lane_rows[lane], index, expected, value, size);
	end_update(h, lane, index, changed, how);
	return changed;
}

static int record_set_words(struct snapmod_table *table, u32 index, const u64 *words,
			    unsigned int how)
{
	return record_store(table, index, words, table->config.words * sizeof(*words), how);
}

static int record_set(struct snapmod_table *table, u32 index, u64 value, unsigned int how)
{
	return record_set_words(table, index, &value, how);
}

static __always_inline void add_words(struct snapmod_row *row, u32 index, const u64 *deltas,
				      u32 words)
{
	struct snapmod_operand operand = { .words = deltas, .count = words };

	snapmod_row_add(row, words, index, operand);
}

static int counter_add(struct snapmod_table *table, u32 index, const u64 *deltas, unsigned int how)
{
	struct snapmod_helping *h = snapmod_helping_of(table);
	int lane = snapmod_row_enter(table, &h->store.rows.used, how);

	if (unlikely(lane < 0))
		return lane;
	snapmod_by_size(h->store.words, add_words, h->store.rows.table[lane], index, deltas);
	return end_update(h, lane, index, 1, how);
}

static int counter_add_pairs(struct snapmod_table *table, u32 index,
			     const struct snapmod_pair *pairs, u32 count, unsigned int how)
{
	struct snapmod_operand operand = { .pairs = pairs, .count = count };
	struct snapmod_helping *h = snapmod_helping_of(table);
	int lane = snapmod_row_enter(table, &h->store.rows.used, how);

	if (unlikely(lane < 0))
		return lane;
	snapmod_row_add(h->store.rows.table[lane], h->store.words, index, operand);
	return end_update(h, lane, index, 1, how);
}

static int histogram_observe(struct snapmod_table *table, u32 index, u64 value, unsigned int how)
{
	struct snapmod_pair pairs[SNAPMOD_OBSERVATION_PAIRS];
	struct snapmod_operand operand = { .pairs = pairs, .count = ARRAY_SIZE(pairs) };
	struct snapmod_helping *h = snapmod_helping_of(table);
	int lane = snapmod_row_enter(table, &h->store.rows.used, how);

	if (unlikely(lane < 0))
		return lane;
	snapmod_observation(&table->buckets, value, pairs);
	snapmod_row_add(h->store.rows.table[lane], h->store.words, index, operand);
	return end_update(h, lane, index, 1, how);
}

static void help(struct snapmod_table *table, u32 index)
{
	snapmod_helping_help(snapmod_helping_of(table), SNAPMOD_NO_LANE, index);
}

static int claim_row(struct snapmod_table *table, u64 key)
{
	struct snapmod_helping *h = snapmod_helping_of(table);
	int user_row = snapmod_owners_claim(&h->owners, key);
	u32 row = snapmod_lanes() + user_row;

	if (user_row < 0)
		return user_row;
	if (snapmod_row_allocate(table, row))
		return -ENOMEM;
	snapmod_row_recover(h->store.rows.table[row], table->config.components, h->store.words);
	snapmod_active_join(&h->store.rows.used, row);
	return user_row;
}

/* Removable gauges */

static int update_numbered(struct snapmod_table *table, u32 number, struct snapmod_update update,
			   u64 *old, unsigned int how)
{
	struct snapmod_helping *h = snapmod_helping_of(table);
	int changed, lane = snapmod_call_begin(how);
	u32 index = snapmod_component_of(number);

	if (unlikely(lane < 0))
		return lane;
	update.numbers = table->numbers;
	update.number = number;
	changed = snapmod_cell_update(&h->store.user_cells[index], &update, &table->untrusted);
	if (changed >= 0 && old)
		*old = update.old;
	return end_update(h, lane, index, changed, how);
}

static int numbered_set(struct snapmod_table *table, u32 number, u64 value, unsigned int how)
{
	struct snapmod_update update = { SNAPMOD_OP_SET, value };

	return update_numbered(table, number, update, NULL, how);
}

static int numbered_set_words(struct snapmod_table *table, u32 number, const u64 *words,
			      unsigned int how)
{
	return numbered_set(table, number, *words, how);
}

static int numbered_fetch_add(struct snapmod_table *table, u32 number, u64 delta, u64 *old,
			      unsigned int how)
{
	struct snapmod_update update = { SNAPMOD_OP_ADD, delta };

	return update_numbered(table, number, update, old, how);
}

static int numbered_add(struct snapmod_table *table, u32 number, const u64 *delta, unsigned int how)
{
	return numbered_fetch_add(table, number, *delta, NULL, how);
}

static int numbered_cmpxchg(struct snapmod_table *table, u32 number, u64 expected, u64 value,
			    u64 *old, unsigned int how)
{
	struct snapmod_update update = { SNAPMOD_OP_CMPXCHG, value, expected };

	return update_numbered(table, number, update, old, how);
}

static int numbered_record_set_words(struct snapmod_table *table, u32 number, const u64 *words,
				     unsigned int how)
{
	struct snapmod_helping *h = snapmod_helping_of(table);
	struct snapmod_records records = h->records;
	int changed, lane = snapmod_lane_enter();

	if (unlikely(lane < 0))
		return lane;
	records.numbers = table->numbers;
	changed = snapmod_record_store(records, &h->lane_rows[lane], number, words,
				       &table->untrusted, table->config.words * sizeof(*words));
	return end_update(h, lane, snapmod_component_of(number), changed, how);
}

static int numbered_record_set(struct snapmod_table *table, u32 number, u64 value, unsigned int how)
{
	return numbered_record_set_words(table, number, &value, how);
}

const struct snapmod_ops snapmod_helping_removable_ops[] = {
	[SNAPMOD_KIND_REGISTER] = {
		.set = numbered_set,
		.set_words = numbered_set_words,
		.add = numbered_add,
		.fetch_add = numbered_fetch_add,
		.compare_and_set = numbered_cmpxchg,
		.scan = snapmod_removable_scan,
		.help = help,
	},
	[SNAPMOD_KIND_RECORD] = {
		.set = numbered_record_set,
		.set_words = numbered_record_set_words,
		.scan = snapmod_removable_scan,
		.help = help,
	},
};

#define SCANS \
	.scan = snapmod_helping_scan, .scan_in_lane = snapmod_helping_scan_in_lane, .help = help
#define RECORDS \
	.set = record_set, .set_words = record_set_words, .store = record_store, \
	.try_replace = record_try_replace

const struct snapmod_ops snapmod_helping_ops[] = {
	[SNAPMOD_KIND_REGISTER] = {
		.set = register_set,
		.set_words = register_set_words,
		.add = register_add,
		.fetch_add = register_fetch_add,
		.compare_and_set = register_cmpxchg,
		SCANS,
	},
	[SNAPMOD_KIND_RECORD] = {
		RECORDS,
		SCANS,
	},
	[SNAPMOD_KIND_COUNTER] = {
		.add = counter_add,
		.add_pairs = counter_add_pairs,
		.claim_row = claim_row,
		.page = snapmod_row_page,
		SCANS,
	},
	[SNAPMOD_KIND_HISTOGRAM] = {
		.observe = histogram_observe,
		.claim_row = claim_row,
		.page = snapmod_row_page,
		SCANS,
	},
};

const struct snapmod_ops snapmod_struct_ops = {
	RECORDS,
	.claim_row = snapmod_structs_claim_row,
	SCANS,
};
