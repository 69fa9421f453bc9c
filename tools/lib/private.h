/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef LIBSNAPMOD_PRIVATE_H
#define LIBSNAPMOD_PRIVATE_H

#include <sys/ioctl.h>
#include <sys/mman.h>

#include <snapmod.h>
#include <snapmod/core/checks.h>
#include <snapmod/protocol/numbers.h>
#include <snapmod/protocol/helping_store.h>

#include "epochs.h"
#include "filled.h"
#include "system.h"

#define slow_path	__attribute__((__noinline__, __cold__))
#define internal	__attribute__((__visibility__("hidden")))

/* No release maps the last region. Its size says which copy opened the handle: see route.h. */
#define OPENER		(SNAPMOD_REGIONS - 1)

/*
 * Threads and signal handlers can share it, since while it is open it only gains mappings. So can
 * two copies of the library, even of different versions: selftests/abi records these fields.
 */
struct snapmod {
	struct snapmod_store store;	/* with no marks if everything goes by ioctl */
	/* How many components may be updated in place, as each kind. */
	u32 registers, counters, histograms;
	u32 hint;			/* which of a thread's hints is for this handle */
	/* The token of the thread that has each user row. A forked child finds it zeroed. */
	u64 *owners;
	void **user_rows;
	struct snapmod_buckets buckets;
	struct snapmod_config config;
	int fd;
	/* In a handle of version 0.1 these four are padding, and so are zero. */
	bool updates_epochs, scans_epochs;
	bool is_metric;
	u8 decimals;
	struct {
		void *address;
		size_t size;
	} mappings[SNAPMOD_REGIONS];
	/* A handle of version 0.1 ends here, so test updates_epochs or scans_epochs first. */
	struct epochs epochs;
};

internal struct snapmod *libsnapmod_from_device(unsigned long cmd, void *args);
internal void libsnapmod_map(struct snapmod *s, const struct snapmod_info *info);
internal int libsnapmod_map_writer(struct snapmod *s, const struct snapmod_info *info);
internal void libsnapmod_unmap(struct snapmod *s);
internal void libsnapmod_stay_loaded(void);
internal slow_path int libsnapmod_help(struct snapmod *s, u32 index);
internal int libsnapmod_leave_seat(struct snapmod *s, u32 seat);

/* Zeroed memory that a forked child finds zeroed again, or NULL and errno. munmap() frees it. */
static inline void *map_wiped_on_fork(size_t size)
{
	void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

	if (memory == MAP_FAILED)
		return NULL;
	if (!madvise(memory, size, MADV_WIPEONFORK))
		return memory;
	munmap(memory, size);
	return NULL;
}

static inline int call_on_index(struct snapmod *s, unsigned long cmd, u32 index)
{
	return libsnapmod_ioctl(s->fd, cmd, &(struct snapmod_index_args){ .index = index });
}

/* A size that is too large for an ioctl stays too large for any object. */
static inline u32 narrow(size_t size)
{
	return MIN(size, UINT32_MAX);
}

/* The result has @words words, and @array has room for @length. */
static inline int call_for_array(struct snapmod *s, unsigned long cmd, void *array, size_t length,
				 size_t words)
{
	struct snapmod_array_args args = { .address = (uintptr_t)array, .length = narrow(length) };
	int err = libsnapmod_ioctl(s->fd, cmd, &args);

	if (!err)
		mark_filled(array, words * sizeof(u64));
	return err;
}

static inline bool is_roster(const struct snapmod *s)
{
	return s->config.kind == SNAPMOD_KIND_ROSTER;
}

static inline bool has_mapped_structs(const struct snapmod *s)
{
	return s->config.struct_size && s->mappings[SNAPMOD_REGION_BUFFERS].address;
}

/* An active set's bitmap, or NULL. */
static inline unsigned long *mapped_members(const struct snapmod *s)
{
	if (s->config.kind != SNAPMOD_KIND_ACTIVE_SET)
		return NULL;
	return s->mappings[SNAPMOD_REGION_MEMBERS].address;
}

static inline u32 bound_count(const struct snapmod *s)
{
	return s->config.words - SNAPMOD_HISTOGRAM_BUCKETS - 1;
}

#endif
