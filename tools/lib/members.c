// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Active sets. Joins and leaves go by ioctl, so that a file's close can end its memberships. */
#include "private.h"

int snapmod_join(struct snapmod *s, uint32_t member)
{
	return call_on_index(s, SNAPMOD_IOC_JOIN, member);
}

int snapmod_leave(struct snapmod *s, uint32_t member)
{
	if (is_roster(s))
		return libsnapmod_leave_seat(s, member);
	return call_on_index(s, SNAPMOD_IOC_LEAVE, member);
}

int snapmod_members(struct snapmod *s, uint64_t *bitmap, size_t length)
{
	struct snapmod_active_set set = { mapped_members(s), s->config.components };
	size_t words = howmany(s->config.components, 64);

	if (!set.bits || !bitmap || length < words)
		return call_for_array(s, SNAPMOD_IOC_MEMBERS, bitmap, length, words);
	snapmod_active_get(&set, bitmap);
	return 0;
}
