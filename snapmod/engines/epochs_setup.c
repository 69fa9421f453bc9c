// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Making and unmaking a table of the epochs algorithm. Its mapping is layout 2:
 *
 *	registers, records:	epoch | used rows | kernel row | writer
 *	counters:		epoch | present | used rows | kernel rows | user rows | writer
 *
 * Layout 6, for a removable metric, has its numbers after the present bits, and no writer region.
 * User space can write the user rows, and whichever row its mapping of the writer
 * region has claimed: a user row of a counter, or else the one row.
 */
#include "epochs.h"
#include "removable.h"
#include "rows.h"

static int init_rows(struct snapmod_epochs *e)
{
	struct snapmod_epoch_store *store = &e->store;
	struct snapmod_table *table = &e->table;
	bool is_removable = table->config.flags & SNAPMOD_REMOVABLE;
	u32 user_rows = table->config.max_rows;
	size_t row_size = PAGE_ALIGN(snapmod_epoch_row_bytes(&table->config));

	/* The one more is the cleaner's. */
	store->whole_rows = e->solo ? 1 : snapmod_lanes() + is_removable;
	store->present_words = BITS_TO_LONGS(row_size >> PAGE_SHIFT) * sizeof(long) / sizeof(u64);
	snapmod_table_place(table, SNAPMOD_REGION_EPOCH, sizeof(*store->state));
	snapmod_table_place(table, SNAPMOD_REGION_PRESENT,
			    (size_t)user_rows * store->present_words * sizeof(u64));
	if (is_removable)
		snapmod_table_place(table, SNAPMOD_REGION_COUNTER_NUMBERS,
				    snapmod_numbers_bytes(table));
	if (snapmod_rows_init(table, &store->used, store->whole_rows, row_size))
		return -ENOMEM;
	if (is_removable) {
		table->layout = SNAPMOD_LAYOUT_V6;
		snapmod_removable_init(table, table->areas[SNAPMOD_REGION_COUNTER_NUMBERS].memory,
				       &snapmod_epochs_removable_ops[table->config.kind]);
	} else {
		snapmod_table_place(table, SNAPMOD_REGION_WRITER, row_size)->writable = true;
	}
	store->rows = (struct snapmod_epoch_row **)table->rows;

	if (e->solo) {
		snapmod_active_join(&store->used, 0);
		return snapmod_row_allocate(table, 0);
	}
	return snapmod_epochs_init_user_rows(e);
}

static int init(struct snapmod_table *table)
{
	struct snapmod_epochs *e = snapmod_epochs_of(table);
	struct snapmod_epoch_store *store = &e->store;
	int err;

	table->ops = &snapmod_epochs_ops[table->config.kind];
	table->layout = SNAPMOD_LAYOUT_V2;
	e->solo = !snapmod_is_counter(&table->config);
	store->words = table->config.words;
	store->page_shift = PAGE_SHIFT;
	store->saved_distance = snapmod_saved_distance(&table->config);
	if (init_rows(e))
		return -ENOMEM;

	store->state = table->areas[SNAPMOD_REGION_EPOCH].memory;
	store->state->page_shift = PAGE_SHIFT;
	store->state->present_words = store->present_words;
	err = snapmod_cuts_init(e, snapmod_lanes());
	if (err)
		return err;
	return snapmod_slots_init(&e->slots, table, SNAPMOD_SCANNERS_HELP);
}

static void destroy(struct snapmod_table *table)
{
	struct snapmod_epochs *e = snapmod_epochs_of(table);

	snapmod_slots_destroy(&e->slots);
	snapmod_cuts_destroy(e);
	snapmod_owners_destroy(&e->owners);
	snapmod_epochs_free_user_rows(e);
	snapmod_rows_destroy(table);
	kvfree(table->block);
}

static int admit(struct snapmod_table *table, int (*make_slots)(struct snapmod_slots *slots))
{
	struct snapmod_epochs *e = snapmod_epochs_of(table);
	struct snapmod_stock rows = snapmod_rows_stock(table, 0, table->kernel_rows);
	struct snapmod_stock cuts = snapmod_cuts_stock(e);
	bool made = !snapmod_stock_make(&rows) && !snapmod_stock_make(&cuts) &&
		    !make_slots(&e->slots);

	snapmod_stock_end(&rows, made);
	snapmod_stock_end(&cuts, made);
	return made ? 0 : -ENOMEM;
}

static int admit_kernel(struct snapmod_table *table)
{
	return admit(table, snapmod_slots_admit_kernel);
}

static int admit_brief(struct snapmod_table *table)
{
	return admit(table, snapmod_slots_admit_brief);
}

static void describe(struct snapmod_table *table, struct snapmod_info *info)
{
	struct snapmod_epochs *e = snapmod_epochs_of(table);

	snapmod_slots_describe(&e->slots, info);
	snapmod_rows_describe(table, &e->store.used, info);
}

const struct snapmod_algorithm snapmod_epochs = {
	.info = {
		.name = SNAPMOD_EPOCHS,
		.features = SNAPMOD_FEAT_ADDS | SNAPMOD_FEAT_PARTIAL_SCANS |
			    SNAPMOD_FEAT_WIDE_KINDS | SNAPMOD_FEAT_BATCHES,
		.max_components = SNAPMOD_MAX_COMPONENTS,
	},
	.max_scan = SNAPMOD_EPOCHS_MAX_SCAN,
	.size = sizeof(struct snapmod_epochs),
	.init = init,
	.destroy = destroy,
	.admit_kernel = admit_kernel,
	.admit_brief = admit_brief,
	.provide = snapmod_epochs_provide,
	.await_writers = snapmod_epochs_await_writers,
	.clear = snapmod_epochs_clear,
	.describe = describe,
};
