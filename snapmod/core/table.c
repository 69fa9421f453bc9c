// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <snapmod/lane.h>

#include "table.h"

/* Areas are added in the order of their numbers, each behind the last. */
static void *add_area(struct snapmod_table *table, u32 number, size_t bytes, bool writable)
{
	struct snapmod_area *area = &table->areas[number];
	u32 i;

	for (i = 0; i < number; i++)
		area->region.offset += table->areas[i].region.size;
	area->region.size = PAGE_ALIGN(bytes);
	area->writable = writable;
	area->memory = snapmod_pages_allocate(area->region.size);
	return area->memory;
}

int snapmod_table_init(struct snapmod_table *table, bool by_kernel)
{
	const struct snapmod_config *config = &table->config;
	struct snapmod_engine *engine = &table->engine;

	if (config->kind == SNAPMOD_KIND_ACTIVE_SET)
		return snapmod_active_init(&table->members, config->components);

	engine->untrusted = !by_kernel;
	engine->user_cells = add_area(table, SNAPMOD_AREA_CELLS,
				      config->components * sizeof(*engine->user_cells), true);
	if (!engine->user_cells)
		return -ENOMEM;
	engine->marks = add_area(table, SNAPMOD_AREA_MARKS,
				 config->components * sizeof(*engine->marks), false);
	if (!engine->marks)
		return -ENOMEM;
	return snapmod_engine_init(engine, config->max_scan, config->max_scanners, snapmod_lanes());
}

/* Allocate all that atomic calls will need. Callers exclude each other. */
int snapmod_table_admit_kernel(struct snapmod_table *table)
{
	return snapmod_slots_allocate_fixed(&table->engine.slots);
}

void snapmod_table_destroy(struct snapmod_table *table)
{
	u32 i;

	snapmod_engine_destroy(&table->engine);
	snapmod_active_destroy(&table->members);
	for (i = 0; i < SNAPMOD_AREAS; i++)
		vfree(table->areas[i].memory);
}

/* Fill in the shape and the regions of a zeroed @info. */
void snapmod_table_layout(const struct snapmod_table *table, struct snapmod_info *info)
{
	info->config = table->config;
	info->cells = table->areas[SNAPMOD_AREA_CELLS].region;
	info->marks = table->areas[SNAPMOD_AREA_MARKS].region;
	if (info->marks.size)
		info->layout = SNAPMOD_LAYOUT_V1;
}

/* Likewise its memory. */
void snapmod_table_usage(const struct snapmod_table *table, struct snapmod_info *info)
{
	u64 slot_memory = 0;
	u32 i;

	if (table->engine.slots.table)
		info->slots = snapmod_slots_usage(&table->engine.slots, &slot_memory);
	info->slot_memory = slot_memory;
	info->memory = slot_memory + snapmod_active_bytes(&table->engine.scanning) +
		       snapmod_active_bytes(&table->members);
	for (i = 0; i < SNAPMOD_AREAS; i++)
		info->memory += table->areas[i].region.size;
}

/* Also bounds *@index against speculation. */
int snapmod_table_check_index(const struct snapmod_table *table, u32 *index)
{
	if (*index >= table->config.components)
		return -ERANGE;
	*index = array_index_nospec(*index, table->config.components);
	return 0;
}

int snapmod_table_check_count(const struct snapmod_table *table, size_t count)
{
	if (table->config.kind != SNAPMOD_KIND_REGISTER)
		return -EOPNOTSUPP;
	return count > table->config.max_scan ? -E2BIG : 0;
}

/* Give an atomic call its lane's slot. Whatever this returns, end_call() follows. */
static int begin_call(struct snapmod_table *table, struct snapmod_call *call)
{
	int lane;

	if (!call->atomic)
		return 0;
	lane = snapmod_lane_enter();
	if (lane < 0)
		return lane;
	call->slot = snapmod_slot_fixed(&table->engine.slots, lane);
	return 0;
}

static void end_call(struct snapmod_call *call)
{
	if (call->atomic)
		snapmod_lane_exit();
}

int snapmod_table_update(struct snapmod_table *table, struct snapmod_call *call, u32 index,
			 struct snapmod_update *update)
{
	int err = snapmod_table_check_count(table, 1) ?: snapmod_table_check_index(table, &index);

	if (err)
		return err;
	err = begin_call(table, call) ?: snapmod_engine_update(&table->engine, call, index, update);
	end_call(call);
	return err;
}

/* For a caller that has changed @index in the mapping. */
int snapmod_table_help(struct snapmod_table *table, struct snapmod_call *call, u32 index)
{
	int err = snapmod_table_check_count(table, 1) ?: snapmod_table_check_index(table, &index);

	if (!err)
		snapmod_engine_help(&table->engine, call, index);
	return err;
}

/* @sel has passed snapmod_table_check_count(). */
int snapmod_table_scan(struct snapmod_table *table, struct snapmod_call *call,
		       struct snapmod_selection sel, u64 *view)
{
	int err = snapmod_selection_check(sel, table->config.components);

	if (err)
		return err;
	/* Only calls that may sleep have their indices from user space. */
	if (!call->atomic)
		barrier_nospec();
	err = begin_call(table, call) ?: snapmod_engine_scan(&table->engine, call, sel, view);
	end_call(call);
	return err;
}
