// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Loads and replaces in the kernel. Both read by a scan, which gets help: the kernel must give up
 * at some point, and busy writers of a large struct could spoil any number of plain rounds.
 */
#include <snapmod/engines/lane.h>
#include <snapmod/protocol/helping_struct.h>

#include "structs.h"

/* With @compares, this gives -EAGAIN if @value was not what it found. */
static int read_in_lane(struct snapmod_table *table, u32 index, void *value, size_t size,
			bool compares)
{
	int err, lane = snapmod_lane_enter();
	u64 *found;

	if (lane < 0)
		return lane;
	err = table->ops->scan_in_lane(table, lane, snapmod_select(NULL, index, 1), &found);
	if (!err && !compares)
		memcpy(value, found, size);
	else if (!err && snapmod_replace_fails(value, found, size))
		err = -EAGAIN;
	snapmod_lane_exit();
	return err;
}

int snapmod_do_load(struct snapmod_table *table, u32 index, void *value, size_t size)
{
	return read_in_lane(table, index, value, size, false);
}

static int compare_sleeping(struct snapmod_table *table, u32 index, void *expected, size_t size,
			    u64 *found)
{
	int err = table->ops->scan(table, snapmod_select(NULL, index, 1), found, SNAPMOD_SLEEPING);

	if (!err && snapmod_replace_fails(expected, found, size))
		return -EAGAIN;
	/* A scan's own -EAGAIN says that it could get no help, and so costs only this try. */
	if (err && err != -EAGAIN)
		return err;
	return snapmod_yield() ? 0 : -EINTR;
}

int snapmod_do_replace(struct snapmod_table *table, u32 index, void *expected, const void *value,
		       size_t size, u64 *room)
{
	unsigned int how = room ? SNAPMOD_SLEEPING : SNAPMOD_ATOMIC;
	u32 tries;

	for (tries = 0; tries < SNAPMOD_PAUSED_TRIES || !READ_ONCE(table->untrusted); tries++) {
		int result = table->ops->try_replace(table, index, expected, value, size, how);

		if (result)
			return min(result, 0);
		/* Each read may run to the cap on rounds, so one who holds the CPU makes few. */
		if (!room && tries & (tries - 1))
			continue;
		result = room ? compare_sleeping(table, index, expected, size, room) :
				read_in_lane(table, index, expected, size, true);
		if (result)
			return result;
	}
	return -ETIMEDOUT;
}
