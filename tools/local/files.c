// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The library's system.h with no module: descriptors lead straight to the core's handles. */
#include <pthread.h>

#include <snapmod/classic/classic.h>
#include <snapmod/core/ioctl.h>

#include "files.h"
#include "system.h"

struct file {
	struct snapmod_handle *handle;
	u64 identity;
	long descriptors;
};

/* Changed under the lock. A call needs none, since its handle keeps its own entry in place. */
static struct file *files[MAX_DESCRIPTORS];
static int highest_fd;
/* One more than the row that a writer handle has claimed by its descriptor. */
static u32 writers[MAX_DESCRIPTORS];

struct snapmod_handle *local_handle(int fd)
{
	return fd >= 0 && fd < MAX_DESCRIPTORS && files[fd] ? files[fd]->handle : NULL;
}

/* What loading the modules does. It is no constructor, since a program's own might run first. */
static void load(void)
{
	static struct snapmod_provider classics = { .algorithms = classic_algorithms };
	static bool loaded;

	local_lock();
	if (!loaded) {
		u64 ram = (u64)sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE);

		snapmod_memory_set_cap(min(ram / 2, (u64)LONG_MAX));
		snapmod_algorithms_add(&classics);
		loaded = true;
	}
	local_unlock();
}

/* Takes over @fd, which may be an error. */
static int attach(int fd, struct file *file)
{
	if (fd >= MAX_DESCRIPTORS) {
		local_descriptor_close(fd);
		return -EMFILE;
	}
	if (fd < 0)
		return fd;
	local_lock();
	file->descriptors++;
	files[fd] = file;
	highest_fd = max(highest_fd, fd);
	local_unlock();
	return fd;
}

/* Takes over the handle, even if it fails. */
static int install(const struct snapmod_opening *opening)
{
	struct file *file = local_allocate(sizeof(*file), true);
	int err, fd = file ? local_descriptor_new() : -ENOMEM;

	/* Other threads search the files, so this one is whole before it is among them. */
	if (fd >= 0) {
		file->handle = opening->handle;
		file->identity = local_descriptor_identity(fd);
		fd = attach(fd, file);
	}
	if (fd < 0) {
		local_free(file);
		snapmod_handle_put(opening->handle);
		return fd;
	}
	err = snapmod_opening_finish(opening);
	if (err) {
		libsnapmod_close(fd);
		return err;
	}
	return fd;
}

int libsnapmod_call_device(unsigned long cmd, void *args)
{
	struct snapmod_opening opening;
	int result, saved = errno;

	load();
	result = snapmod_device_ioctl(cmd, (uintptr_t)args, &opening);
	if (opening.handle)
		result = install(&opening);
	errno = saved;
	return result;
}

int libsnapmod_ioctl(int fd, unsigned long cmd, void *args)
{
	struct snapmod_handle *handle = local_handle(fd);
	int result, saved = errno;

	result = handle ? snapmod_object_ioctl(handle, cmd, (uintptr_t)args) : -EBADF;
	errno = saved;
	return result;
}

static struct file *find_file(u64 identity)
{
	for (int fd = 0; identity && fd <= highest_fd; fd++)
		if (files[fd] && files[fd]->identity == identity)
			return files[fd];
	return NULL;
}

int libsnapmod_dup(int fd)
{
	int saved = errno, copy = local_descriptor_dup(fd);
	struct file *file;

	local_lock();
	file = find_file(local_descriptor_identity(copy));
	if (file) {
		copy = attach(copy, file);
	} else if (copy >= 0) {
		local_descriptor_close(copy);
		copy = -ENOTTY;
	}
	local_unlock();
	errno = saved;
	return copy;
}

void libsnapmod_close(int fd)
{
	struct file *file = NULL;
	bool last;

	local_lock();
	local_holder_unmap(fd);
	swap(file, files[fd]);
	last = !--file->descriptors;
	local_unlock();
	local_descriptor_close(fd);
	if (last) {
		snapmod_handle_put(file->handle);
		local_free(file);
	}
}

/* Rows are not in one piece here, so their regions get an address that is never used. */
void *libsnapmod_map_region(int fd, const struct snapmod_region *region, bool writable)
{
	struct snapmod_table *table = local_handle(fd)->table;

	if (snapmod_is_roster(table) &&
	    region->offset == table->areas[SNAPMOD_REGION_HOLDER].region.offset)
		return local_holder_map(fd, local_handle(fd));
	for (int i = 0; i < SNAPMOD_REGIONS; i++)
		if (table->areas[i].memory && table->areas[i].region.offset == region->offset)
			return table->areas[i].memory;
	return table->block;
}

void libsnapmod_unmap_region(void *address, size_t size)
{
}

/* Every row has its address already. */
void *libsnapmod_map_block(int fd, size_t size)
{
	return NULL;
}

void **libsnapmod_list_rows(int fd, const struct snapmod_info *info, void *kernel_rows,
			    void *user_rows)
{
	return local_handle(fd)->table->rows;
}

void libsnapmod_unlist_rows(void **rows)
{
}

int libsnapmod_claim_writer(int fd, const struct snapmod_region *region, void **row)
{
	struct snapmod_table *table = local_handle(fd)->table;
	int number;

	/* So that fork() finds the claim either not begun or in the list. */
	local_lock();
	number = table->ops->open_writer(table);
	if (number >= 0) {
		writers[fd] = number + 1;
		*row = table->rows[number];
	}
	local_unlock();
	return min(number, 0);
}

void libsnapmod_release_writer(int fd, void *row, size_t size)
{
	struct snapmod_table *table = local_handle(fd)->table;

	local_lock();
	table->ops->close_writer(table, writers[fd] - 1);
	writers[fd] = 0;
	local_unlock();
}

/* To a child's copy of an object, the writers and the holders that it had are gone. */
static void release_all(void)
{
	for (int fd = 0; fd <= highest_fd; fd++) {
		if (writers[fd])
			libsnapmod_release_writer(fd, NULL, 0);
		local_holder_release(fd);
	}
}

static __attribute__((__constructor__)) void watch_forks(void)
{
	pthread_atfork(NULL, NULL, release_all);
}
