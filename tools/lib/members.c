// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Active sets. These go by ioctl, so that the kernel can end a dead process's memberships. */
#include "private.h"

int snapmod_join(struct snapmod *s, uint32_t member)
{
	return call_on_index(s, SNAPMOD_IOC_JOIN, member);
}

int snapmod_leave(struct snapmod *s, uint32_t member)
{
	return call_on_index(s, SNAPMOD_IOC_LEAVE, member);
}

int snapmod_members(struct snapmod *s, uint64_t *bitmap, size_t length)
{
	return call_for_array(s, SNAPMOD_IOC_MEMBERS, bitmap, length,
			      howmany(s->config.components, 64));
}
