// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Updates by ioctl. An update that must fail comes here too, so that the kernel picks the error. */
#include "private.h"

slow_path int libsnapmod_value_by_ioctl(struct snapmod *s, unsigned long cmd, u32 index, u64 value,
					u64 expected, u64 *old)
{
	struct snapmod_update_args args = { .index = index, .value = value, .expected = expected };
	int err = libsnapmod_ioctl(s->fd, cmd, &args);

	if (!err && old)
		*old = args.old;
	return err;
}

slow_path int libsnapmod_array_by_ioctl(struct snapmod *s, unsigned long cmd, u32 index,
					const void *array, size_t count)
{
	struct snapmod_words_args args = {
		.index = index,
		.address = (uintptr_t)array,
		.count = narrow(count),
	};

	return libsnapmod_ioctl(s->fd, cmd, &args);
}

slow_path int libsnapmod_batch_by_ioctl(struct snapmod *s, const struct snapmod_change *changes,
					size_t count)
{
	struct snapmod_batch_args args = { .changes = (uintptr_t)changes, .count = narrow(count) };
	int err = libsnapmod_ioctl(s->fd, SNAPMOD_IOC_BATCH, &args);

	/* Version 0.1 has no algorithm with batches. */
	return err == -ENOTTY ? -EOPNOTSUPP : err;
}
