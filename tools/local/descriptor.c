// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Real descriptors, so that no other file gets their numbers and a program may dup()
 * them. Each is one end of a pipe, which has an inode of its own and refuses ioctl()
 * and mmap().
 */
#include <fcntl.h>
#include <sys/stat.h>

#include "descriptors.h"
#include "files.h"

int local_descriptor_new(void)
{
	int ends[2], fd;

	if (pipe2(ends, O_CLOEXEC))
		return -errno;
	close_descriptor(ends[1]);
	fd = raise_descriptor(ends[0]);
	return fd < 0 ? -errno : fd;
}

int local_descriptor_dup(int fd)
{
	fd = copy_descriptor(fd);
	return fd < 0 ? -errno : fd;
}

void local_descriptor_close(int fd)
{
	close_descriptor(fd);
}

u64 local_descriptor_identity(int fd)
{
	struct stat status;

	return fstat(fd, &status) || !S_ISFIFO(status.st_mode) ? 0 : status.st_ino;
}
