// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The ioctls for metrics. */
#include "ioctl.h"
#include "ioctl_args.h"
#include "metric.h"
#include "refusal.h"

/* A read of series holds up lookups for as long as it takes to copy this much. */
#define MOST_READ	65536U

static int declare(const struct snapmod_declare_args *args, struct snapmod_declaration *d,
		   struct snapmod_opening *opening, char *why)
{
	struct snapmod_io io = { u64_to_user_ptr(args->metric), args->size };
	struct snapmod_handle *handle;
	int err = snapmod_check_metric_size(args->size, why);

	if (err)
		return err;
	memset(d, 0, sizeof(*d));
	err = snapmod_copy_in(io, &d->metric, sizeof(d->metric), LEAST_METRIC);
	if (err)
		return err == -E2BIG ? snapmod_refuse_newer_metric(why) : err;
	handle = snapmod_metric_open(d, &opening->is_new_metric, why);
	if (IS_ERR(handle))
		return PTR_ERR(handle);
	opening->handle = handle;
	opening->why = args->why;
	return 0;
}

int snapmod_ioctl_declare(struct snapmod_io io, struct snapmod_opening *opening)
{
	struct snapmod_declare_args args;
	char why[SNAPMOD_WHY_SIZE] = "";
	struct snapmod_declaration *d;
	int err = snapmod_copy_in(io, &args, sizeof(args), LEAST_DECLARE_ARGS);

	if (err)
		return err;
	if (args.flags)
		return -EINVAL;
	d = snapmod_loan(sizeof(*d));
	if (!d)
		return snapmod_why_to_user(args.why, why, -ENOMEM);
	err = declare(&args, d, opening, why);
	snapmod_repay(d, sizeof(*d));
	return snapmod_why_to_user(args.why, why, err);
}

int snapmod_finish_declare(const struct snapmod_opening *opening)
{
	char why[SNAPMOD_WHY_SIZE] = "";

	return snapmod_why_to_user(opening->why, why, snapmod_metric_publish(opening->handle, why));
}

int snapmod_ioctl_describe(struct snapmod_handle *handle, struct snapmod_io io)
{
	struct snapmod_declared *declared = handle->object->declared;
	struct snapmod_metric *metric;
	int err;

	if (!declared)
		return -EOPNOTSUPP;
	metric = snapmod_loan(sizeof(*metric));
	if (!metric)
		return -ENOMEM;
	*metric = declared->declaration.metric;
	metric->used = snapmod_series_count(&declared->series);
	err = snapmod_copy_out(io, metric, sizeof(*metric), LEAST_METRIC);
	snapmod_repay(metric, sizeof(*metric));
	return err;
}

/* One pair more than a metric can have is enough to show what is wrong with them. */
struct keys {
	const char *list[2 * (SNAPMOD_MAX_KEYS + 1) + 1];
	char text[SNAPMOD_KEYS_SIZE + SNAPMOD_VALUES_SIZE];
};

static int copy_keys(const struct snapmod_series_args *args, struct keys *keys, char *why)
{
	size_t at = 0, count = 0;

	if (args->size > sizeof(keys->text))
		return snapmod_refuse_long_values(why, SNAPMOD_VALUES_SIZE);
	if (copy_from_user(keys->text, u64_to_user_ptr(args->keys), args->size))
		return -EFAULT;
	if (args->size && keys->text[array_index_nospec(args->size - 1, sizeof(keys->text))])
		return snapmod_refuse(why, -EINVAL, "the last value has no NUL");
	while (at < args->size && count < ARRAY_SIZE(keys->list) - 1) {
		keys->list[count++] = &keys->text[at];
		at += strlen(&keys->text[at]) + 1;
	}
	keys->list[count] = NULL;
	return 0;
}

int snapmod_ioctl_series(struct snapmod_handle *handle, struct snapmod_io io,
			 snapmod_series_fn *act)
{
	struct snapmod_series_args args;
	char why[SNAPMOD_WHY_SIZE] = "";
	struct keys *keys;
	int result = snapmod_copy_in(io, &args, sizeof(args), LEAST_SERIES_ARGS);

	if (result)
		return result;
	keys = snapmod_loan(sizeof(*keys));
	if (!keys)
		return snapmod_why_to_user(args.why, why, -ENOMEM);
	result = copy_keys(&args, keys, why) ?: act(handle, keys->list, args.flags, why);
	snapmod_repay(keys, sizeof(*keys));
	return snapmod_why_to_user(args.why, why, result);
}

int snapmod_ioctl_list_series(struct snapmod_handle *handle, struct snapmod_io io,
			      typeof(snapmod_series_read) *read)
{
	struct snapmod_declared *declared = handle->object->declared;
	struct snapmod_list_series_args args;
	size_t room, size;
	char *buffer;
	int result = snapmod_copy_in(io, &args, sizeof(args), LEAST_LIST_SERIES_ARGS);

	if (result)
		return result;
	if (args.flags || args.reserved)
		return -EINVAL;
	/* Its callers take the series to be the first components. Told of none, they would spin. */
	if (!declared || (handle->table->numbers && read == snapmod_series_read))
		return -EOPNOTSUPP;
	room = min(args.size, MOST_READ);
	buffer = snapmod_loan(room);
	if (!buffer)
		return -ENOMEM;
	size = room;
	result = read(&declared->series, args.first, buffer, &size);
	if (copy_to_user(u64_to_user_ptr(args.values), buffer, size))
		result = -EFAULT;
	snapmod_repay(buffer, room);
	return result;
}
