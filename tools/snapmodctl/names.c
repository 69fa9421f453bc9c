// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The objects' names, each only once. The module lists one twice if it is made again meanwhile. */
#include <errno.h>
#include <search.h>

#include "snapmodctl.h"

static void *met;

static int by_text(const void *a, const void *b)
{
	return strcmp(a, b);
}

/* Returns a lasting copy of @name, or NULL if this process has met it before. */
const char *meet_name(const char *name)
{
	char *copy;

	if (tfind(name, &met, by_text))
		return NULL;
	copy = duplicate(name);
	if (!tsearch(copy, &met, by_text))
		die("out of memory");
	return copy;
}

/* Meets the next name that is new, or returns NULL after the last. @cursor starts at zero. */
const char *next_name(uint64_t *cursor)
{
	char name[SNAPMOD_NAME_SIZE];
	int err;

	while (!(err = snapmod_list(cursor, name))) {
		const char *copy = meet_name(name);

		if (copy)
			return copy;
	}
	check(err == -ENOENT ? 0 : err, SNAPMOD_DEVICE);
	return NULL;
}
