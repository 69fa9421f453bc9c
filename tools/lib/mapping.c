// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Mapping an object. Whatever does not work here, the ioctls do. */
#include "thread.h"

static bool map_region(struct snapmod *s, const struct snapmod_info *info, int number,
		       bool writable)
{
	const struct snapmod_region *region = &info->regions[number];

	if (!region->size)
		return true;
	s->mappings[number].address = libsnapmod_map_region(s->fd, region, writable);
	s->mappings[number].size = region->size;
	return s->mappings[number].address;
}

/* Map the regions from @first on. Only @ours is writable, and only if the handle is. */
static bool map_regions(struct snapmod *s, const struct snapmod_info *info, int first, int ours)
{
	for (int i = first; i <= SNAPMOD_REGION_USER_ROWS; i++)
		if (!map_region(s, info, i, i == ours && info->flags & SNAPMOD_INFO_WRITABLE))
			return false;
	return true;
}

static u32 kernel_rows(const struct snapmod_info *info)
{
	return info->regions[SNAPMOD_REGION_KERNEL_ROWS].size / info->row_size;
}

static bool list_rows(struct snapmod *s, const struct snapmod_info *info)
{
	struct snapmod_rows *rows = &s->store.rows;
	void **list = libsnapmod_list_rows(s->fd, info,
					   s->mappings[SNAPMOD_REGION_KERNEL_ROWS].address,
					   s->mappings[SNAPMOD_REGION_USER_ROWS].address);

	if (!list)
		return false;
	rows->used.bits = s->mappings[SNAPMOD_REGION_USED_ROWS].address;
	rows->used.capacity = kernel_rows(info) + s->config.max_rows;
	rows->table = (struct snapmod_row **)list;
	s->user_rows = &list[kernel_rows(info)];
	return true;
}

static int get_buckets(struct snapmod *s)
{
	u32 count = bound_count(s);
	u64 bounds[SNAPMOD_MAX_BOUNDS];
	int err = call_for_array(s, SNAPMOD_IOC_BOUNDS, bounds, SNAPMOD_MAX_BOUNDS, count);

	if (err)
		return err;
	s->buckets.keys = malloc(snapmod_keys_bytes(count));
	if (!s->buckets.keys)
		return -ENOMEM;
	snapmod_buckets_init(&s->buckets, &s->config, bounds, count);
	return 0;
}

static void map_helping(struct snapmod *s, const struct snapmod_info *info)
{
	u32 kind = s->config.kind;
	int ours = kind == SNAPMOD_KIND_REGISTER ? SNAPMOD_REGION_CELLS : SNAPMOD_REGION_USER_ROWS;

	if (!map_regions(s, info, 0, ours) ||
	    (snapmod_is_counter(&s->config) && !list_rows(s, info)))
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
	if (kind == SNAPMOD_KIND_COUNTER && libsnapmod_track_owners(s))
		s->counters = s->config.components;
	if (kind == SNAPMOD_KIND_HISTOGRAM && libsnapmod_track_owners(s) && !get_buckets(s))
		s->histograms = s->config.components;
}

/* Returns whether the handle is to have windows. */
static bool map_block(struct snapmod *s, const struct snapmod_info *info)
{
	size_t size = info->regions[SNAPMOD_REGION_KERNEL_ROWS].offset;

	if (!snapmod_is_counter(&s->config) || s->config.max_rows > SNAPMOD_MAX_ROWS)
		return false;
	s->mappings[SNAPMOD_REGION_EPOCH].address = libsnapmod_map_block(s->fd, size);
	s->mappings[SNAPMOD_REGION_EPOCH].size = size;
	return s->mappings[SNAPMOD_REGION_EPOCH].address;
}

