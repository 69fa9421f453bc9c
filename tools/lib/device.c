// SPDX-License-Identifier: GPL-2.0 OR MIT
/* system.h by system calls. libsnapmod-local leaves out this one file. */

/* A region's offset may pass 32 bits. Elsewhere this would only rename mmap() for interposers. */
#if !defined(__LP64__) && !defined(_FILE_OFFSET_BITS)
#define _FILE_OFFSET_BITS 64
#endif

#include <errno.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "descriptors.h"
#include "system.h"

int libsnapmod_ioctl(int fd, unsigned long cmd, void *args)
{
	int saved = errno, result = ioctl(fd, cmd, args);

	if (result < 0)
		result = -errno;
	errno = saved;
	return result;
}

static bool gives_descriptor(unsigned long cmd)
{
	return cmd == SNAPMOD_IOC_CREATE || cmd == SNAPMOD_IOC_OPEN || cmd == SNAPMOD_IOC_DECLARE ||
	       cmd == SNAPMOD_IOC_ROSTER || cmd == SNAPMOD_IOC_STRUCTS;
}

/*
 * Takes over @device. If the object's descriptor comes out too low, it takes the device's number.
 * That cannot run out, as a new one could when the object has its name already.
 */
static int get_descriptor(int device, unsigned long cmd, void *args)
{
	int fd, result;

	device = raise_descriptor(device);
	if (device < 0)
		return -errno;
	fd = libsnapmod_ioctl(device, cmd, args);
	if (fd < 0 || fd >= LOWEST_DESCRIPTOR) {
		close_descriptor(device);
		return fd;
	}
	result = dup3(fd, device, O_CLOEXEC) < 0 ? -errno : device;
	if (result < 0)
		close_descriptor(device);
	close_descriptor(fd);
	return result;
}

int libsnapmod_call_device(unsigned long cmd, void *args)
{
	int saved = errno, result, device = uncancelled(open(SNAPMOD_DEVICE, O_RDONLY | O_CLOEXEC));

	if (device < 0) {
		/* ENOENT is for a missing object. */
		result = errno == ENOENT || errno == ENXIO ? -ENODEV : -errno;
	} else if (gives_descriptor(cmd)) {
		result = get_descriptor(device, cmd, args);
	} else {
		result = libsnapmod_ioctl(device, cmd, args);
		close_descriptor(device);
	}
	errno = saved;
	return result;
}

int libsnapmod_dup(int fd)
{
	int saved = errno, result = copy_descriptor(fd);

	if (result < 0)
		result = -errno;
	errno = saved;
	return result;
}

void libsnapmod_close(int fd)
{
	close_descriptor(fd);
}

void *libsnapmod_map_region(int fd, const struct snapmod_region *region, bool writable)
{
	void *address;

	if (region->size != (size_t)region->size) {
		errno = ENOMEM;
		return NULL;
	}
	address = mmap(NULL, region->size, PROT_READ | (writable ? PROT_WRITE : 0), MAP_SHARED, fd,
		       region->offset);
	return address == MAP_FAILED ? NULL : address;
}

void libsnapmod_unmap_region(void *address, size_t size)
{
	munmap(address, size);
}

/* Version 0.2 of the module refuses this. */
void *libsnapmod_map_block(int fd, size_t size)
{
	return libsnapmod_map_region(fd, &(struct snapmod_region){ .size = size }, false);
}

void **libsnapmod_list_rows(int fd, const struct snapmod_info *info, void *kernel_rows,
			    void *user_rows)
{
	size_t size = info->row_size;
	size_t lanes = (size_t)info->regions[SNAPMOD_REGION_KERNEL_ROWS].size / size;
	size_t count = lanes + (size_t)info->regions[SNAPMOD_REGION_USER_ROWS].size / size;
	void **rows = calloc(count, sizeof(*rows));

	for (size_t i = 0; rows && i < count; i++)
		rows[i] = i < lanes ? kernel_rows + i * size : user_rows + (i - lanes) * size;
	return rows;
}

void libsnapmod_unlist_rows(void **rows)
{
	free(rows);
}

int libsnapmod_claim_writer(int fd, const struct snapmod_region *region, void **row)
{
	*row = libsnapmod_map_region(fd, region, true);
	return *row ? 0 : -errno;
}

void libsnapmod_release_writer(int fd, void *row, size_t size)
{
	munmap(row, size);
}
