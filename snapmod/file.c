// SPDX-License-Identifier: GPL-2.0 OR MIT
/* An object's file and its ioctls. Each handler copies in, validates, acts, and copies out. */
#include <linux/anon_inodes.h>
#include <linux/module.h>

#include "file.h"
#include "ioctl.h"

/* Scans up to this size need no allocation. */
#define STACK_SCAN	32

static int ioctl_info(struct snapmod *s, struct snapmod_ioctl io)
{
	struct snapmod_info info;

	snapmod_info(s, &info);
	return snapmod_copy_out(io, &info, sizeof(info));
}

static int ioctl_update(struct snapmod *s, struct snapmod_ioctl io, enum snapmod_op op)
{
	struct snapmod_update_args __user *user_args = io.user;
	struct snapmod_update update = { .op = op };
	struct snapmod_update_args args;
	struct snapmod_call call = {};
	bool returns_old = op != SNAPMOD_OP_SET;
	int err;

	err = snapmod_copy_in(io, &args, sizeof(args));
	if (err)
		return err;
	if (args.flags || (args.expected && op != SNAPMOD_OP_CMPXCHG))
		return -EINVAL;
	/* Find out now, while nothing has changed, if the result cannot be stored. */
	if (returns_old && put_user(args.old, &user_args->old))
		return -EFAULT;

	update.value = args.value;
	update.expected = args.expected;
	err = snapmod_handle_update(s, &call, args.index, &update);
	if (err || !returns_old)
		return err;
	return put_user(update.old, &user_args->old);
}

/* @view and @indices each have room for the whole scan. */
static int scan_through(struct snapmod *s, const struct snapmod_scan_args *args, u64 *view,
			u32 *indices)
{
	struct snapmod_selection sel = { .first = args->first, .count = args->count };
	struct snapmod_call call = { .contended = args->flags & SNAPMOD_SCAN_CONTENDED };
	int err;

	if (!(args->flags & SNAPMOD_SCAN_RANGE)) {
		if (copy_from_user(indices, u64_to_user_ptr(args->indices),
				   array_size(sel.count, sizeof(*indices))))
			return -EFAULT;
		sel.indices = indices;
	}
	err = snapmod_handle_scan(s, &call, sel, view);
	if (err)
		return err;
	if (copy_to_user(u64_to_user_ptr(args->values), view, array_size(sel.count, sizeof(*view))))
		return -EFAULT;
	return 0;
}

static int ioctl_scan(struct snapmod *s, struct snapmod_ioctl io)
{
	struct snapmod_scan_args args;
	u64 *view;
	int err;

	err = snapmod_copy_in(io, &args, sizeof(args));
	if (err)
		return err;
	if (args.flags & ~(SNAPMOD_SCAN_RANGE | SNAPMOD_SCAN_CONTENDED) ||
	    (args.flags & SNAPMOD_SCAN_RANGE ? args.indices : args.first))
		return -EINVAL;
	err = snapmod_table_check_count(&s->object->table, args.count);
	if (err)
		return err;
	if (args.length < args.count)
		return -EMSGSIZE;

	if (args.count <= STACK_SCAN) {
		u64 small_view[STACK_SCAN];
		u32 small_indices[STACK_SCAN];

		return scan_through(s, &args, small_view, small_indices);
	}
	view = kvmalloc_array(args.count, sizeof(u64) + sizeof(u32), SNAPMOD_GFP_LARGE);
	if (!view)
		return -ENOMEM;
	err = scan_through(s, &args, view, (u32 *)&view[args.count]);
	kvfree(view);
	return err;
}

static int help(struct snapmod *s, u32 index)
{
	struct snapmod_call call = {};
	int err = s->writable ? snapmod_table_help(&s->object->table, &call, index) : -EBADF;

	snapmod_object_count(s->object, &call);
	return err;
}

static int ioctl_on_index(struct snapmod *s, struct snapmod_ioctl io,
			  int (*act)(struct snapmod *s, u32 index))
{
	struct snapmod_index_args args;
	int err = snapmod_copy_in(io, &args, sizeof(args));

	if (err)
		return err;
	return args.flags ? -EINVAL : act(s, args.index);
}

static int ioctl_members(struct snapmod *s, struct snapmod_ioctl io)
{
	size_t bytes = snapmod_active_bytes(&s->object->table.members);
	struct snapmod_members_args args;
	u64 *bitmap;
	int err;

	err = snapmod_copy_in(io, &args, sizeof(args));
	if (err)
		return err;
	if (args.flags)
		return -EINVAL;

	bitmap = kmalloc(bytes, GFP_KERNEL_ACCOUNT);
	if (!bitmap)
		return -ENOMEM;
	err = snapmod_members(s, bitmap, args.length);
	if (!err && copy_to_user(u64_to_user_ptr(args.bitmap), bitmap, bytes))
		err = -EFAULT;
	kfree(bitmap);
	return err;
}

static long file_ioctl(struct file *file, unsigned int cmd, unsigned long arg)
{
	struct snapmod_ioctl io = snapmod_ioctl(cmd, arg);
	struct snapmod *s = file->private_data;

	switch (SNAPMOD_CALL(cmd)) {
	case SNAPMOD_CALL(SNAPMOD_IOC_INFO):
		return ioctl_info(s, io);
	case SNAPMOD_CALL(SNAPMOD_IOC_SET):
		return ioctl_update(s, io, SNAPMOD_OP_SET);
	case SNAPMOD_CALL(SNAPMOD_IOC_ADD):
		return ioctl_update(s, io, SNAPMOD_OP_ADD);
	case SNAPMOD_CALL(SNAPMOD_IOC_CMPXCHG):
		return ioctl_update(s, io, SNAPMOD_OP_CMPXCHG);
	case SNAPMOD_CALL(SNAPMOD_IOC_SCAN):
		return ioctl_scan(s, io);
	case SNAPMOD_CALL(SNAPMOD_IOC_HELP):
		return ioctl_on_index(s, io, help);
	case SNAPMOD_CALL(SNAPMOD_IOC_JOIN):
		return ioctl_on_index(s, io, snapmod_join);
	case SNAPMOD_CALL(SNAPMOD_IOC_LEAVE):
		return ioctl_on_index(s, io, snapmod_leave);
	case SNAPMOD_CALL(SNAPMOD_IOC_MEMBERS):
		return ioctl_members(s, io);
	default:
		return -ENOTTY;
	}
}

static int file_release(struct inode *inode, struct file *file)
{
	snapmod_put(file->private_data);
	return 0;
}

static const struct file_operations object_fops = {
	.owner		= THIS_MODULE,
	.unlocked_ioctl	= file_ioctl,
	.compat_ioctl	= compat_ptr_ioctl,
	.mmap		= snapmod_file_mmap,
	.release	= file_release,
};

/* Treats @object as snapmod_handle_new() does. */
struct file *snapmod_file_new(struct snapmod_object *object, bool writable)
{
	struct snapmod *s = snapmod_handle_new(object, writable);
	struct file *file;

	if (IS_ERR(s))
		return ERR_CAST(s);
	/* The file's mode is what keeps mmap() and mprotect() from giving a reader write access. */
	file = anon_inode_getfile("[snapmod]", &object_fops, s, writable ? O_RDWR : O_RDONLY);
	if (IS_ERR(file))
		snapmod_put(s);
	return file;
}
