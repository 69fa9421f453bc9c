// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Handles, and what ioctls and kernel code do with one apart from updates and scans. */
#include "checks.h"
#include "handle.h"
#include "names.h"

static void point_to(struct snapmod_handle *handle, struct snapmod_object *object)
{
	handle->object = object;
	handle->table = object->table;
	if (object->table->percpu)
		handle->percpu = *object->table->percpu;
}

/* Takes over the reference to @object, even if it fails. Passes an ERR_PTR() on. */
struct snapmod_handle *snapmod_handle_new(struct snapmod_object *object, bool writable)
{
	struct snapmod_active_set joined = {};
	struct snapmod_handle *handle;

	if (IS_ERR(object))
		return ERR_CAST(object);
	if (object->table->ops->join)
		joined.capacity = object->table->config.components;
	handle = snapmod_kvalloc(sizeof(*handle) + snapmod_active_bytes(&joined), true);
	if (!handle) {
		snapmod_object_unpin(object);
		return ERR_PTR(-ENOMEM);
	}
	joined.bits = (unsigned long *)(handle + 1);
	handle->joined = joined;
	point_to(handle, object);
	handle->writable = writable;
	handle->pins = object->callbacks.owner;
	return handle;
}

/* A writable handle for what snapmod_name_share() found. Passes an ERR_PTR() on. */
struct snapmod_handle *snapmod_handle_of_share(struct snapmod_object *object, bool by_kernel)
{
	struct snapmod_handle *handle = snapmod_handle_new(object, true);

	if (IS_ERR(object) || !by_kernel)
		return handle;
	/* Our share of the name still holds the object. */
	if (IS_ERR(handle))
		snapmod_name_withdraw(object);
	else
		handle->published = true;
	return handle;
}

/* After snapmod_name_share() of a new handle's object: move to the @winner, if it lost. */
int snapmod_handle_settle(struct snapmod_handle *handle, struct snapmod_object *winner)
{
	if (IS_ERR(winner))
		return PTR_ERR(winner);
	handle->published = handle->object->by_kernel;
	if (winner) {
		snapmod_object_put(handle->object);
		point_to(handle, winner);
	}
	return 0;
}

void snapmod_handle_put(struct snapmod_handle *handle)
{
	struct snapmod_active_cursor cursor = {};
	u32 member;

	while (snapmod_active_next(&handle->joined, &cursor, &member))
		handle->table->ops->leave(handle->table, member);
	if (handle->holder.seats)
		snapmod_seats_release(handle->table, &handle->holder);
	if (handle->how & SNAPMOD_BY_OWNER)
		handle->table->ops->close_writer(handle->table, 0);
	if (handle->published)
		snapmod_name_withdraw(handle->object);
	if (handle->pins)
		snapmod_object_unpin(handle->object);
	else
		snapmod_object_put(handle->object);
	kvfree(handle);
}

void snapmod_handle_info(struct snapmod_handle *handle, struct snapmod_info *info)
{
	snapmod_object_info(handle->object, info);
	snapmod_name_info(handle->object, info);
	if (handle->writable)
		info->flags |= SNAPMOD_INFO_WRITABLE;
}

int snapmod_handle_field(struct snapmod_handle *handle, u32 word, char *name)
{
	u32 words = handle->table->config.words;

	if (word >= words)
		return -ERANGE;
	snapmod_labels_field(&handle->object->labels, array_index_nospec(word, words), name);
	return 0;
}

int snapmod_handle_label(struct snapmod_handle *handle, u32 index, char *label)
{
	int err = snapmod_check_index(&handle->table->config, &index);

	if (err)
		return err;
	snapmod_labels_get(&handle->object->labels, index, label);
	return 0;
}

int snapmod_handle_set_label(struct snapmod_handle *handle, u32 index, const char *label)
{
	int err = handle->writable ? snapmod_check_index(&handle->table->config, &index) : -EBADF;

	if (err)
		return err;
	return snapmod_labels_set(&handle->object->labels, index, label);
}

int snapmod_handle_bounds(struct snapmod_handle *handle, u64 *bounds, size_t length)
{
	const struct snapmod_buckets *buckets = &handle->table->buckets;

	if (!buckets->count)
		return -EOPNOTSUPP;
	if (length < buckets->count)
		return -EMSGSIZE;
	if (!bounds)
		return -EFAULT;
	snapmod_buckets_bounds(buckets, bounds);
	return 0;
}

static int check_member(const struct snapmod_handle *handle, u32 *member)
{
	if (!handle->table->ops->join)
		return -EOPNOTSUPP;
	return handle->writable ? snapmod_check_index(&handle->table->config, member) : -EBADF;
}

int snapmod_handle_join(struct snapmod_handle *handle, u32 member)
{
	int err = check_member(handle, &member);

	if (err)
		return err;
	err = handle->table->ops->join(handle->table, member);
	if (err)
		return err;
	snapmod_active_join(&handle->joined, member);
	return 0;
}

int snapmod_handle_leave(struct snapmod_handle *handle, u32 member)
{
	int err = check_member(handle, &member);

	if (err)
		return err;
	if (!snapmod_active_leave(&handle->joined, member))
		return -ENOENT;
	handle->table->ops->leave(handle->table, member);
	return 0;
}

int snapmod_handle_members(struct snapmod_handle *handle, u64 *bitmap, size_t length)
{
	if (!handle->table->ops->members)
		return -EOPNOTSUPP;
	if (length < snapmod_handle_member_words(handle))
		return -EMSGSIZE;
	if (!bitmap)
		return -EFAULT;
	handle->table->ops->members(handle->table, bitmap);
	return 0;
}