/* As much of layout 2 as an update needs. */
static int map_epoch(struct snapmod *s, const struct snapmod_info *info, bool *in_windows)
{
	struct snapmod_epoch_store *store = &s->epochs.store;

	libsnapmod_stay_loaded();
	*in_windows = map_block(s, info);
	if (!*in_windows && !map_region(s, info, SNAPMOD_REGION_EPOCH, false))
		return -errno;
	store->state = s->mappings[SNAPMOD_REGION_EPOCH].address;
	store->words = s->config.words;
	store->page_shift = store->state->page_shift;
	store->present_words = store->state->present_words;
	store->saved_distance = snapmod_saved_distance(&s->config);
	store->whole_rows = kernel_rows(info);
	store->used.capacity = store->whole_rows + s->config.max_rows;
	return s->config.kind == SNAPMOD_KIND_HISTOGRAM ? get_buckets(s) : 0;
}

/* The rest, all at once. */
static bool map_epoch_rows(struct snapmod *s, const struct snapmod_info *info, bool writable)
{
	struct snapmod_epoch_store *store = &s->epochs.store;
	int ours = writable ? SNAPMOD_REGION_USER_ROWS : -1;

	if (!map_regions(s, info, SNAPMOD_REGION_EPOCH + 1, ours) || !list_rows(s, info))
		return false;
	store->present = s->mappings[SNAPMOD_REGION_PRESENT].address;
	store->used.bits = s->store.rows.used.bits;
	store->rows = (struct snapmod_epoch_row **)s->store.rows.table;
	s->scans_epochs = true;
	return true;
}

/* Or a list in which no row has an address yet. */
static bool prepare_windows(struct snapmod *s, const struct snapmod_info *info, bool writable)
{
	struct snapmod_epoch_store *store = &s->epochs.store;
	void *block = store->state, **list = calloc(store->used.capacity, sizeof(*list));

	if (!list)
		return false;
	((struct routed *)s)->windows = (struct windows){
		.offset = info->regions[SNAPMOD_REGION_KERNEL_ROWS].offset,
		.row_size = info->row_size,
		.writable = writable,
	};
	store->present = block + info->regions[SNAPMOD_REGION_PRESENT].offset;
	store->used.bits = block + info->regions[SNAPMOD_REGION_USED_ROWS].offset;
	store->rows = (struct snapmod_epoch_row **)list;
	s->store.rows.table = (struct snapmod_row **)list;
	s->user_rows = &list[store->whole_rows];
	s->scans_epochs = true;
	return true;
}

static void map_epochs(struct snapmod *s, const struct snapmod_info *info)
{
	bool in_windows, writable = info->flags & SNAPMOD_INFO_WRITABLE;

	if (map_epoch(s, info, &in_windows) ||
	    !(in_windows ? prepare_windows : map_epoch_rows)(s, info, writable))
		return;
	if (!writable || !snapmod_is_counter(&s->config) || !libsnapmod_track_owners(s))
		return;
	/* No release checks a number, so none may write the rows of a removable metric. */
	if (!is_removable(s))
		s->updates_epochs = !in_windows;
	else if (in_windows)
		((struct routed *)s)->numbers = (void *)s->epochs.store.state +
			info->regions[SNAPMOD_REGION_COUNTER_NUMBERS].offset;
	else
		((struct routed *)s)->numbers = s->mappings[SNAPMOD_REGION_COUNTER_NUMBERS].address;
}

/* Likewise, it leaves the store empty. Only updates of one word have any use for the mapping. */
static void map_removable_gauge(struct snapmod *s, const struct snapmod_info *info)
{
	if (info->flags & SNAPMOD_INFO_WRITABLE && s->config.kind == SNAPMOD_KIND_REGISTER &&
	    map_regions(s, info, 0, SNAPMOD_REGION_CELLS))
		((struct routed *)s)->numbers = s->mappings[SNAPMOD_REGION_GAUGE_NUMBERS].address;
}

