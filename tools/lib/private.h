/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef LIBSNAPMOD_PRIVATE_H
#define LIBSNAPMOD_PRIVATE_H

#include <sys/ioctl.h>

#include <snapmod.h>
#include <snapmod/core/checks.h>
#include <snapmod/protocol/numbers.h>
#include <snapmod/protocol/store.h>

#include "system.h"

#define slow_path	__attribute__((__noinline__, __cold__))
#define internal	__attribute__((__visibility__("hidden")))

#define ROW_HINTS	64

/*
 * Never changes while it is open, so threads and signal handlers can share it. So can
 * two copies of the library, even of different releases: these fields stay in place.
 */
struct snapmod {
	struct snapmod_store store;	/* with no marks if everything goes by ioctl */
	/* How many components may be updated in place, as each kind. */
	u32 registers, counters, histograms;
	u32 hint;			/* which of a thread's hints is for this handle */
	/* The token of the thread that has each user row. A forked child finds it zeroed. */
	u64 *owners;
	struct snapmod_row **user_rows;
	struct snapmod_buckets buckets;
	struct snapmod_config config;
	int fd;
	struct {
		void *address;
		size_t size;
	} mappings[SNAPMOD_REGIONS];
};

/* A thread, as a writer of counters. */
struct libsnapmod_writer {
	u64 token;		/* no other thread has it, nor another copy of the library */
	bool adding;		/* so that a signal handler keeps out of its rows */
	uint16_t patience[ROW_HINTS];	/* adds to make by ioctl before asking for a row again */
	uint16_t hints[ROW_HINTS];	/* where its row was last found */
};

#define NO_TOKEN	UINT64_MAX

extern internal per_thread struct libsnapmod_writer libsnapmod_writer;

internal void libsnapmod_map(struct snapmod *s, const struct snapmod_info *info);
internal void libsnapmod_unmap(struct snapmod *s);
internal struct snapmod_row *libsnapmod_find_row(struct snapmod *s);
internal int libsnapmod_scan_by_ioctl(struct snapmod *s, struct snapmod_selection sel, u64 *out,
				      size_t length);

static inline int call_on_index(struct snapmod *s, unsigned long cmd, u32 index)
{
	return libsnapmod_ioctl(s->fd, cmd, &(struct snapmod_index_args){ .index = index });
}

/* A size that is too large for an ioctl stays too large for any object. */
static inline u32 narrow(size_t size)
{
	return MIN(size, UINT32_MAX);
}

static inline int call_for_array(struct snapmod *s, unsigned long cmd, void *array, size_t length)
{
	struct snapmod_array_args args = { .address = (uintptr_t)array, .length = narrow(length) };

	return libsnapmod_ioctl(s->fd, cmd, &args);
}

#endif
