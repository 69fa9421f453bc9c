// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The ioctls on an object.
 *
 * barrier_nospec() does nothing on arm64, so each number from user space that
 * will be an index is also bounded against speculation, in the kernel's copy.
 */
#include <snapmod/engines/stats.h>

#include "ioctl.h"
#include "ioctl_args.h"
#include "roster.h"
#include "structs.h"
#include "updates.h"

/* Arrays of up to so many words need no allocation. */
#define STACK_WORDS	32

/* The kernel's copy of an array. */
struct array {
	void *at;
	size_t bytes;
	u64 small[STACK_WORDS + STACK_WORDS / 2];
};

/* array_put() follows if this succeeds. */
static int array_get(struct array *array, size_t bytes)
{
	array->bytes = bytes;
	array->at = bytes <= sizeof(array->small) ? array->small : snapmod_loan(bytes);
	return array->at ? 0 : -ENOMEM;
}

static void array_put(struct array *array)
{
	if (array->at != array->small)
		snapmod_repay(array->at, array->bytes);
}

/* array_get(), and fill it from user space. */
static int array_copy_in(struct array *array, u64 address, size_t bytes)
{
	if (array_get(array, bytes))
		return -ENOMEM;
	if (!copy_from_user(array->at, u64_to_user_ptr(address), bytes))
		return 0;
	array_put(array);
	return -EFAULT;
}

static int ioctl_info(struct snapmod_handle *handle, struct snapmod_io io)
{
	struct snapmod_info info;

	snapmod_handle_info(handle, &info);
	return snapmod_copy_out(io, &info, sizeof(info), LEAST_INFO);
}

static int update(struct snapmod_handle *handle, unsigned int call,
		  const struct snapmod_update_args *args, u64 *old)
{
	struct snapmod_table *table = handle->table;

	switch (call) {
	case SNAPMOD_CALL(SNAPMOD_IOC_SET):
		if (snapmod_is_roster(table))
			return snapmod_roster_set(handle, args->index, args->value,
						  SNAPMOD_SLEEPING);
		return snapmod_do_set(table, args->index, args->value, SNAPMOD_SLEEPING);
	case SNAPMOD_CALL(SNAPMOD_IOC_ADD):
		return snapmod_do_fetch_add(table, args->index, args->value, old, SNAPMOD_SLEEPING);
	case SNAPMOD_CALL(SNAPMOD_IOC_CMPXCHG):
		return snapmod_do_cmpxchg(table, args->index, args->expected, args->value, old,
					  SNAPMOD_SLEEPING);
	default:
		return snapmod_do_observe(table, args->index, args->value, SNAPMOD_SLEEPING);
	}
}

static int ioctl_update(struct snapmod_handle *handle, struct snapmod_io io, unsigned int call)
{
	bool compares = call == SNAPMOD_CALL(SNAPMOD_IOC_CMPXCHG);
	bool returns_old = compares || call == SNAPMOD_CALL(SNAPMOD_IOC_ADD);
	struct snapmod_update_args __user *user_args = io.user;
	struct snapmod_update_args args;
	u64 old = 0;
	int err;

	err = snapmod_copy_in(io, &args, sizeof(args), LEAST_UPDATE_ARGS);
	if (err)
		return err;
	if (args.flags || (args.expected && !compares))
		return -EINVAL;
	/* Find out now, while nothing has changed, if the result cannot be stored. */
	if (returns_old && put_user(args.old, &user_args->old))
		return -EFAULT;
	if (!handle->writable)
		return -EBADF;

	err = update(handle, call, &args, &old);
	if (err || !returns_old)
		return err;
	return put_user(old, &user_args->old);
}

static int update_array(struct snapmod_table *table, unsigned int call, u32 index, void *array,
			u32 count)
{
	switch (call) {
	case SNAPMOD_CALL(SNAPMOD_IOC_SET_WORDS):
		return snapmod_do_set_words(table, index, array, count, SNAPMOD_SLEEPING);
	case SNAPMOD_CALL(SNAPMOD_IOC_ADD_WORDS):
		return snapmod_do_add_words(table, index, array, count, SNAPMOD_SLEEPING);
	default:
		return snapmod_do_add_pairs(table, index, array, count, true, SNAPMOD_SLEEPING);
	}
}

static int ioctl_update_array(struct snapmod_handle *handle, struct snapmod_io io,
			      unsigned int call, size_t element_size)
{
	struct snapmod_words_args args;
	struct array array;
	int err;

	err = snapmod_copy_in(io, &args, sizeof(args), LEAST_WORDS_ARGS);
	if (err)
		return err;
	if (args.flags || args.reserved || args.count > SNAPMOD_MAX_WORDS)
		return -EINVAL;
	err = array_copy_in(&array, args.address, args.count * element_size);
	if (err)
		return err;
	if (handle->writable)
		err = update_array(handle->table, call, args.index, array.at, args.count);
	else
		err = -EBADF;
	array_put(&array);
	return err;
}

