// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Mapping an object. Whatever does not work here, the ioctls do. */
#include <sys/mman.h>

#include "private.h"

#define OWNERS_SIZE	(SNAPMOD_MAX_ROWS * sizeof(u64))

static bool map_regions(struct snapmod *s, const struct snapmod_info *info)
{
	int ours = s->config.kind == SNAPMOD_KIND_REGISTER ? SNAPMOD_REGION_CELLS :
							     SNAPMOD_REGION_USER_ROWS;

	for (int i = 0; i <= SNAPMOD_REGION_USER_ROWS; i++) {
		const struct snapmod_region *region = &info->regions[i];
		bool writable = i == ours && info->flags & SNAPMOD_INFO_WRITABLE;

		if (!region->size)
			continue;
		s->mappings[i].address = libsnapmod_map_region(s->fd, region, writable);
		if (!s->mappings[i].address)
			return false;
		s->mappings[i].size = region->size;
	}
	return true;
}

static bool list_rows(struct snapmod *s, const struct snapmod_info *info)
{
	u32 lanes = s->mappings[SNAPMOD_REGION_KERNEL_ROWS].size / (size_t)info->row_size;
	void *kernel_rows = s->mappings[SNAPMOD_REGION_KERNEL_ROWS].address;
	void *user_rows = s->mappings[SNAPMOD_REGION_USER_ROWS].address;
	struct snapmod_rows *rows = &s->store.rows;

	rows->used.bits = s->mappings[SNAPMOD_REGION_USED_ROWS].address;
	rows->used.capacity = lanes + s->config.max_rows;
	rows->table = (void *)libsnapmod_list_rows(s->fd, info, kernel_rows, user_rows);
	if (!rows->table)
		return false;
	s->user_rows = &rows->table[lanes];
	return true;
}

static bool track_owners(struct snapmod *s)
{
	static u32 handles;
	void *owners = mmap(NULL, OWNERS_SIZE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS,
			    -1, 0);

	if (owners == MAP_FAILED)
		return false;
	s->owners = owners;
	s->hint = __atomic_fetch_add(&handles, 1, __ATOMIC_RELAXED) % ROW_HINTS;
	return s->config.max_rows <= SNAPMOD_MAX_ROWS &&
	       !madvise(owners, OWNERS_SIZE, MADV_WIPEONFORK);
}

static bool get_buckets(struct snapmod *s)
{
	u32 count = s->config.words - SNAPMOD_HISTOGRAM_BUCKETS - 1;
	u64 bounds[SNAPMOD_MAX_BOUNDS];

	if (call_for_array(s, SNAPMOD_IOC_BOUNDS, bounds, SNAPMOD_MAX_BOUNDS))
		return false;
	s->buckets.keys = malloc(snapmod_keys_bytes(count));
	if (!s->buckets.keys)
		return false;
	snapmod_buckets_init(&s->buckets, &s->config, bounds, count);
	return true;
}

void libsnapmod_map(struct snapmod *s, const struct snapmod_info *info)
{
	u32 kind = s->config.kind;

	if (!PORT_HAS_CAS128 || info->layout != SNAPMOD_LAYOUT_V1 || !map_regions(s, info) ||
	    (snapmod_has_rows(&s->config) && !list_rows(s, info)))
		return;
	s->store.marks = snapmod_marks_at(s->mappings[SNAPMOD_REGION_MARKS].address,
					  s->config.components);
	s->store.user_cells = s->mappings[SNAPMOD_REGION_CELLS].address;
	s->store.buffers = s->mappings[SNAPMOD_REGION_BUFFERS].address;
	s->store.words = s->config.words;

	if (!(info->flags & SNAPMOD_INFO_WRITABLE))
		return;
	if (kind == SNAPMOD_KIND_REGISTER)
		s->registers = s->config.components;
	if (kind == SNAPMOD_KIND_COUNTER && track_owners(s))
		s->counters = s->config.components;
	if (kind == SNAPMOD_KIND_HISTOGRAM && track_owners(s) && get_buckets(s))
		s->histograms = s->config.components;
}

void libsnapmod_unmap(struct snapmod *s)
{
	for (int i = 0; i < SNAPMOD_REGIONS; i++)
		if (s->mappings[i].address)
			libsnapmod_unmap_region(s->mappings[i].address, s->mappings[i].size);
	if (s->owners)
		munmap(s->owners, OWNERS_SIZE);
	libsnapmod_unlist_rows((void **)s->store.rows.table);
	free(s->buckets.keys);
}
