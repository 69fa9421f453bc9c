// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The objects' names, each only once. The module lists one twice if it is made again meanwhile. */
#include <errno.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>

#include "listing.h"

static int by_text(const void *a, const void *b)
{
	return strcmp(a, b);
}

/* Returns 0, -EEXIST if it was met before, or -ENOMEM. */
int libsnapmod_meet_name(struct names *names, const char *name)
{
	char *copy;

	if (tfind(name, &names->met, by_text))
		return -EEXIST;
	copy = strdup(name);
	if (copy && tsearch(copy, &names->met, by_text))
		return 0;
	free(copy);
	return -ENOMEM;
}

/* Meets the next name that is new. Returns -ENOENT after the last. */
int libsnapmod_next_name(struct names *names, char name[SNAPMOD_NAME_SIZE])
{
	int err;

	do {
		err = snapmod_list(&names->cursor, name) ?: libsnapmod_meet_name(names, name);
	} while (err == -EEXIST);
	return err;
}

void libsnapmod_forget_names(struct names *names)
{
	tdestroy(names->met, free);
}
