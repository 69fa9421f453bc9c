// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A table's memory. */
#include <snapmod/lane.h>

#include "table.h"

/* Areas are placed in the order of their numbers, each behind the last. */
static struct snapmod_area *place(struct snapmod_table *table, u32 number, size_t bytes)
{
	struct snapmod_area *area = &table->areas[number];
	u32 i;

	for (i = 0; i < number; i++)
		area->region.offset += table->areas[i].region.size;
	area->region.size = PAGE_ALIGN(bytes);
	return area;
}

static void *allocate(struct snapmod_table *table, u32 number, size_t bytes)
{
	struct snapmod_area *area = place(table, number, bytes);

	area->memory = snapmod_pages_allocate(area->region.size);
	return area->memory;
}

static int cells_init(struct snapmod_table *table)
{
	struct snapmod_store *store = &table->engine.store;

	store->user_cells = allocate(table, SNAPMOD_REGION_CELLS,
				     table->config.components * sizeof(*store->user_cells));
	table->areas[SNAPMOD_REGION_CELLS].writable = table->config.kind == SNAPMOD_KIND_REGISTER;
	return store->user_cells ? 0 : -ENOMEM;
}

/* There is a buffer for each component, and then one for each lane. */
static int buffers_init(struct snapmod_table *table)
{
	struct snapmod_store *store = &table->engine.store;
	u32 i, components = table->config.components;

	store->buffers = allocate(table, SNAPMOD_REGION_BUFFERS,
				  sizeof(u64) * store->words * (components + snapmod_lanes()));
	table->spares = kvcalloc(snapmod_lanes(), sizeof(*table->spares), SNAPMOD_GFP_LARGE);
	if (!store->buffers || !table->spares)
		return -ENOMEM;
	for (i = 0; i < components; i++)
		store->user_cells[i].value = i;
	for (i = 0; i < snapmod_lanes(); i++)
		table->spares[i].buffer = components + i;
	return 0;
}

static int rows_init(struct snapmod_table *table)
{
	const struct snapmod_config *config = &table->config;
	struct snapmod_rows *rows = &table->engine.store.rows;

	table->row_size = PAGE_ALIGN(snapmod_row_bytes(config->components, config->words));
	rows->used.capacity = snapmod_lanes() + config->max_rows;
	rows->used.bits = allocate(table, SNAPMOD_REGION_USED_ROWS,
				   snapmod_active_bytes(&rows->used));
	place(table, SNAPMOD_REGION_KERNEL_ROWS, snapmod_lanes() * table->row_size);
	place(table, SNAPMOD_REGION_USER_ROWS, config->max_rows * table->row_size)->writable = true;
	rows->table = kvcalloc(rows->used.capacity, sizeof(*rows->table), SNAPMOD_GFP_LARGE);
	return rows->used.bits && rows->table ? 0 : -ENOMEM;
}

static int kind_init(struct snapmod_table *table, const struct snapmod_shape *shape)
{
	switch (shape->config.kind) {
	case SNAPMOD_KIND_RECORD:
		return cells_init(table) ?: buffers_init(table);
	case SNAPMOD_KIND_COUNTER:
		return rows_init(table);
	case SNAPMOD_KIND_HISTOGRAM:
		return rows_init(table) ?: snapmod_buckets_init(&table->buckets, &shape->config,
								shape->bounds, shape->bound_count);
	default:
		return cells_init(table);
	}
}

int snapmod_table_init(struct snapmod_table *table, const struct snapmod_shape *shape)
{
	const struct snapmod_config *config = &shape->config;
	struct snapmod_engine *engine = &table->engine;
	void *marks;

	table->config = *config;
	table->algorithm = shape->algorithm;
	table->wraps = shape->callbacks.read;
	if (config->kind == SNAPMOD_KIND_ACTIVE_SET &&
	    snapmod_active_init(&table->members, config->components))
		return -ENOMEM;
	if (table->algorithm)
		return table->algorithm->ops->create(table->algorithm, config, &shape->callbacks,
						     &table->state);
	if (config->kind == SNAPMOD_KIND_ACTIVE_SET)
		return 0;

	engine->untrusted = !shape->by_kernel;
	engine->store.words = config->words;
	marks = allocate(table, SNAPMOD_REGION_MARKS, snapmod_marks_bytes(config->components));
	if (!marks)
		return -ENOMEM;
	engine->store.marks = snapmod_marks_at(marks, config->components);
	return kind_init(table, shape) ?:
	       snapmod_engine_init(engine, config->max_scan, config->max_scanners, snapmod_lanes());
}

