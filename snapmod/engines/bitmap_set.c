// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The default algorithm's active sets. */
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
	table->ops = &ops;
	return snapmod_table_allocate_set(table, members_of(table), table->config.components);
}

static void destroy(struct snapmod_table *table)
{
	kvfree(members_of(table)->bits);
}

const struct snapmod_algorithm snapmod_bitmap_set = {
	.info = { .name = SNAPMOD_DEFAULT_ALGORITHM, .features = SNAPMOD_FEAT_EVERY_KIND },
	.size = sizeof(struct bitmap_set),
	.init = init,
	.destroy = destroy,
};
