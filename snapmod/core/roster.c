// SPDX-License-Identifier: GPL-2.0 OR MIT
/* What ioctls and kernel code both do with a roster's seat. */
#include "checks.h"
#include "roster.h"

static int check_seat(const struct snapmod_handle *handle, u32 *seat)
{
	return snapmod_check_update(&handle->table->config, snapmod_is_roster(handle->table), seat);
}

/* 0 if the caller can have no such seat. */
static u64 own_token(struct snapmod_handle *handle, u32 seat, unsigned int how)
{
	if (how & SNAPMOD_SLEEPING)
		return snapmod_seats_own_token(handle->table, seat, handle);
	return READ_ONCE(handle->holder.token);
}

int snapmod_roster_set(struct snapmod_handle *handle, u32 seat, u64 value, unsigned int how)
{
	int err = check_seat(handle, &seat);

	if (unlikely(err))
		return err;
	return snapmod_seats_set(handle->table, seat, own_token(handle, seat, how), value, how);
}

int snapmod_roster_leave(struct snapmod_handle *handle, u32 seat, unsigned int how)
{
	struct snapmod_table *table = handle->table;
	int err = handle->writable ? check_seat(handle, &seat) : -EBADF;

	if (!err)
		err = snapmod_seats_leave(table, seat, own_token(handle, seat, how));
	if (!err)
		table->ops->help(table, seat);
	return err;
}

int snapmod_roster_pid(struct snapmod_handle *handle, u32 seat)
{
	int err = check_seat(handle, &seat);

	return err ? err : snapmod_seats_pid(handle->table, seat);
}
