/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * How the library reaches its objects. device.c does that through the module, and
 * libsnapmod-local within the process. Each returns its error, and leaves errno alone.
 */
#ifndef LIBSNAPMOD_SYSTEM_H
#define LIBSNAPMOD_SYSTEM_H

#include <stdbool.h>
#include <stddef.h>

#include <linux/snapmod.h>

/* What ENODEV means. */
#define NO_DEVICE "the snapmod module is not loaded, or " SNAPMOD_DEVICE " is missing"

#pragma GCC visibility push(hidden)

/* An ioctl on the device, and one on an object. */
int libsnapmod_call_device(unsigned long cmd, void *args);
int libsnapmod_ioctl(int fd, unsigned long cmd, void *args);

int libsnapmod_dup(int fd);
void libsnapmod_close(int fd);

/* Unlike the rest, mapping and listing return NULL and set errno if they fail. */
void *libsnapmod_map_region(int fd, const struct snapmod_region *region, bool writable);
void libsnapmod_unmap_region(void *address, size_t size);
/* The regions of layout 2 that come before the rows, at once; or NULL if windows cannot be had. */
void *libsnapmod_map_block(int fd, size_t size);
/* The address of each row, given where their two regions were mapped. */
void **libsnapmod_list_rows(int fd, const struct snapmod_info *info, void *kernel_rows,
			    void *user_rows);
void libsnapmod_unlist_rows(void **rows);

/* A row for a writer handle, which is its own until it is released or the process ends. */
int libsnapmod_claim_writer(int fd, const struct snapmod_region *region, void **row);
void libsnapmod_release_writer(int fd, void *row, size_t size);

#pragma GCC visibility pop

#endif
