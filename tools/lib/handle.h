/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef LIBSNAPMOD_HANDLE_H
#define LIBSNAPMOD_HANDLE_H

#include <sys/ioctl.h>

#include <snapmod.h>
#include <snapmod/core/cell.h>

/* Never changes while it is open, so threads and signal handlers can share it. */
struct snapmod {
	struct snapmod_cell *cells;	/* NULL if everything goes by ioctl */
	const u32 *marks;
	u32 mapped_writable;		/* how many cells may be updated in place */
	u32 components;
	u32 max_scan;
	int fd;
	size_t cells_size, marks_size;
};

/* An ioctl that returns its error and leaves errno alone. */
static inline int call_kernel(int fd, unsigned long cmd, void *args)
{
	int saved = errno, result = ioctl(fd, cmd, args);

	if (result < 0)
		result = -errno;
	errno = saved;
	return result;
}

static inline int call_on_index(struct snapmod *s, unsigned long cmd, u32 index)
{
	return call_kernel(s->fd, cmd, &(struct snapmod_index_args){ .index = index });
}

#endif
