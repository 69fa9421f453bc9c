// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Handles, and the checked operations that ioctls and kernel callers share. */
#include <linux/export.h>
#include <linux/nospec.h>

#include "handle.h"
#include "names.h"

/* Takes over the reference to @object, even if it fails. Passes an ERR_PTR() on. */
struct snapmod *snapmod_handle_new(struct snapmod_object *object, bool writable)
{
	struct snapmod *s;

	if (IS_ERR(object))
		return ERR_CAST(object);
	s = kzalloc(sizeof(*s), GFP_KERNEL_ACCOUNT);
	if (!s || snapmod_active_init(&s->joined, object->members.capacity)) {
		kfree(s);
		snapmod_object_put(object);
		return ERR_PTR(-ENOMEM);
	}
	s->object = object;
	s->writable = writable;
	return s;
}

void snapmod_put(struct snapmod *s)
{
	unsigned long member;

	if (IS_ERR_OR_NULL(s))
		return;
	for_each_set_bit(member, s->joined.bits, s->joined.capacity)
		snapmod_active_leave(&s->object->members, member);
	snapmod_active_destroy(&s->joined);
	if (s->published)
		snapmod_name_withdraw(s->object);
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

/* Whether @s may change *@index, which this also bounds against speculation. */
int snapmod_check_change(const struct snapmod *s, u32 kind, u32 *index)
{
	const struct snapmod_config *config = &s->object->config;

	if (config->kind != kind)
		return -EOPNOTSUPP;
	if (!s->writable)
		return -EBADF;
	if (*index >= config->components)
		return -ERANGE;
	*index = array_index_nospec(*index, config->components);
	return 0;
}

int snapmod_check_count(const struct snapmod *s, size_t count)
{
	if (s->object->config.kind != SNAPMOD_KIND_REGISTER)
		return -EOPNOTSUPP;
	return count > s->object->config.max_scan ? -E2BIG : 0;
}

/* @index has passed snapmod_check_change(). @slot is as in struct snapmod_call. */
int snapmod_handle_update(struct snapmod *s, struct snapmod_slot *slot, u32 index,
			  struct snapmod_update *update)
{
	struct snapmod_call call = { .slot = slot };
	int err = snapmod_engine_update(&s->object->engine, &call, index, update);

	snapmod_object_count(s->object, &call);
	return err;
}

/* @sel has passed snapmod_check_count(). */
int snapmod_handle_scan(struct snapmod *s, struct snapmod_slot *slot,
			struct snapmod_selection sel, bool contended, u64 *view)
{
	struct snapmod_object *object = s->object;
	struct snapmod_call call = { .slot = slot };
	int err = snapmod_selection_check(sel, object->config.components);

	if (err)
		return err;
	/* Only calls without a fixed slot have their indices from user space. */
	if (!slot)
		barrier_nospec();
	err = snapmod_engine_scan(&object->engine, &call, sel, contended, view);
	this_cpu_inc(object->stats->scans);
	snapmod_object_count(object, &call);
	return err;
}

int snapmod_join(struct snapmod *s, u32 member)
{
	int err = snapmod_check_change(s, SNAPMOD_KIND_ACTIVE_SET, &member);

	if (err)
		return err;
	if (!snapmod_active_join(&s->object->members, member))
		return -EBUSY;
	snapmod_active_join(&s->joined, member);
	return 0;
}
EXPORT_SYMBOL_GPL(snapmod_join);

int snapmod_leave(struct snapmod *s, u32 member)
{
	int err = snapmod_check_change(s, SNAPMOD_KIND_ACTIVE_SET, &member);

	if (err)
		return err;
	if (!snapmod_active_leave(&s->joined, member))
		return -ENOENT;
	snapmod_active_leave(&s->object->members, member);
	return 0;
}
EXPORT_SYMBOL_GPL(snapmod_leave);

int snapmod_members(struct snapmod *s, u64 *bitmap, size_t length)
{
	const struct snapmod_active_set *set = &s->object->members;
	u32 word;

	if (s->object->config.kind != SNAPMOD_KIND_ACTIVE_SET)
		return -EOPNOTSUPP;
	if (length < snapmod_active_words(set))
		return -EMSGSIZE;
	for (word = 0; word < snapmod_active_words(set); word++)
		bitmap[word] = snapmod_active_word(set, word);
	return 0;
}
EXPORT_SYMBOL_GPL(snapmod_members);
