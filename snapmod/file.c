// SPDX-License-Identifier: GPL-2.0 OR MIT
/* An object's file and its ioctls. Each handler copies in, validates, acts, and copies out. */
#include <linux/anon_inodes.h>
#include <linux/module.h>

#include "file.h"
#include "ioctl.h"

/* Scans and updates of up to so many words need no allocation. */
#define STACK_WORDS	32

static int ioctl_info(struct snapmod *s, struct snapmod_ioctl io)
{
	struct snapmod_info info;

	snapmod_info(s, &info);
	return snapmod_copy_out(io, &info, sizeof(info));
}

static int ioctl_update(struct snapmod *s, struct snapmod_ioctl io, enum snapmod_op op)
{
	struct snapmod_update_args __user *user_args = io.user;
	bool returns_old = op == SNAPMOD_OP_ADD || op == SNAPMOD_OP_CMPXCHG;
	struct snapmod_update update = { .op = op, .wants_old = returns_old };
	struct snapmod_update_args args;
	struct snapmod_call call = {};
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

static int ioctl_update_words(struct snapmod *s, struct snapmod_ioctl io, enum snapmod_op op,
			      bool pairs)
{
	struct snapmod_update update = { .op = op };
	struct snapmod_call call = {};
	struct snapmod_words_args args;
	u64 small[STACK_WORDS];
	void *copy = small;
	size_t bytes;
	int err;

	err = snapmod_copy_in(io, &args, sizeof(args));
	if (err)
		return err;
	if (args.flags || args.reserved || args.count > SNAPMOD_MAX_WORDS)
		return -EINVAL;
	bytes = args.count * (pairs ? sizeof(struct snapmod_pair) : sizeof(u64));
	if (bytes > sizeof(small))
		copy = memdup_user(u64_to_user_ptr(args.address), bytes);
	else if (copy_from_user(small, u64_to_user_ptr(args.address), bytes))
		return -EFAULT;
	if (IS_ERR(copy))
		return PTR_ERR(copy);

	update.operand.words = pairs ? NULL : copy;
	update.operand.pairs = pairs ? copy : NULL;
	update.operand.count = args.count;
	err = snapmod_handle_update(s, &call, args.index, &update);
	if (copy != small)
		kfree(copy);
	return err;
}

/* @view has room for the scan and for its result, and @indices for its list. */
static int scan_through(struct snapmod *s, const struct snapmod_scan_args *args, u64 *view,
			u32 *indices)
{
	struct snapmod_call call = { .contended = args->flags & SNAPMOD_SCAN_CONTENDED };
	struct snapmod_selection sel = { .first = args->first, .count = args->count };
	const struct snapmod_config *config = &s->object->table.config;
	u32 words = config->words * (args->function ? 1 : sel.count);
	int err;

	if (!(args->flags & SNAPMOD_SCAN_RANGE)) {
		if (copy_from_user(indices, u64_to_user_ptr(args->indices),
				   array_size(sel.count, sizeof(*indices))))
			return -EFAULT;
		sel.indices = indices;
	}
	if (!args->function)
		err = snapmod_handle_scan(s, &call, sel, view);
	else if (config->function)
		err = snapmod_handle_function(s, &call, sel, args->function, view);
	else
		err = snapmod_handle_scan(s, &call, sel, view) ?:
		      snapmod_reduce_view(config, args->function, view, sel.count, view);
	if (err && err != -EOVERFLOW)
		return err;
	if (copy_to_user(u64_to_user_ptr(args->values), view, array_size(words, sizeof(*view))))
		return -EFAULT;
	return err;
}

static int check_scan(const struct snapmod_table *table, const struct snapmod_scan_args *args)
{
	int err = snapmod_table_check_count(table, args->count);

	if (args->flags & ~(SNAPMOD_SCAN_RANGE | SNAPMOD_SCAN_CONTENDED) || args->reserved ||
	    (args->flags & SNAPMOD_SCAN_RANGE ? args->indices : args->first))
		return -EINVAL;
	if (err)
		return err;
	if (args->function)
		return snapmod_reduction_check(&table->config, args->function, args->count,
					       args->length);
	return args->length < args->count * table->config.words ? -EMSGSIZE : 0;
}

static int ioctl_scan(struct snapmod *s, struct snapmod_ioctl io)
{
	struct snapmod_scan_args args;
	size_t words;
	u64 *view;
	int err;

	err = snapmod_copy_in(io, &args, sizeof(args)) ?: check_scan(&s->object->table, &args);
	if (err)
		return err;
	words = max(args.count, 1U) * s->object->table.config.words;
	if (words <= STACK_WORDS) {
		u64 small_view[STACK_WORDS];
		u32 small_indices[STACK_WORDS];

		return scan_through(s, &args, small_view, small_indices);
	}
	view = kvmalloc(words * sizeof(u64) + args.count * sizeof(u32), SNAPMOD_GFP_LARGE);
	if (!view)
		return -ENOMEM;
	err = scan_through(s, &args, view, (u32 *)&view[words]);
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

static int claim_row(struct snapmod *s, u32 must_be_zero)
{
	struct snapmod_object *object = s->object;
	int row;

	if (must_be_zero)
		return -EINVAL;
	if (!snapmod_has_rows(&object->table.config))
		return -EOPNOTSUPP;
	if (!s->writable)
		return -EBADF;
	row = snapmod_owners_claim(&object->owners);
	return row < 0 ? row : snapmod_table_open_user_row(&object->table, row) ?: row;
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

static int get_bounds(struct snapmod *s, u64 *bounds, size_t length)
{
	return snapmod_bounds(s, (s64 *)bounds, length);
}

/* @get fills in @words words, if there is room for them. */
static int ioctl_get_array(struct snapmod *s, struct snapmod_ioctl io, size_t words,
			   int (*get)(struct snapmod *s, u64 *array, size_t length))
{
	struct snapmod_array_args args;
	u64 *array;
	int err;

	err = snapmod_copy_in(io, &args, sizeof(args));
	if (err)
		return err;
	if (args.flags)
		return -EINVAL;

	array = kmalloc_array(words, sizeof(*array), GFP_KERNEL_ACCOUNT);
	if (!array)
		return -ENOMEM;
	err = get(s, array, args.length);
	if (!err && copy_to_user(u64_to_user_ptr(args.address), array, words * sizeof(*array)))
		err = -EFAULT;
	kfree(array);
	return err;
}

/* With no @get, this sets a label. */
static int ioctl_text(struct snapmod *s, struct snapmod_ioctl io,
		      int (*get)(struct snapmod *s, u32 index, char *text))
{
	struct snapmod_text_args args;
	int err = snapmod_copy_in(io, &args, sizeof(args));

	if (err)
		return err;
	if (args.flags)
		return -EINVAL;
	if (!get)
		return snapmod_set_label(s, args.index, args.text);
	return get(s, args.index, args.text) ?: snapmod_copy_out(io, &args, sizeof(args));
}

static long file_ioctl(struct file *file, unsigned int cmd, unsigned long arg)
{
	struct snapmod_ioctl io = snapmod_ioctl(cmd, arg);
	struct snapmod *s = file->private_data;
	const struct snapmod_table *table = &s->object->table;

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
		return ioctl_get_array(s, io, snapmod_active_words(&table->members),
				       snapmod_members);
	case SNAPMOD_CALL(SNAPMOD_IOC_SET_WORDS):
		return ioctl_update_words(s, io, SNAPMOD_OP_SET, false);
	case SNAPMOD_CALL(SNAPMOD_IOC_ADD_WORDS):
		return ioctl_update_words(s, io, SNAPMOD_OP_ADD, false);
	case SNAPMOD_CALL(SNAPMOD_IOC_ADD_PAIRS):
		return ioctl_update_words(s, io, SNAPMOD_OP_ADD, true);
	case SNAPMOD_CALL(SNAPMOD_IOC_OBSERVE):
		return ioctl_update(s, io, SNAPMOD_OP_OBSERVE);
	case SNAPMOD_CALL(SNAPMOD_IOC_CLAIM_ROW):
		return ioctl_on_index(s, io, claim_row);
	case SNAPMOD_CALL(SNAPMOD_IOC_BOUNDS):
		return ioctl_get_array(s, io, table->buckets.count, get_bounds);
	case SNAPMOD_CALL(SNAPMOD_IOC_FIELD):
		return ioctl_text(s, io, snapmod_field);
	case SNAPMOD_CALL(SNAPMOD_IOC_LABEL):
		return ioctl_text(s, io, snapmod_label);
	case SNAPMOD_CALL(SNAPMOD_IOC_SET_LABEL):
		return ioctl_text(s, io, NULL);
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
