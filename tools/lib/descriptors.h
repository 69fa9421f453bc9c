/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* How both libraries copy and close descriptors. These set errno as system calls do. */
#ifndef LIBSNAPMOD_DESCRIPTORS_H
#define LIBSNAPMOD_DESCRIPTORS_H

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "uncancelled.h"

/* A daemon may start with 0 to 2 closed, and later dup2() over whatever has those numbers. */
#define LOWEST_DESCRIPTOR	(STDERR_FILENO + 1)

static inline int copy_descriptor(int fd)
{
	int copy = fcntl(fd, F_DUPFD_CLOEXEC, LOWEST_DESCRIPTOR);

	/* That is the answer when the process's limit allows no number so high. */
	if (copy < 0 && errno == EINVAL)
		errno = EMFILE;
	return copy;
}

static inline void close_descriptor(int fd)
{
	int saved = errno;

	uncancelled(close(fd));
	errno = saved;
}

/* Takes over @fd, and returns it under a number that we may keep. */
static inline int raise_descriptor(int fd)
{
	int copy;

	if (fd >= LOWEST_DESCRIPTOR)
		return fd;
	copy = copy_descriptor(fd);
	close_descriptor(fd);
	return copy;
}

#endif
