// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Declaring a metric, and its series. */
#include <stdio.h>

#include "private.h"

/* Not every refusal comes with a sentence from the kernel. */
static void explain(char *why, int err)
{
	const char *text;

	if (!why)
		return;
	mark_filled(why, SNAPMOD_WHY_SIZE);
	if (*why)
		return;
	if (err == ENODEV)
		text = NO_DEVICE;
	else if (err == EOPNOTSUPP)
		text = "the snapmod module that is loaded is too old to have metrics";
	else if (err == EACCES || err == EPERM)
		text = "no permission to open " SNAPMOD_DEVICE;
	else if (err == EMFILE)
		text = "each handle takes a descriptor, and none is left: see ulimit -n";
	else
		text = strerror(err);
	snprintf(why, SNAPMOD_WHY_SIZE, "%s", text);
}

/* An older module may lack the ioctl. */
static int call(struct snapmod *s, unsigned long cmd, void *args)
{
	int result = libsnapmod_ioctl(s->fd, cmd, args);

	return result == -ENOTTY ? -EOPNOTSUPP : result;
}

struct snapmod *snapmod_declare(const struct snapmod_metric *metric, size_t size,
				char why[SNAPMOD_WHY_SIZE])
{
	struct snapmod_declare_args args = {
		.metric = (uintptr_t)metric,
		.why = (uintptr_t)why,
		.size = narrow(size),
	};
	struct snapmod *s;
	int err;

	if (why)
		*why = 0;
	s = libsnapmod_from_device(SNAPMOD_IOC_DECLARE, &args);
	if (s)
		return s;
	err = errno == ENOTTY ? EOPNOTSUPP : errno;
	explain(why, err);
	errno = err;
	return NULL;
}

int snapmod_describe(struct snapmod *s, struct snapmod_metric *metric, size_t size)
{
	if (size > _IOC_SIZEMASK)
		return -EINVAL;
	return call(s, _IOC(_IOC_READ, SNAPMOD_IOC_MAGIC, _IOC_NR(SNAPMOD_IOC_DESCRIBE), size),
		    metric);
}

static int call_with_keys(struct snapmod *s, unsigned long cmd, const char * const *keys, u32 flags,
			  char *why)
{
	char text[SNAPMOD_KEYS_SIZE + SNAPMOD_VALUES_SIZE];
	struct snapmod_series_args args = {
		.keys = (uintptr_t)text,
		.why = (uintptr_t)why,
		.flags = flags,
	};
	int result;

	/* The kernel refuses a size that is too large, before it reads anything. */
	for (; keys && *keys && args.size <= sizeof(text); keys++) {
		size_t size = strnlen(*keys, sizeof(text)) + 1;

		if (args.size + size <= sizeof(text))
			memcpy(text + args.size, *keys, size);
		args.size += size;
	}
	if (why)
		*why = 0;
	result = call(s, cmd, &args);
	if (result < 0 && why)
		mark_filled(why, SNAPMOD_WHY_SIZE);
	return result;
}

int snapmod_series(struct snapmod *s, const char * const *keys, uint32_t flags,
		   char why[SNAPMOD_WHY_SIZE])
{
	return call_with_keys(s, SNAPMOD_IOC_SERIES, keys, flags, why);
}

int snapmod_remove_series(struct snapmod *s, const char * const *keys, char why[SNAPMOD_WHY_SIZE])
{
	int err = call_with_keys(s, SNAPMOD_IOC_REMOVE_SERIES, keys, 0, why);

	if (err == -EOPNOTSUPP && why && !*why)
		strcpy(why, "the snapmod module that is loaded is too old to remove a series");
	return err;
}

int snapmod_next_series(struct snapmod *s, int after, char values[SNAPMOD_VALUES_SIZE])
{
	struct snapmod_list_series_args args = {
		.values = (uintptr_t)values,
		.size = SNAPMOD_VALUES_SIZE,
		.first = after < 0 ? 0 : (after & ~snapmod_use_bits(&s->config)) + 1,
	};
	int number = call(s, SNAPMOD_IOC_NEXT_SERIES, &args);

	if (number >= 0)
		mark_filled(values, SNAPMOD_VALUES_SIZE);
	return number;
}

int snapmod_list_series(struct snapmod *s, uint32_t first, char *values, size_t size)
{
	struct snapmod_list_series_args args = {
		.values = (uintptr_t)values,
		.size = narrow(size),
		.first = first,
	};
	int count = call(s, SNAPMOD_IOC_LIST_SERIES, &args);

	if (count > 0)
		mark_filled(values, MIN(size, (u64)count * SNAPMOD_VALUES_SIZE));
	return count;
}
