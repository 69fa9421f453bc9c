// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Making and unmaking a table of the helping engine. Its mapping is layout 1:
 *
 *	registers:	marks | cells
 *	records:	marks | cells | buffers
 *	counters:	marks | used rows | kernel rows | user rows
 *
 * User space can write only the cells of registers, and the user rows. helping_structs.c has
 * the layout of structs.
 */
#include "helping.h"
#include "removable.h"
#include "rows.h"

static void *memory_of(struct snapmod_helping *h, u32 region)
{
	return h->table.areas[region].memory;
}

static struct snapmod_area *place_cells(struct snapmod_table *table)
{
	return snapmod_table_place(table, SNAPMOD_REGION_CELLS,
				   table->config.components * sizeof(struct snapmod_cell));
}

/* A removable gauge has its numbers after its other regions. */
static int allocate_block(struct snapmod_table *table)
{
	if (!(table->config.flags & SNAPMOD_REMOVABLE))
		return snapmod_table_allocate_block(table);
	snapmod_table_place(table, SNAPMOD_REGION_GAUGE_NUMBERS, snapmod_numbers_bytes(table));
	if (snapmod_table_allocate_block(table))
		return -ENOMEM;
	table->layout = SNAPMOD_LAYOUT_V7;
	snapmod_removable_init(table, table->areas[SNAPMOD_REGION_GAUGE_NUMBERS].memory,
			       &snapmod_helping_removable_ops[table->config.kind]);
	return 0;
}

static int init_registers(struct snapmod_helping *h)
{
	h->round = snapmod_round_of_registers;
	place_cells(&h->table)->writable = true;
	return allocate_block(&h->table);
}

/* There is a buffer for each component, and then one for each lane. */
static int init_records(struct snapmod_helping *h)
{
	struct snapmod_table *table = &h->table;
	u32 i, components = table->config.components;
	struct snapmod_cell *cells;

	h->round = snapmod_round_of_records;
	place_cells(table);
	snapmod_table_place(table, SNAPMOD_REGION_BUFFERS,
			    sizeof(u64) * h->store.words * (components + snapmod_lanes()));
	h->lane_rows = snapmod_allocate(&table->account, snapmod_lanes() * sizeof(*h->lane_rows));
	if (!h->lane_rows || allocate_block(table))
		return -ENOMEM;
	cells = memory_of(h, SNAPMOD_REGION_CELLS);
	h->records = (struct snapmod_records){ cells, memory_of(h, SNAPMOD_REGION_BUFFERS) };
	h->records.bound = (size_t)h->store.words * (components + snapmod_lanes() - 1) + 1;
	for (i = 0; i < components; i++)
		cells[i].value = i;
	for (i = 0; i < snapmod_lanes(); i++)
		h->lane_rows[i].spare = components + i;
	return 0;
}

static int init_counters(struct snapmod_helping *h)
{
	struct snapmod_table *table = &h->table;
	size_t row_bytes = snapmod_row_bytes(table->config.components, h->store.words);

	h->round = snapmod_round_of_counters;
	if (snapmod_rows_init(table, &h->store.rows.used, snapmod_lanes(), row_bytes))
		return -ENOMEM;
	h->store.rows.table = (struct snapmod_row **)table->rows;
	return snapmod_owners_init(&h->owners, &table->account, table->config.max_rows);
}

static int init(struct snapmod_table *table)
{
	struct snapmod_helping *h = snapmod_helping_of(table);
	const struct snapmod_config *config = &table->config;
	int err;

	table->ops = &snapmod_helping_ops[config->kind];
	table->layout = SNAPMOD_LAYOUT_V1;
	h->store.words = config->words;
	snapmod_table_place(table, SNAPMOD_REGION_MARKS, snapmod_marks_bytes(config->components));
	if (config->kind == SNAPMOD_KIND_REGISTER)
		err = init_registers(h);
	else if (config->struct_size)
		err = snapmod_structs_init(h);
	else if (config->kind == SNAPMOD_KIND_RECORD)
		err = init_records(h);
	else
		err = init_counters(h);
	if (err)
		return err;

	h->store.marks = snapmod_marks_at(memory_of(h, SNAPMOD_REGION_MARKS), config->components);
	h->store.user_cells = memory_of(h, SNAPMOD_REGION_CELLS);
	h->store.buffers = memory_of(h, SNAPMOD_REGION_BUFFERS);
	return snapmod_slots_init(&h->slots, table, SNAPMOD_WRITERS_HELP);
}

static void destroy(struct snapmod_table *table)
{
	struct snapmod_helping *h = snapmod_helping_of(table);

	snapmod_slots_destroy(&h->slots);
	snapmod_owners_destroy(&h->owners);
	snapmod_rows_destroy(table);
	if (!table->config.struct_size)
		kvfree(h->lane_rows);
	kvfree(table->block);
}

static int admit_kernel(struct snapmod_table *table)
{
	struct snapmod_helping *h = snapmod_helping_of(table);
	struct snapmod_stock rows = snapmod_rows_stock(table, 0, table->kernel_rows);
	bool made = !snapmod_stock_make(&rows) && !snapmod_slots_admit_kernel(&h->slots);

	snapmod_stock_end(&rows, made);
	if (!made)
		return -ENOMEM;
	WRITE_ONCE(h->has_kernel_callers, true);
	return 0;
}

static int await_writers(struct snapmod_table *table)
{
	/*
	 * Pairs with the barrier in snapmod_cell_update(). From here on at most one late update
	 * can change a cell, so the set in clear() never loses twice, and is never dropped.
	 */
	smp_mb();
	return 0;
}

/* Even a zero gets a new tag, which fails the CAS of an update that has checked its number. */
static int clear(struct snapmod_table *table, u32 index)
{
	static const u64 zeroes[SNAPMOD_MAX_WORDS];

	return table->index_ops->set_words(table, index, zeroes, SNAPMOD_SLEEPING);
}

static void describe(struct snapmod_table *table, struct snapmod_info *info)
{
	struct snapmod_helping *h = snapmod_helping_of(table);

	snapmod_slots_describe(&h->slots, info);
	snapmod_rows_describe(table, &h->store.rows.used, info);
}

const struct snapmod_algorithm snapmod_helping = {
	.info = {
		.name = SNAPMOD_DEFAULT_ALGORITHM,
		.features = SNAPMOD_FEAT_ADDS | SNAPMOD_FEAT_PARTIAL_SCANS |
			    SNAPMOD_FEAT_EVERY_KIND,
		.max_components = SNAPMOD_MAX_COMPONENTS,
	},
	.size = sizeof(struct snapmod_helping),
	.init = init,
	.destroy = destroy,
	.admit_kernel = admit_kernel,
	.await_writers = await_writers,
	.clear = clear,
	.describe = describe,
};
