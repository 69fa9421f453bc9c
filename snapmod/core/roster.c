// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Making a roster or opening it, as metric.c does a metric, and what ioctls and kernel code
 * both do with a seat.
 */
#include "checks.h"
#include "names.h"
#include "roster.h"

/* One with callbacks could be shared only with their owner pinned. */
static bool is_roster(const struct snapmod_object *object)
{
	return snapmod_is_roster(object->table) && !object->callbacks.owner;
}

static int check_user(const struct snapmod_object *object, u32 mode)
{
	if (!snapmod_name_permits(object, true))
		return -EACCES;
	if (snapmod_name_is_trusted(object))
		return 0;
	return snapmod_mode_shares(mode) && mode == object->mode ? 0 : -EEXIST;
}

/* Returns as snapmod_name_share() does, but only a roster that the caller asked for. */
static struct snapmod_object *share(const char *name, struct snapmod_object *fresh, u32 seats,
				    u32 mode, bool by_kernel)
{
	u32 usual_mode = by_kernel ? 0400 : 0600;
	struct snapmod_object *object;
	int err;

	object = snapmod_name_share(name, fresh, mode ? mode : usual_mode, is_roster);
	if (IS_ERR_OR_NULL(object))
		return object;
	err = by_kernel ? 0 : check_user(object, mode);
	if (!err && object->table->config.components != seats)
		err = -EEXIST;
	if (!err)
		return object;
	if (by_kernel)
		snapmod_name_withdraw(object);
	snapmod_object_put(object);
	return ERR_PTR(err);
}

static struct snapmod_object *make(u32 seats, bool by_kernel)
{
	struct snapmod_shape shape = {
		.config = { .kind = SNAPMOD_KIND_ROSTER, .components = seats },
		.by_kernel = by_kernel,
	};
	struct snapmod_object *object = snapmod_object_create(&shape);

	if (IS_ERR(object) || !by_kernel || !snapmod_object_admit_kernel(object))
		return object;
	snapmod_object_put(object);
	return ERR_PTR(-ENOMEM);
}

/* @name is whole, or empty for none. With *@is_new, snapmod_roster_publish() is to follow. */
struct snapmod_handle *snapmod_roster_open(const char *name, u32 seats, u32 mode, bool by_kernel,
					   bool *is_new)
{
	struct snapmod_object *object = NULL;

	if (!seats || mode & ~0777)
		return ERR_PTR(-EINVAL);
	if (seats > SNAPMOD_MAX_MEMBERS)
		return ERR_PTR(-E2BIG);
	if (!by_kernel && strstarts(name, SNAPMOD_KERNEL_PREFIX))
		return ERR_PTR(-EPERM);
	if (*name)
		object = share(name, NULL, seats, mode, by_kernel);
	*is_new = *name && !object;
	if (!object)
		return snapmod_handle_new(make(seats, by_kernel), true);
	return snapmod_handle_of_share(object, by_kernel);
}

/* For a new handle that nothing else can reach yet. */
int snapmod_roster_publish(struct snapmod_handle *handle, const char *name, u32 mode)
{
	struct snapmod_object *fresh = handle->object;

	return snapmod_handle_settle(handle, share(name, fresh, fresh->table->config.components,
						   mode, fresh->by_kernel));
}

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
