/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The sentence that comes with the refusal of a declaration or of a series. */
#ifndef SNAPMOD_CORE_REFUSAL_H
#define SNAPMOD_CORE_REFUSAL_H

#include <snapmod/host.h>

/* Returns @err. @why has SNAPMOD_WHY_SIZE bytes, or is NULL. */
int snapmod_refuse(char *why, int err, const char *format, ...) __printf(3, 4);
int snapmod_explain(char *why, int err);
int snapmod_why_to_user(u64 address, char *why, int err);

/* For "%.*s": as much of a list's item as a sentence has room for. */
static inline int snapmod_shown(const char *item)
{
	return min_t(size_t, strcspn(item, ","), 64);
}

#endif