static int ioctl_batch(struct snapmod_handle *handle, struct snapmod_io io)
{
	struct snapmod_batch_args args;
	struct array array;
	int err;

	err = snapmod_copy_in(io, &args, sizeof(args), LEAST_BATCH_ARGS);
	if (err)
		return err;
	if (args.flags)
		return -EINVAL;
	if (!handle->writable)
		return -EBADF;
	err = snapmod_check_batch_size(handle->table->ops->batch, args.count);
	if (err)
		return err;
	args.count = array_index_nospec(args.count, SNAPMOD_MAX_BATCH + 1);
	err = array_copy_in(&array, args.changes, args.count * sizeof(struct snapmod_change));
	if (err == -ENOMEM)
		snapmod_count_refusal(handle->table);
	if (err)
		return err;
	err = snapmod_do_batch(handle->table, array.at, args.count, true, SNAPMOD_SLEEPING);
	array_put(&array);
	return err;
}

/* @copies has room for three structs: the one that is found, the expected one, and the new one. */
static int replace_through(struct snapmod_table *table, const struct snapmod_replace_args *args,
			   u64 *copies)
{
	u64 *expected = copies + table->config.words, *value = expected + table->config.words;
	void __user *user_expected = u64_to_user_ptr(args->expected);
	size_t size = snapmod_struct_size(&table->config);
	int err;

	if (copy_from_user(expected, user_expected, size) ||
	    copy_from_user(value, u64_to_user_ptr(args->value), size))
		return -EFAULT;
	err = snapmod_do_replace(table, args->index, expected, value, size, copies);
	return err == -EAGAIN && copy_to_user(user_expected, expected, size) ? -EFAULT : err;
}

static int ioctl_replace(struct snapmod_handle *handle, struct snapmod_io io)
{
	struct snapmod_table *table = handle->table;
	struct snapmod_replace_args args;
	struct array array;
	int err;

	err = snapmod_copy_in(io, &args, sizeof(args), LEAST_REPLACE_ARGS);
	if (err)
		return err;
	if (args.flags || args.reserved)
		return -EINVAL;
	err = snapmod_check_struct(&table->config, &args.index, args.expected && args.value,
				   args.size);
	if (err)
		return err;
	if (!handle->writable)
		return -EBADF;
	if (array_get(&array, 3 * table->config.words * sizeof(u64)))
		return -ENOMEM;
	err = replace_through(table, &args, array.at);
	array_put(&array);
	return err;
}

/* For a selection that has passed its check. @indices is its list, if it has one. */
static struct snapmod_selection bound_selection(const struct snapmod_config *config,
						struct snapmod_selection sel, u32 *indices)
{
	u32 i, components = config->components;

	if (!sel.indices) {
		sel.count = array_index_nospec(sel.count, components + 1);
		sel.first = array_index_nospec(sel.first, components - sel.count + 1);
		return sel;
	}
#pragma GCC unroll 8
	for (i = 0; i < sel.count; i++)
		indices[i] = snapmod_bound_index(config, indices[i]);
	return sel;
}

/* @view has room for the scan and for its result, and @indices for its list. */
static int scan_through(struct snapmod_table *table, const struct snapmod_scan_args *args,
			u64 *view, u32 *indices)
{
	struct snapmod_selection sel = snapmod_select(NULL, args->first, args->count);
	const struct snapmod_config *config = &table->config;
	unsigned int how = SNAPMOD_SLEEPING;
	int err;

	if (!(args->flags & SNAPMOD_SCAN_RANGE)) {
		if (copy_from_user(indices, u64_to_user_ptr(args->indices),
				   sel.count * sizeof(*indices)))
			return -EFAULT;
		sel.indices = indices;
	}
	if (args->function)
		err = snapmod_check_reduced(config, sel, args->function);
	else
		err = snapmod_check_indices(config, sel);
	if (err)
		return err;
	if (args->function && config->function)
		return table->ops->function(table, view);

	if (args->flags & SNAPMOD_SCAN_CONTENDED)
		how |= SNAPMOD_CONTENDED;
	err = table->ops->scan(table, bound_selection(config, sel, indices), view, how);
	if (err || !args->function)
		return err;
	return snapmod_reduce_view(config, args->function, view, sel.count, view);
}

