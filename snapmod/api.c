// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The calls that only kernel code makes: getting a handle, and atomic updates and scans. */
#include <linux/export.h>

#include "handle.h"
#include "lane.h"
#include "names.h"

DEFINE_PER_CPU(u32, snapmod_depth);

static struct snapmod *kernel_handle(struct snapmod_object *object)
{
	struct snapmod *s = snapmod_handle_new(object, true);
	int err = PTR_ERR_OR_ZERO(s) ?: snapmod_object_admit_kernel(object);

	if (!err)
		return s;
	snapmod_put(s);
	return ERR_PTR(err);
}

struct snapmod *snapmod_create(const struct snapmod_config *config)
{
	return kernel_handle(snapmod_object_create(config, true));
}
EXPORT_SYMBOL_GPL(snapmod_create);

int snapmod_publish(struct snapmod *s, const char *name, umode_t mode)
{
	char whole[SNAPMOD_NAME_SIZE];
	int err = snapmod_name_check(name);

	if (err)
		return err;
	if (!s->object->by_kernel)
		return -EBUSY;
	if (snprintf(whole, sizeof(whole), SNAPMOD_KERNEL_PREFIX "%s", name) >= sizeof(whole))
		return -ENAMETOOLONG;
	err = snapmod_name_add(s->object, whole, mode);
	if (!err)
		s->published = true;
	return err;
}
EXPORT_SYMBOL_GPL(snapmod_publish);

struct snapmod *snapmod_attach(const char *name, u32 max_scan, u32 max_scanners)
{
	struct snapmod_object *object;

	if (max_scan > SNAPMOD_KERNEL_MAX_SCAN)
		return ERR_PTR(-EINVAL);
	object = snapmod_name_find(name);
	if (IS_ERR(object))
		return ERR_CAST(object);
	if (object->table.config.max_scan > (max_scan ?: SNAPMOD_KERNEL_DEFAULT_SCAN) ||
	    object->table.config.max_scanners > (max_scanners ?: SNAPMOD_KERNEL_DEFAULT_SCANNERS)) {
		snapmod_object_put(object);
		return ERR_PTR(-E2BIG);
	}
	return kernel_handle(object);
}
EXPORT_SYMBOL_GPL(snapmod_attach);

static int update(struct snapmod *s, u32 index, struct snapmod_update change, u64 *old)
{
	struct snapmod_call call = { .atomic = true };
	int err = snapmod_handle_update(s, &call, index, &change);

	if (!err && old)
		*old = change.old;
	return err;
}

int snapmod_set(struct snapmod *s, u32 index, u64 value)
{
	return update(s, index, (struct snapmod_update){ .op = SNAPMOD_OP_SET, .value = value },
		      NULL);
}
EXPORT_SYMBOL_GPL(snapmod_set);

int snapmod_add(struct snapmod *s, u32 index, u64 delta, u64 *old)
{
	return update(s, index, (struct snapmod_update){ .op = SNAPMOD_OP_ADD, .value = delta },
		      old);
}
EXPORT_SYMBOL_GPL(snapmod_add);

int snapmod_cmpxchg(struct snapmod *s, u32 index, u64 expected, u64 value, u64 *old)
{
	struct snapmod_update change = {
		.op = SNAPMOD_OP_CMPXCHG,
		.value = value,
		.expected = expected,
	};

	return update(s, index, change, old);
}
EXPORT_SYMBOL_GPL(snapmod_cmpxchg);

static int scan(struct snapmod *s, const u32 *indices, u32 first, size_t count, u64 *out)
{
	struct snapmod_selection sel = { .indices = indices, .first = first, .count = count };
	struct snapmod_call call = { .atomic = true };

	return snapmod_table_check_count(&s->object->table, count) ?:
	       snapmod_handle_scan(s, &call, sel, out);
}

int snapmod_scan(struct snapmod *s, const u32 *indices, size_t count, u64 *out)
{
	/* A missing list must not pass for a range. */
	if (!indices && count)
		return -EFAULT;
	return scan(s, indices, 0, count, out);
}
EXPORT_SYMBOL_GPL(snapmod_scan);

int snapmod_scan_range(struct snapmod *s, u32 first, size_t count, u64 *out)
{
	return scan(s, NULL, first, count, out);
}
EXPORT_SYMBOL_GPL(snapmod_scan_range);
