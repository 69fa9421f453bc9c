// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Mapping the rows of a counter of epochs as they are needed, with no lock.
 *
 * window	One mapping of neighbouring rows. It lasts as long as the handle.
 * level	Which of the five windows of user rows it is. That of level k lies within one
 *		aligned run of 4^(k + 1) rows, so the last has room for all.
 * reach	To give a row its address in the handle's list, where it was NULL.
 *
 *	user rows	0    4              16                           64
 *	windows		| 0  | 1            | 2                          | ...
 *
 * A row goes in the lowest level that has it, or that is still free. That level's place is agreed
 * first, by a CAS, and then anyone who needs the window may map it. So nobody waits, not even a
 * signal handler for the thread that it has interrupted.
 *
 * There are so few windows since any release may close the handle, and it unmaps only what it
 * finds in the handle's mappings. The first of those has the block, and the second the kernel rows.
 */
#include "route.h"

#define KERNEL_WINDOW	1
#define USER_WINDOWS	2
/* A smaller window would save less than its mapping costs. */
#define LEAST_WINDOW	(128 * 1024)

static_assert(USER_WINDOWS + WINDOW_LEVELS == OPENER, "each window has one of the mappings");
static_assert(1U << 2 * WINDOW_LEVELS == SNAPMOD_MAX_ROWS, "the last level has every row");

static struct windows *windows_of(struct snapmod *s)
{
	return &((struct routed *)s)->windows;
}

/* Rows @first to @end - 1, as mapping @number. Returns NULL if that is refused. */
static void *map_window(struct snapmod *s, u32 number, u32 first, u32 end)
{
	const struct windows *windows = windows_of(s);
	struct snapmod_region rows = { windows->offset + first * windows->row_size,
				       (end - first) * windows->row_size };
	/* Pairs with the CAS below. */
	void *ours, *mapped = __atomic_load_n(&s->mappings[number].address, __ATOMIC_ACQUIRE);
	int saved = errno;

	if (mapped)
		return mapped;
	ours = libsnapmod_map_region(s->fd, &rows, number != KERNEL_WINDOW && windows->writable);
	errno = saved;
	if (!ours)
		return NULL;
	__atomic_store_n(&s->mappings[number].size, rows.size, __ATOMIC_RELAXED);
	/* Pairs with the load above, and with fork(): a mapping that is there has its size. */
	if (__atomic_compare_exchange_n(&s->mappings[number].address, &mapped, ours, false,
					__ATOMIC_ACQ_REL, __ATOMIC_ACQUIRE))
		return ours;
	libsnapmod_unmap_region(ours, rows.size);
	return mapped;
}

static u32 span_of(u32 level)
{
	return 4U << 2 * level;
}

/* Returns the first row of @level's window, which is @wanted if the level was free. */
static u32 place_window(struct windows *windows, u32 level, u32 wanted)
{
	u32 placed = 0;

	if (__atomic_compare_exchange_n(&windows->places[level], &placed, wanted + 1, false,
					__ATOMIC_RELAXED, __ATOMIC_RELAXED))
		return wanted;
	return placed - 1;
}

/* Returns the level of @row's window, whose user rows are *@first to *@end - 1. */
static u32 find_window(struct snapmod *s, u32 row, u32 *first, u32 *end)
{
	struct windows *windows = windows_of(s);
	u32 level = 0, mapped = 0;	/* lower levels have all the rows below this */

	while (level < WINDOW_LEVELS - 1 && span_of(level) * windows->row_size < LEAST_WINDOW)
		level++;
	for (;; level++) {
		*first = place_window(windows, level, MAX(row & -span_of(level), mapped));
		*end = MIN((*first | (span_of(level) - 1)) + 1, s->config.max_rows);
		if (*first <= row && row < *end)
			return level;
		if (*first <= mapped)
			mapped = MAX(mapped, *end);
	}
}

static bool has_address(const struct snapmod *s, u32 row)
{
	return __atomic_load_n(&s->epochs.store.rows[row], __ATOMIC_RELAXED);
}

/* For a handle with windows that this copy opened. Returns false if there is no mapping. */
bool libsnapmod_reach_row(struct snapmod *s, u32 row)
{
	struct snapmod_epoch_store *store = &s->epochs.store;
	u32 first = 0, end = store->whole_rows, number = KERNEL_WINDOW;
	struct snapmod_epoch_row *none = NULL;
	void *window;

	if (has_address(s, row))
		return true;
	if (row >= store->whole_rows) {
		number = USER_WINDOWS + find_window(s, row - store->whole_rows, &first, &end);
		first += store->whole_rows;
		end += store->whole_rows;
	}
	window = map_window(s, number, first, end);
	if (!window)
		return false;
	/* A CAS, so that an address is stored only once, and its readers need no more care. */
	__atomic_compare_exchange_n(&store->rows[row], &none,
				    window + (row - first) * windows_of(s)->row_size, false,
				    __ATOMIC_RELAXED, __ATOMIC_RELAXED);
	return true;
}

/* For any handle. Returns how many used rows had no address, or -ENOMEM if one still has none. */
int libsnapmod_reach_used_rows(struct snapmod *s)
{
	struct snapmod_active_cursor cursor = {};
	int reached = 0;
	u32 row;

	if (!has_windows(s) || !opened_here(s))
		return 0;
	while (snapmod_active_next(&s->epochs.store.used, &cursor, &row)) {
		reached += !has_address(s, row);
		if (!libsnapmod_reach_row(s, row))
			return -ENOMEM;
	}
	return reached;
}
