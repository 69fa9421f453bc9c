// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Getting a writer's pages ahead of time. */
#include "thread.h"

#define LEAST_PAGE	4096UL

/* A load would make each page, but some arm64 processors would fault again at its first store. */
static void touch(void *row, size_t offset, size_t end)
{
	u32 zero = 0;

	OPTIMIZER_HIDE_VAR(zero);
	for (offset &= -LEAST_PAGE; offset < end; offset += LEAST_PAGE)
		__atomic_fetch_or((u32 *)(row + offset), zero, __ATOMIC_RELAXED);
}

int snapmod_prefault(struct snapmod *s, uint32_t first, size_t count)
{
	struct snapmod_row_map map = snapmod_whole_row(NULL, s->config.words);
	size_t start, end, distance;
	void *row;

	if (!updates_epochs(s) || (has_windows(s) && !opened_here(s)))
		return -EOPNOTSUPP;
	if (first > s->config.components || count > s->config.components - first)
		return -ERANGE;
	if (s->epochs.row && *s->epochs.state == WRITER_FORKED)
		return -EBADF;
	/* A row may have come free since the thread was last refused one. */
	libsnapmod_thread.backoff[s->hint] = 0;
	row = s->epochs.row ?: libsnapmod_find_row(s);
	if (!row)
		return -ENOSPC;
	start = snapmod_share_offset(map, first);
	end = snapmod_share_offset(map, first + count);
	distance = snapmod_saved_distance(&s->config) * sizeof(u64);
	touch(row, 0, snapmod_share_offset(map, 0));
	if (count) {
		touch(row, start, end);
		touch(row, start + distance, end + distance);
	}
	return 0;
}
