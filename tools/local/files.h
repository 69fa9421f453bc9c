/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef LOCAL_FILES_H
#define LOCAL_FILES_H

#include <snapmod/core/handle.h>

#pragma GCC visibility push(hidden)

/* NULL if @fd is no descriptor of a handle. */
struct snapmod_handle *local_handle(int fd);

/* descriptor.c. The first two return a new descriptor; the last is 0 for a bad one. */
int local_descriptor_new(void);
int local_descriptor_dup(int fd);
void local_descriptor_close(int fd);
u64 local_descriptor_identity(int fd);

#pragma GCC visibility pop

#endif
