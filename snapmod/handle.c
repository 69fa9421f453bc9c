// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Handles, and the operations that ioctls and kernel callers share. */
#include <linux/export.h>

#include "handle.h"
#include "names.h"

/* Takes over the reference to @object, even if it fails. Passes an ERR_PTR() on. */
struct snapmod *snapmod_handle_new(struct snapmod_object *object, bool writable)
{
	struct snapmod *s;

	if (IS_ERR(object))
		return ERR_CAST(object);
	s = kzalloc(sizeof(*s), GFP_KERNEL_ACCOUNT);
	if (!s || snapmod_active_init(&s->joined, object->table.members.capacity)) {
		kfree(s);
		snapmod_object_unpin(object);
		return ERR_PTR(-ENOMEM);
	}
	s->object = object;
	s->writable = writable;
	s->pins = object->callbacks.owner;
	return s;
}

void snapmod_put(struct snapmod *s)
{
	unsigned long member;

	if (IS_ERR_OR_NULL(s))
		return;
	for_each_set_bit(member, s->joined.bits, s->joined.capacity)
		snapmod_table_leave(&s->object->table, member);
	snapmod_active_destroy(&s->joined);
	if (s->published)
		snapmod_name_withdraw(s->object);
	if (s->pins)
		snapmod_object_unpin(s->object);
	else
		snapmod_object_put(s->object);
	kfree(s);
}
EXPORT_SYMBOL_GPL(snapmod_put);

void snapmod_info(struct snapmod *s, struct snapmod_info *info)
{
	snapmod_object_info(s->object, info);
	snapmod_name_info(s->object, info);
	if (s->writable)
		info->flags |= SNAPMOD_INFO_WRITABLE;
}
EXPORT_SYMBOL_GPL(snapmod_info);

int snapmod_handle_update(struct snapmod *s, struct snapmod_call *call, u32 index,
			  struct snapmod_update *update)
{
	int err = s->writable ? snapmod_table_update(&s->object->table, call, index, update) :
				-EBADF;

	snapmod_object_count(s->object, call);
	return err;
}

/* @sel has passed snapmod_table_check_count(). */
int snapmod_handle_scan(struct snapmod *s, struct snapmod_call *call,
			struct snapmod_selection sel, u64 *view)
{
	int err = snapmod_table_scan(&s->object->table, call, sel, view);

	if (!err)
		this_cpu_inc(s->object->stats->scans);
	snapmod_object_count(s->object, call);
	return err;
}

int snapmod_handle_function(struct snapmod *s, struct snapmod_call *call,
			    struct snapmod_selection sel, u32 function, u64 *result)
{
	int err = snapmod_table_function(&s->object->table, call, sel, function, result);

	snapmod_object_count(s->object, call);
	return err;
}

static int check_member(const struct snapmod *s, u32 *member)
{
	if (s->object->table.config.kind != SNAPMOD_KIND_ACTIVE_SET)
		return -EOPNOTSUPP;
	return s->writable ? snapmod_table_check_index(&s->object->table, member) : -EBADF;
}

int snapmod_join(struct snapmod *s, u32 member)
{
	int err = check_member(s, &member);

	err = err ?: snapmod_table_join(&s->object->table, member);
	if (!err)
		snapmod_active_join(&s->joined, member);
	return err;
}
EXPORT_SYMBOL_GPL(snapmod_join);

int snapmod_leave(struct snapmod *s, u32 member)
{
	int err = check_member(s, &member);

	if (err)
		return err;
	if (!snapmod_active_leave(&s->joined, member))
		return -ENOENT;
	snapmod_table_leave(&s->object->table, member);
	return 0;
}
EXPORT_SYMBOL_GPL(snapmod_leave);

int snapmod_members(struct snapmod *s, u64 *bitmap, size_t length)
{
	const struct snapmod_active_set *set = &s->object->table.members;

	if (s->object->table.config.kind != SNAPMOD_KIND_ACTIVE_SET)
		return -EOPNOTSUPP;
	if (length < snapmod_active_words(set))
		return -EMSGSIZE;
	snapmod_table_members(&s->object->table, bitmap);
	return 0;
}
EXPORT_SYMBOL_GPL(snapmod_members);
