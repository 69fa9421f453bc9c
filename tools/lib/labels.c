// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Field names, labels and bounds. */
#include "private.h"

static int get_text(struct snapmod *s, unsigned long cmd, u32 index, char *text)
{
	struct snapmod_text_args args = { .index = index };
	int err = libsnapmod_ioctl(s->fd, cmd, &args);

	if (!err)
		memcpy(text, args.text, sizeof(args.text));
	return err;
}

int snapmod_field(struct snapmod *s, uint32_t word, char name[SNAPMOD_TEXT_SIZE])
{
	return get_text(s, SNAPMOD_IOC_FIELD, word, name);
}

int snapmod_label(struct snapmod *s, uint32_t index, char label[SNAPMOD_TEXT_SIZE])
{
	return get_text(s, SNAPMOD_IOC_LABEL, index, label);
}

int snapmod_set_label(struct snapmod *s, uint32_t index, const char *label)
{
	struct snapmod_text_args args = { .index = index };

	if (label && !memccpy(args.text, label, 0, sizeof(args.text)))
		return -ENAMETOOLONG;
	return libsnapmod_ioctl(s->fd, SNAPMOD_IOC_SET_LABEL, &args);
}

int snapmod_bounds(struct snapmod *s, int64_t *bounds, size_t length)
{
	return call_for_array(s, SNAPMOD_IOC_BOUNDS, bounds, length, bound_count(s));
}
