// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Getting a writer's pages ahead of time. A load by the writer is enough to make one. */
#include "thread.h"

#define LEAST_PAGE	4096UL

static void touch(const void *row, size_t offset, size_t end)
{
	for (offset &= -LEAST_PAGE; offset < end; offset += LEAST_PAGE)
		__atomic_load_n((const char *)row + offset, __ATOMIC_RELAXED);
}

int snapmod_prefault(struct snapmod *s, uint32_t first, size_t count)
{
	struct snapmod_row_map map = snapmod_whole_row(NULL, s->config.words);
	size_t start, end, distance;
	void *row;

	if (!updates_epochs(s))
		return -EOPNOTSUPP;
	if (first > s->config.components || count > s->config.components - first)
		return -ERANGE;
	if (s->epochs.row && *s->epochs.state == WRITER_FORKED)
		return -EBADF;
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
