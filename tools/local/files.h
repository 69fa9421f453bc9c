/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef LOCAL_FILES_H
#define LOCAL_FILES_H

#include <snapmod/core/handle.h>

/* The most that Linux allows by default. Only the pages in use exist. */
#define MAX_DESCRIPTORS	(1 << 20)

#pragma GCC visibility push(hidden)

/* NULL if @fd is no descriptor of a handle. */
struct snapmod_handle *local_handle(int fd);

/* descriptor.c. The first two return a new descriptor; the last is 0 for a bad one. */
int local_descriptor_new(void);
int local_descriptor_dup(int fd);
void local_descriptor_close(int fd);
u64 local_descriptor_identity(int fd);

/* holders.c. A release ends the seats, and so does an unmap. Those two need the lock. */
void *local_holder_map(int fd, const struct snapmod_handle *handle);
void local_holder_release(int fd);
void local_holder_unmap(int fd);

#pragma GCC visibility pop

#endif
