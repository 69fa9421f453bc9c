// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The ioctls on a roster. */
#include "checks.h"
#include "ioctl.h"
#include "ioctl_args.h"
#include "roster.h"

int snapmod_ioctl_enter(struct snapmod_handle *handle, struct snapmod_io io)
{
	struct snapmod_enter_args __user *user_args = io.user;
	struct snapmod_table *table = handle->table;
	struct snapmod_enter_args args;
	struct snapmod_holder *holder;
	int seat, err = snapmod_copy_in(io, &args, sizeof(args), LEAST_ENTER_ARGS);
	u64 token;

	if (err)
		return err;
	if (args.flags || args.reserved)
		return -EINVAL;
	/* Find out now, while nothing has changed, if the result cannot be stored. */
	if (put_user(args.token, &user_args->token))
		return -EFAULT;
	if (!snapmod_is_roster(table))
		return -EOPNOTSUPP;
	if (!handle->writable)
		return -EBADF;
	/* The seat would be its parent's, and outlast it. */
	if (snapmod_in_vfork_child())
		return -EPERM;

	holder = snapmod_holder_lock(handle, args.holder);
	if (IS_ERR(holder))
		return PTR_ERR(holder);
	seat = snapmod_seats_enter(table, holder, args.value);
	token = READ_ONCE(holder->token);
	snapmod_holder_unlock();
	if (seat < 0)
		return seat;

	err = put_user(token, &user_args->token);
	if (err)
		snapmod_seats_leave(table, seat, token);
	table->ops->help(table, seat);
	return err ? err : seat;
}

static int reduce(struct snapmod_table *table, u32 function, u64 __user *out)
{
	struct snapmod_tally tally = { .function = function };
	int err = snapmod_seats_scan(table, &tally, SNAPMOD_SLEEPING);
	u64 result = 0;

	if (err)
		return err;
	err = snapmod_tally_end(&tally, &result);
	if (err != -ENODATA && copy_to_user(out, &result, sizeof(result)))
		return -EFAULT;
	return err;
}

static int list(struct snapmod_table *table, struct snapmod_member __user *out, u32 length)
{
	struct snapmod_tally tally = { .room = min(length, table->config.components) };
	size_t bytes = (tally.room ? tally.room : 1) * sizeof(*out);
	int result;

	tally.list = snapmod_loan(bytes);
	if (!tally.list)
		return -ENOMEM;
	result = snapmod_seats_scan(table, &tally, SNAPMOD_SLEEPING);
	if (!result)
		result = snapmod_tally_end(&tally, NULL);
	if (result > 0 && copy_to_user(out, tally.list, result * sizeof(*out)))
		result = -EFAULT;
	snapmod_repay(tally.list, bytes);
	return result;
}

int snapmod_ioctl_scan_members(struct snapmod_handle *handle, struct snapmod_io io)
{
	struct snapmod_table *table = handle->table;
	struct snapmod_members_args args;
	int err = snapmod_copy_in(io, &args, sizeof(args), LEAST_MEMBERS_ARGS);
	void __user *out;

	if (err)
		return err;
	if (args.flags || args.reserved)
		return -EINVAL;
	out = u64_to_user_ptr(args.address);
	if (!args.function) {
		err = snapmod_check_scan_members(&table->config, args.address, args.length);
		return err ? err : list(table, out, args.length);
	}
	err = snapmod_check_reduce_members(&table->config, args.function, args.address);
	if (err)
		return err;
	return args.length ? reduce(table, args.function, out) : -EMSGSIZE;
}