/* The tokens come last, so a handle that has them has all three. */
static void map_roster(struct snapmod *s, const struct snapmod_info *info)
{
	if (map_regions(s, info, 0, SNAPMOD_REGION_SEATS) && info->flags & SNAPMOD_INFO_WRITABLE)
		libsnapmod_track_owners(s);
}

/* The buffers come last, so a handle that has them has all that it needs. */
static void map_structs(struct snapmod *s, const struct snapmod_info *info)
{
	bool writable = info->flags & SNAPMOD_INFO_WRITABLE;

	if (map_region(s, info, SNAPMOD_REGION_MARKS, false) &&
	    map_region(s, info, SNAPMOD_REGION_CELLS, writable) &&
	    map_region(s, info, SNAPMOD_REGION_STRUCT_ROWS, writable) &&
	    map_region(s, info, SNAPMOD_REGION_BUFFERS, writable) && writable)
		libsnapmod_track_owners(s);
}

void libsnapmod_map(struct snapmod *s, const struct snapmod_info *info)
{
	if (PORT_HAS_CAS128 && info->layout == SNAPMOD_LAYOUT_V1)
		map_helping(s, info);
	if (PORT_HAS_ATOMIC64 &&
	    (info->layout == SNAPMOD_LAYOUT_V2 || info->layout == SNAPMOD_LAYOUT_V6))
		map_epochs(s, info);
	if (PORT_HAS_CAS128 && info->layout == SNAPMOD_LAYOUT_V7)
		map_removable_gauge(s, info);
	if (PORT_HAS_ATOMIC64 && info->layout == SNAPMOD_LAYOUT_V3)
		map_roster(s, info);
	if (BITS_PER_LONG == 64 && info->layout == SNAPMOD_LAYOUT_V4)
		map_region(s, info, SNAPMOD_REGION_MEMBERS, false);
	if (PORT_HAS_CAS128 && info->layout == SNAPMOD_LAYOUT_V5)
		map_structs(s, info);
}

/* In place of libsnapmod_map(), for a writer handle. No ioctl can stand in for this. */
int libsnapmod_map_writer(struct snapmod *s, const struct snapmod_info *info)
{
	const struct snapmod_region *region = &info->regions[SNAPMOD_REGION_WRITER];
	struct epochs *writer = &s->epochs;
	bool in_windows;
	void *row;
	int err;

	if (!PORT_HAS_ATOMIC64 || info->layout != SNAPMOD_LAYOUT_V2)
		return -EOPNOTSUPP;
	if (!(info->flags & SNAPMOD_INFO_WRITABLE))
		return -EBADF;
	err = map_epoch(s, info, &in_windows);
	if (err)
		return err;
	writer->state = map_wiped_on_fork(sizeof(*writer->state));
	if (!writer->state)
		return -errno;
	err = libsnapmod_claim_writer(s->fd, region, &row);
	if (err) {
		munmap(writer->state, sizeof(*writer->state));
		return err;
	}
	writer->row = row;
	writer->row_size = region->size;
	*writer->state = WRITER_READY;
	s->updates_epochs = true;
	/* None of the rest is writable. If it cannot be mapped, scans go by ioctl. */
	(in_windows ? prepare_windows : map_epoch_rows)(s, info, false);
	return 0;
}

void libsnapmod_unmap(struct snapmod *s)
{
	if (s->updates_epochs && s->epochs.row) {
		/* A child has no such mapping, and may have another at that address. */
		if (*s->epochs.state != WRITER_FORKED)
			libsnapmod_release_writer(s->fd, s->epochs.row, s->epochs.row_size);
		munmap(s->epochs.state, sizeof(*s->epochs.state));
	}
	for (int i = 0; i < SNAPMOD_REGIONS; i++)
		if (s->mappings[i].address)
			libsnapmod_unmap_region(s->mappings[i].address, s->mappings[i].size);
	libsnapmod_forget_owners(s);
	libsnapmod_unlist_rows((void **)s->store.rows.table);
	free(s->buckets.keys);
}
