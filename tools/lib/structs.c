// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Loads, stores and replaces. */
#include "route.h"

int snapmod_load(struct snapmod *s, uint32_t index, void *value, size_t size)
{
	int err = snapmod_check_struct(&s->config, &index, value, size);
	u64 words[SNAPMOD_MAX_WORDS];

	if (!err)
		err = snapmod_scan_range_words(s, index, 1, words, ARRAY_SIZE(words));
	if (!err)
		memcpy(value, words, size);
	return err;
}

int snapmod_store(struct snapmod *s, uint32_t index, const void *value, size_t size)
{
	int err = snapmod_check_struct(&s->config, &index, value, size);
	u64 words[SNAPMOD_MAX_WORDS];

	if (err)
		return err;
	words[s->config.words - 1] = 0;
	memcpy(words, value, size);
	return libsnapmod_by_ioctl.set_words(s, index, words, s->config.words);
}

int snapmod_replace(struct snapmod *s, uint32_t index, void *expected, const void *value,
		    size_t size)
{
	struct snapmod_replace_args args = {
		.index = index,
		.expected = (uintptr_t)expected,
		.value = (uintptr_t)value,
		.size = narrow(size),
	};
	int err = libsnapmod_ioctl(s->fd, SNAPMOD_IOC_REPLACE, &args);

	if (err == -EAGAIN)
		mark_filled(expected, size);
	/* The releases that have no replace. */
	return err == -ENOTTY ? -EOPNOTSUPP : err;
}
