/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Copying an ioctl's arguments. Only an address near either end of memory is known to be bad. */
#ifndef SNAPMOD_UACCESS_H
#define SNAPMOD_UACCESS_H

#include "containers.h"

#define __user
#define u64_to_user_ptr(address)	((void *)(uintptr_t)(address))

#pragma GCC visibility push(hidden)
void *memdup_user(const void *from, size_t size);
char *strndup_user(const char *from, size_t size);
int copy_struct_from_user(void *to, size_t size, const void *from, size_t user_size);
#pragma GCC visibility pop

static inline bool is_bad_address(const void *user, size_t size)
{
	return size && (uintptr_t)user + 4096 < 2 * 4096;
}

static inline bool copy_from_user(void *to, const void *from, size_t size)
{
	if (size && !is_bad_address(from, size))
		memcpy(to, from, size);
	return is_bad_address(from, size);
}

static inline bool copy_to_user(void *to, const void *from, size_t size)
{
	if (size && !is_bad_address(to, size))
		memcpy(to, from, size);
	return is_bad_address(to, size);
}

/* These two follow a copy that has shown the address to be good. */
#define clear_user(to, size)	(memset(to, 0, size), false)
#define put_user(value, to)	(*(to) = (value), 0)

#endif