/* Make sure that a row exists. May sleep. */
int snapmod_table_allocate_row(struct snapmod_table *table, u32 number)
{
	struct snapmod_row **entry = &table->engine.store.rows.table[number], *row;

	if (READ_ONCE(*entry))
		return 0;
	row = snapmod_pages_allocate(table->row_size);
	if (!row)
		return -ENOMEM;
	/* Pairs with the address dependency in whoever loads it: the row is zeroed by then. */
	if (cmpxchg(entry, NULL, row))
		vfree(row);
	return 0;
}

/* Make a user's row ready for the caller, who is now its only writer. */
int snapmod_table_open_user_row(struct snapmod_table *table, u32 user_row)
{
	struct snapmod_rows *rows = &table->engine.store.rows;
	u32 number = snapmod_lanes() + user_row;
	int err = snapmod_table_allocate_row(table, number);

	if (err)
		return err;
	snapmod_row_recover(rows->table[number], table->config.components, table->config.words);
	snapmod_active_join(&rows->used, number);
	return 0;
}

/* Allocate all that atomic calls will need. Callers exclude each other. */
int snapmod_table_admit_kernel(struct snapmod_table *table)
{
	u32 lane;

	for (lane = 0; table->row_size && lane < snapmod_lanes(); lane++)
		if (snapmod_table_allocate_row(table, lane))
			return -ENOMEM;
	return snapmod_slots_allocate_fixed(&table->engine.slots);
}

void snapmod_table_destroy(struct snapmod_table *table)
{
	struct snapmod_rows *rows = &table->engine.store.rows;
	u32 i;

	if (table->state)
		table->algorithm->ops->destroy(table->state);
	for (i = 0; rows->table && i < rows->used.capacity; i++)
		vfree(rows->table[i]);
	kvfree(rows->table);
	kvfree(table->spares);
	kvfree(table->buckets.keys);
	snapmod_engine_destroy(&table->engine);
	snapmod_active_destroy(&table->members);
	for (i = 0; i < SNAPMOD_REGIONS; i++)
		vfree(table->areas[i].memory);
}

/* What is at an offset of the file, which is in @area. NULL in a row that does not exist. */
void *snapmod_table_address(const struct snapmod_table *table, const struct snapmod_area *area,
			    u64 offset)
{
	void *row;

	if (area->memory)
		return area->memory + (offset - area->region.offset);
	offset -= table->areas[SNAPMOD_REGION_KERNEL_ROWS].region.offset;
	row = READ_ONCE(table->engine.store.rows.table[offset / table->row_size]);
	return row ? row + offset % table->row_size : NULL;
}

/* Fill in the shape and the regions of a zeroed @info. */
void snapmod_table_layout(const struct snapmod_table *table, struct snapmod_info *info)
{
	u32 i;

	info->config = table->config;
	info->row_size = table->row_size;
	for (i = 0; i < SNAPMOD_REGIONS; i++)
		info->regions[i] = table->areas[i].region;
	if (table->engine.store.marks.gate)
		info->layout = SNAPMOD_LAYOUT_V1;
}

/* Likewise its memory. */
void snapmod_table_usage(const struct snapmod_table *table, struct snapmod_info *info)
{
	const struct snapmod_rows *rows = &table->engine.store.rows;
	struct snapmod_active_cursor cursor = {};
	u64 bytes = 0;
	u32 i;

	if (table->engine.slots.table)
		info->slots = snapmod_slots_usage(&table->engine.slots, &bytes);
	info->slot_memory = bytes;
	for (i = 0; i < rows->used.capacity; i++)
		info->rows += !!READ_ONCE(rows->table[i]);
	while (snapmod_active_next(&rows->used, &cursor, &i))
		info->used_rows++;

	bytes += snapmod_active_bytes(&table->engine.scanning) +
		 snapmod_active_bytes(&table->members) + info->rows * table->row_size +
		 rows->used.capacity * sizeof(*rows->table) + table->buckets.count * sizeof(u64);
	if (table->state)
		bytes += table->algorithm->ops->bytes(table->state);
	if (table->spares)
		bytes += snapmod_lanes() * sizeof(*table->spares);
	for (i = 0; i < SNAPMOD_REGIONS; i++)
		if (table->areas[i].memory)
			bytes += table->areas[i].region.size;
	info->memory = bytes;
}
