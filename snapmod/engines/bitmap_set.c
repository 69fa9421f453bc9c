// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The default algorithm's active sets. Their mapping is layout 4, which nobody can write. */
#include "table.h"

struct bitmap_set {
	struct snapmod_table table;
	struct snapmod_active_set members;
};

static struct snapmod_active_set *members_of(struct snapmod_table *table)
{
	return &container_of(table, struct bitmap_set, table)->members;
}

static int join(struct snapmod_table *table, u32 member)
{
	return snapmod_active_join(members_of(table), member) ? 0 : -EBUSY;
}

static void leave(struct snapmod_table *table, u32 member)
{
	snapmod_active_leave(members_of(table), member);
}

static void members(struct snapmod_table *table, u64 *bitmap)
{
	snapmod_active_get(members_of(table), bitmap);
}

static const struct snapmod_ops ops = {
	.join = join,
	.leave = leave,
	.members = members,
};

static int init(struct snapmod_table *table)
{
	struct snapmod_active_set *set = members_of(table);

	table->ops = &ops;
	table->layout = SNAPMOD_LAYOUT_V4;
	set->capacity = table->config.components;
	snapmod_table_place(table, SNAPMOD_REGION_MEMBERS, snapmod_active_bytes(set));
	if (snapmod_table_allocate_block(table))
		return -ENOMEM;
	set->bits = table->areas[SNAPMOD_REGION_MEMBERS].memory;
	return 0;
}

static void destroy(struct snapmod_table *table)
{
	kvfree(table->block);
}

const struct snapmod_algorithm snapmod_bitmap_set = {
	.info = { .name = SNAPMOD_DEFAULT_ALGORITHM, .features = SNAPMOD_FEAT_EVERY_KIND },
	.size = sizeof(struct bitmap_set),
	.init = init,
	.destroy = destroy,
};
