/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* A table: an object's shape and memory, and the checked operations on it. */
#ifndef SNAPMOD_CORE_TABLE_H
#define SNAPMOD_CORE_TABLE_H

#include "engine.h"

enum { SNAPMOD_AREA_CELLS, SNAPMOD_AREA_MARKS, SNAPMOD_AREAS };

/* Memory that user space can map. */
struct snapmod_area {
	struct snapmod_region region;
	void *memory;
	bool writable;
};

struct snapmod_table {
	struct snapmod_config config;
	struct snapmod_engine engine;
	struct snapmod_active_set members;	/* of an active set */
	struct snapmod_area areas[SNAPMOD_AREAS];
};

int snapmod_config_complete(struct snapmod_config *config, bool by_kernel);

/* The caller zeroes @table, sets a complete config, and destroys it even if this fails. */
int snapmod_table_init(struct snapmod_table *table, bool by_kernel);
int snapmod_table_admit_kernel(struct snapmod_table *table);
void snapmod_table_destroy(struct snapmod_table *table);
void snapmod_table_layout(const struct snapmod_table *table, struct snapmod_info *info);
void snapmod_table_usage(const struct snapmod_table *table, struct snapmod_info *info);

int snapmod_table_check_index(const struct snapmod_table *table, u32 *index);
int snapmod_table_check_count(const struct snapmod_table *table, size_t count);
int snapmod_table_update(struct snapmod_table *table, struct snapmod_call *call, u32 index,
			 struct snapmod_update *update);
int snapmod_table_help(struct snapmod_table *table, struct snapmod_call *call, u32 index);
int snapmod_table_scan(struct snapmod_table *table, struct snapmod_call *call,
		       struct snapmod_selection sel, u64 *view);

#endif
