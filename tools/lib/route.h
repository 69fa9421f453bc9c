/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * A route is the code that serves one handle. It is chosen when the handle is opened, by the
 * object's algorithm, kind and size, and by what could be mapped.
 *
 *	update.c --+--> helping_update.c --+
 *	           +--> epochs_update.c  --+--> by_ioctl.c
 *	           +--> roster.c ----------+
 *	           +--> structs.c ---------+
 *	           +-----------------------+
 *
 *	scan.c ----+--> helping_scan.c ----+
 *	           +--> epochs_scan.c  ----+--> by_ioctl.c
 *	           +--> structs.c ---------+
 *	           +-----------------------+
 *
 * A call only ever moves to the right.
 */
#ifndef LIBSNAPMOD_ROUTE_H
#define LIBSNAPMOD_ROUTE_H

#include "private.h"

/* Each checks its own arguments, and leaves a bad one to the ioctl, which picks the error. */
struct updates {
	int (*set)(struct snapmod *s, u32 index, u64 value);
	int (*add)(struct snapmod *s, u32 index, u64 delta, u64 *old);
	int (*set_if)(struct snapmod *s, u32 index, u64 expected, u64 value, u64 *old);
	int (*set_words)(struct snapmod *s, u32 index, const u64 *words, size_t count);
	int (*add_words)(struct snapmod *s, u32 index, const u64 *deltas, size_t count);
	int (*add_pairs)(struct snapmod *s, u32 index, const struct snapmod_pair *pairs,
			 size_t count);
	int (*observe)(struct snapmod *s, u32 index, u64 value);
	int (*batch)(struct snapmod *s, const struct snapmod_change *changes, size_t count);
};

typedef int fallback_fn(struct snapmod *s, struct snapmod_selection sel, u64 *view);

/*
 * Returns 0 with a view from the mapping, or else whatever @otherwise returns. The arguments
 * have been checked. The selection comes in parts, since gcc would unpack it through the stack.
 */
typedef int scan_fn(struct snapmod *s, const u32 *indices, u32 first, u32 count, u64 *view,
		    fallback_fn *otherwise);

#define WINDOW_LEVELS	5

/* See windows.c. */
struct windows {
	u64 offset;			/* of the first kernel row, for mmap() */
	u64 row_size;
	bool writable;
	u32 places[WINDOW_LEVELS];	/* one more than each one's first user row, or 0 */
};

/* What we allocate. Other copies of the library know only of its first part. */
struct routed {
	struct snapmod handle;
	struct updates updates;
	scan_fn *scan;
	const u32 *numbers;	/* of a removable metric that it updates in the mapping, or NULL */
	struct windows windows;
	uint16_t guesses[SNAPMOD_MAX_ROWS];	/* one more than a row, or 0: see thread.c */
};

#pragma GCC visibility push(hidden)

/* route.c */
extern size_t libsnapmod_opener;
void libsnapmod_route(struct snapmod *s);
extern const struct updates libsnapmod_foreign_updates;
scan_fn libsnapmod_foreign_scan;

/* Each is in the file of its name. An update that is NULL is to go by ioctl. */
const struct updates *libsnapmod_helping_updates(const struct snapmod *s);
const struct updates *libsnapmod_epochs_updates(const struct snapmod *s);
extern const struct updates libsnapmod_seat_updates, libsnapmod_struct_updates;
scan_fn libsnapmod_struct_scan;
scan_fn *libsnapmod_helping_scan(const struct snapmod *s);
scan_fn *libsnapmod_epochs_scan(const struct snapmod *s);

/* windows.c */
bool libsnapmod_reach_row(struct snapmod *s, u32 row);
int libsnapmod_reach_used_rows(struct snapmod *s);

/* by_ioctl.c */
extern const struct updates libsnapmod_by_ioctl;
fallback_fn libsnapmod_scan_by_ioctl, libsnapmod_give_up;
int libsnapmod_reduce_by_ioctl(struct snapmod *s, struct snapmod_selection sel, u32 function,
			       u64 *out);

#pragma GCC visibility pop

/* If not, it is foreign: it may be shorter than ours, and its opener may be gone. */
static __always_inline bool opened_here(const struct snapmod *s)
{
	return likely(s->mappings[OPENER].size ==
		      __atomic_load_n(&libsnapmod_opener, __ATOMIC_RELAXED));
}

/*
 * Whether its rows are mapped only as they are needed. Releases would not see to that, so such a
 * handle does not say that it updates_epochs, and they go by ioctl. It has no rows of layout 1.
 */
static inline bool has_windows(const struct snapmod *s)
{
	return s->scans_epochs && !s->store.rows.used.bits;
}

static __always_inline const u32 *numbers_of(const struct snapmod *s)
{
	return ((const struct routed *)s)->numbers;
}

static inline bool is_removable(const struct snapmod *s)
{
	return s->config.flags & SNAPMOD_REMOVABLE;
}

static inline bool updates_epochs(const struct snapmod *s)
{
	return s->updates_epochs || (has_windows(s) && s->owners);
}

static __always_inline const struct updates *updates_of(const struct snapmod *s)
{
	return opened_here(s) ? &((const struct routed *)s)->updates : &libsnapmod_foreign_updates;
}

static __always_inline scan_fn *scan_of(const struct snapmod *s)
{
	return opened_here(s) ? ((const struct routed *)s)->scan : libsnapmod_foreign_scan;
}

/* Returns whether the mapping gave a view. */
static inline bool scan_in_mapping(struct snapmod *s, struct snapmod_selection sel, u64 *view)
{
	return !scan_of(s)(s, sel.indices, sel.first, sel.count, view, libsnapmod_give_up);
}

/* The words of a component, in code that was made for @size as protocol/shapes.h says. */
static __always_inline u32 words_at(const struct snapmod *s, u32 size)
{
	return size ?: s->config.words;
}

/* Whether @values are all the words of a component that exists. */
static __always_inline bool fits(const struct snapmod *s, u32 index, const u64 *values,
				 size_t count, u32 size)
{
	return likely(count == words_at(s, size)) && likely(index < s->config.components) &&
	       likely(values);
}

#endif
