/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef LIBSNAPMOD_LISTING_H
#define LIBSNAPMOD_LISTING_H

#include <snapmod.h>

/* It starts zeroed. */
struct names {
	void *met;
	uint64_t cursor;
};

#pragma GCC visibility push(hidden)

int libsnapmod_meet_name(struct names *names, const char *name);
int libsnapmod_next_name(struct names *names, char name[SNAPMOD_NAME_SIZE]);
void libsnapmod_forget_names(struct names *names);

#pragma GCC visibility pop

#endif