static int check_scan(const struct snapmod_config *config, const struct snapmod_scan_args *args)
{
	int err;

	if (args->flags & ~(SNAPMOD_SCAN_RANGE | SNAPMOD_SCAN_CONTENDED) || args->reserved ||
	    (args->flags & SNAPMOD_SCAN_RANGE ? args->indices : args->first))
		return -EINVAL;
	if (!args->function)
		return snapmod_check_view(config, args->count, args->length);
	err = snapmod_check_count(config, args->count);
	if (err)
		return err;
	return snapmod_check_function(config, args->function, args->count, args->length);
}

static int ioctl_scan(struct snapmod_table *table, struct snapmod_io io)
{
	const struct snapmod_config *config = &table->config;
	size_t view_bytes, list_bytes, result_bytes;
	struct snapmod_scan_args args;
	struct array array;
	int err;

	err = snapmod_copy_in(io, &args, sizeof(args), LEAST_SCAN_ARGS);
	if (!err)
		err = check_scan(config, &args);
	if (err)
		return err;
	args.count = array_index_nospec(args.count, config->max_scan + 1);
	view_bytes = max(args.count, 1U) * config->words * sizeof(u64);
	list_bytes = args.flags & SNAPMOD_SCAN_RANGE ? 0 : args.count * sizeof(u32);
	result_bytes = (args.function ? 1 : args.count) * config->words * sizeof(u64);
	if (array_get(&array, view_bytes + list_bytes))
		return -ENOMEM;

	err = scan_through(table, &args, array.at, array.at + view_bytes);
	if ((!err || err == (args.function ? -EOVERFLOW : -ESTALE)) &&
	    copy_to_user(u64_to_user_ptr(args.values), array.at, result_bytes))
		err = -EFAULT;
	array_put(&array);
	return err;
}

static int help(struct snapmod_handle *handle, u32 index)
{
	struct snapmod_table *table = handle->table;
	int err;

	if (!handle->writable)
		return -EBADF;
	err = snapmod_check_update(&table->config, table->ops->scan || table->ops->help, &index);
	if (!err && table->ops->help)
		table->ops->help(table, index);
	return err;
}

static int leave(struct snapmod_handle *handle, u32 index)
{
	if (snapmod_is_roster(handle->table))
		return snapmod_roster_leave(handle, index, SNAPMOD_SLEEPING);
	return snapmod_handle_leave(handle, index);
}

static int claim_row(struct snapmod_handle *handle, u64 key)
{
	if (!handle->table->ops->claim_row)
		return -EOPNOTSUPP;
	if (!handle->writable)
		return -EBADF;
	return handle->table->ops->claim_row(handle->table, key);
}

static int claim_unkeyed_row(struct snapmod_handle *handle, u32 must_be_zero)
{
	return must_be_zero ? -EINVAL : claim_row(handle, 0);
}

static int ioctl_claim_keyed_row(struct snapmod_handle *handle, struct snapmod_io io)
{
	struct snapmod_claim_args args;
	int err = snapmod_copy_in(io, &args, sizeof(args), LEAST_CLAIM_ARGS);

	if (err)
		return err;
	return args.flags || args.reserved ? -EINVAL : claim_row(handle, args.key);
}

static int ioctl_on_index(struct snapmod_handle *handle, struct snapmod_io io,
			  int (*act)(struct snapmod_handle *handle, u32 index))
{
	struct snapmod_index_args args;
	int err = snapmod_copy_in(io, &args, sizeof(args), LEAST_INDEX_ARGS);

	if (err)
		return err;
	return args.flags ? -EINVAL : act(handle, args.index);
}

/* @get fills in @words words, if there is room for them. */
static int ioctl_get_array(struct snapmod_handle *handle, struct snapmod_io io, size_t words,
			   int (*get)(struct snapmod_handle *handle, u64 *array, size_t length))
{
	struct snapmod_array_args args;
	u64 *array;
	int err;

	err = snapmod_copy_in(io, &args, sizeof(args), LEAST_ARRAY_ARGS);
	if (err)
		return err;
	if (args.flags)
		return -EINVAL;

	array = snapmod_loan(words * sizeof(*array));
	if (!array)
		return -ENOMEM;
	err = get(handle, array, args.length);
	if (!err && copy_to_user(u64_to_user_ptr(args.address), array, words * sizeof(*array)))
		err = -EFAULT;
	snapmod_repay(array, words * sizeof(*array));
	return err;
}

/* With no @get, this sets a label. */
static int ioctl_text(struct snapmod_handle *handle, struct snapmod_io io,
		      int (*get)(struct snapmod_handle *handle, u32 index, char *text))
{
	struct snapmod_text_args args;
	int err = snapmod_copy_in(io, &args, sizeof(args), LEAST_TEXT_ARGS);

	if (err)
		return err;
	if (args.flags)
		return -EINVAL;
	if (!get)
		return snapmod_handle_set_label(handle, args.index, args.text);
	err = get(handle, args.index, args.text);
	if (err)
		return err;
	return snapmod_copy_out(io, &args, sizeof(args), LEAST_TEXT_ARGS);
}

