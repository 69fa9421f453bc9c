/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef SNAPMOD_CORE_STRUCTS_H
#define SNAPMOD_CORE_STRUCTS_H

#include <snapmod/engines/table.h>

/* Their arguments have passed snapmod_check_struct(). */
int snapmod_do_load(struct snapmod_table *table, u32 index, void *value, size_t size);
/* An ioctl gives @room for the words of one struct, and kernel code NULL. */
int snapmod_do_replace(struct snapmod_table *table, u32 index, void *expected, const void *value,
		       size_t size, u64 *room);

#endif
