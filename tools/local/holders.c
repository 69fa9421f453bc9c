// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Stands in for snapmod/holder.c. A descriptor's entry here is its mapping of a roster's holder. */
#include "files.h"

/* Under the lock. */
static struct snapmod_holder *holders[MAX_DESCRIPTORS];

void *local_holder_map(int fd, const struct snapmod_handle *handle)
{
	bool exists;

	local_lock();
	if (!holders[fd])
		holders[fd] = local_allocate(sizeof(**holders), true);
	exists = holders[fd];
	if (exists)
		holders[fd]->file = handle;
	local_unlock();
	if (exists)
		return &holders[fd];
	errno = ENOMEM;
	return NULL;
}

struct snapmod_holder *snapmod_holder_lock(const struct snapmod_handle *handle, u64 address)
{
	u64 fd = (address - (uintptr_t)holders) / sizeof(*holders);

	local_lock();
	if (fd < MAX_DESCRIPTORS && holders[fd] && holders[fd]->file == handle) {
		holders[fd]->process.id = getpid();
		return holders[fd];
	}
	local_unlock();
	return ERR_PTR(-EINVAL);
}

void local_holder_release(int fd)
{
	const struct snapmod_handle *handle = holders[fd] ? holders[fd]->file : NULL;

	if (handle)
		snapmod_seats_release(handle->table, holders[fd]);
}

void local_holder_unmap(int fd)
{
	local_holder_release(fd);
	local_free(holders[fd]);
	holders[fd] = NULL;
}