int snapmod_object_ioctl(struct snapmod_handle *handle, unsigned int cmd, unsigned long arg)
{
	struct snapmod_io io = snapmod_io(cmd, arg);
	unsigned int call = SNAPMOD_CALL(cmd);

	switch (call) {
	case SNAPMOD_CALL(SNAPMOD_IOC_INFO):
		return ioctl_info(handle, io);
	case SNAPMOD_CALL(SNAPMOD_IOC_SET):
	case SNAPMOD_CALL(SNAPMOD_IOC_ADD):
	case SNAPMOD_CALL(SNAPMOD_IOC_CMPXCHG):
	case SNAPMOD_CALL(SNAPMOD_IOC_OBSERVE):
		return ioctl_update(handle, io, call);
	case SNAPMOD_CALL(SNAPMOD_IOC_SET_WORDS):
	case SNAPMOD_CALL(SNAPMOD_IOC_ADD_WORDS):
		return ioctl_update_array(handle, io, call, sizeof(u64));
	case SNAPMOD_CALL(SNAPMOD_IOC_ADD_PAIRS):
		return ioctl_update_array(handle, io, call, sizeof(struct snapmod_pair));
	case SNAPMOD_CALL(SNAPMOD_IOC_BATCH):
		return ioctl_batch(handle, io);
	case SNAPMOD_CALL(SNAPMOD_IOC_REPLACE):
		return ioctl_replace(handle, io);
	case SNAPMOD_CALL(SNAPMOD_IOC_SCAN):
		return ioctl_scan(handle->table, io);
	case SNAPMOD_CALL(SNAPMOD_IOC_HELP):
		return ioctl_on_index(handle, io, help);
	case SNAPMOD_CALL(SNAPMOD_IOC_CLAIM_ROW):
		return ioctl_on_index(handle, io, claim_unkeyed_row);
	case SNAPMOD_CALL(SNAPMOD_IOC_CLAIM_KEYED_ROW):
		return ioctl_claim_keyed_row(handle, io);
	case SNAPMOD_CALL(SNAPMOD_IOC_JOIN):
		return ioctl_on_index(handle, io, snapmod_handle_join);
	case SNAPMOD_CALL(SNAPMOD_IOC_LEAVE):
		return ioctl_on_index(handle, io, leave);
	case SNAPMOD_CALL(SNAPMOD_IOC_MEMBERS):
		return ioctl_get_array(handle, io, snapmod_handle_member_words(handle),
				       snapmod_handle_members);
	case SNAPMOD_CALL(SNAPMOD_IOC_BOUNDS):
		return ioctl_get_array(handle, io, handle->table->buckets.count,
				       snapmod_handle_bounds);
	case SNAPMOD_CALL(SNAPMOD_IOC_FIELD):
		return ioctl_text(handle, io, snapmod_handle_field);
	case SNAPMOD_CALL(SNAPMOD_IOC_LABEL):
		return ioctl_text(handle, io, snapmod_handle_label);
	case SNAPMOD_CALL(SNAPMOD_IOC_SET_LABEL):
		return ioctl_text(handle, io, NULL);
	case SNAPMOD_CALL(SNAPMOD_IOC_DESCRIBE):
		return snapmod_ioctl_describe(handle, io);
	case SNAPMOD_CALL(SNAPMOD_IOC_SERIES):
		return snapmod_ioctl_series(handle, io, snapmod_metric_series);
	case SNAPMOD_CALL(SNAPMOD_IOC_REMOVE_SERIES):
		return snapmod_ioctl_series(handle, io, snapmod_metric_remove_series);
	case SNAPMOD_CALL(SNAPMOD_IOC_LIST_SERIES):
		return snapmod_ioctl_list_series(handle, io, snapmod_series_read);
	case SNAPMOD_CALL(SNAPMOD_IOC_NEXT_SERIES):
		return snapmod_ioctl_list_series(handle, io, snapmod_series_next);
	case SNAPMOD_CALL(SNAPMOD_IOC_ENTER):
		return snapmod_ioctl_enter(handle, io);
	case SNAPMOD_CALL(SNAPMOD_IOC_SCAN_MEMBERS):
		return snapmod_ioctl_scan_members(handle, io);
	case SNAPMOD_CALL(SNAPMOD_IOC_SEAT_PID):
		return ioctl_on_index(handle, io, snapmod_roster_pid);
	default:
		return -ENOTTY;
	}
}
