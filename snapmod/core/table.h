/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* A table: an object's shape and memory, and the checked operations on it. */
#ifndef SNAPMOD_CORE_TABLE_H
#define SNAPMOD_CORE_TABLE_H

#include "algorithm.h"
#include "engine.h"
#include "numbers.h"

/* What a creator asks for. */
struct snapmod_shape {
	struct snapmod_config config;
	bool by_kernel;
	u32 field_count;
	size_t bound_count;
	const u64 *bounds;
	const struct snapmod_algorithm *algorithm;	/* NULL for the engine */
	struct snapmod_callbacks callbacks;
};

/* The memory behind a region. */
struct snapmod_area {
	struct snapmod_region region;
	void *memory;	/* NULL for rows, which are allocated one by one */
	bool writable;
};

/* A lane's spare buffer for records, with a cache line to itself. */
struct snapmod_spare {
	u64 buffer;
	u64 padding[15];
};

struct snapmod_table {
	struct snapmod_config config;
	struct snapmod_engine engine;
	const struct snapmod_algorithm *algorithm;	/* in place of the engine, or NULL */
	void *state;				/* the algorithm's */
	bool wraps;				/* its components are its creator's objects */
	struct snapmod_active_set members;	/* of an active set */
	struct snapmod_spare *spares;		/* of records */
	struct snapmod_buckets buckets;		/* of a histogram */
	size_t row_size;			/* the lanes' rows come first, then the users' */
	struct snapmod_area areas[SNAPMOD_REGIONS];
};

/* config.c */
int snapmod_shape_complete(struct snapmod_shape *shape);

/* table.c. The caller zeroes @table, completes @shape, and destroys it even if this fails. */
int snapmod_table_init(struct snapmod_table *table, const struct snapmod_shape *shape);
int snapmod_table_admit_kernel(struct snapmod_table *table);
int snapmod_table_allocate_row(struct snapmod_table *table, u32 number);
int snapmod_table_open_user_row(struct snapmod_table *table, u32 user_row);
void snapmod_table_destroy(struct snapmod_table *table);
void *snapmod_table_address(const struct snapmod_table *table, const struct snapmod_area *area,
			    u64 offset);
void snapmod_table_layout(const struct snapmod_table *table, struct snapmod_info *info);
void snapmod_table_usage(const struct snapmod_table *table, struct snapmod_info *info);

/* calls.c */
int snapmod_table_check_index(const struct snapmod_table *table, u32 *index);
int snapmod_table_check_count(const struct snapmod_table *table, u32 count);
int snapmod_table_update(struct snapmod_table *table, struct snapmod_call *call, u32 index,
			 struct snapmod_update *update);
int snapmod_table_help(struct snapmod_table *table, struct snapmod_call *call, u32 index);
int snapmod_table_scan(struct snapmod_table *table, struct snapmod_call *call,
		       struct snapmod_selection sel, u64 *view);
int snapmod_table_function(struct snapmod_table *table, struct snapmod_call *call,
			   struct snapmod_selection sel, u32 function, u64 *result);
int snapmod_table_begin(struct snapmod_table *table, struct snapmod_call *call);
void snapmod_table_end(struct snapmod_table *table);
int snapmod_table_join(struct snapmod_table *table, u32 member);
void snapmod_table_leave(struct snapmod_table *table, u32 member);
void snapmod_table_members(struct snapmod_table *table, u64 *bitmap);

#endif
