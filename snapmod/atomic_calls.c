// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The updates and scans of kernel code, each of which runs in a lane. */
#include <linux/export.h>

#include "handle.h"
#include "lane.h"

DEFINE_PER_CPU(u32, snapmod_depth);

static int update(struct snapmod *s, u32 index, struct snapmod_update *change, u64 *old)
{
	struct snapmod_call call = {};
	int err;

	change->wants_old = old;
	err = snapmod_table_begin(&s->object->table, &call) ?:
	      snapmod_handle_update(s, &call, index, change);
	snapmod_lane_exit();
	if (!err && old)
		*old = change->old;
	return err;
}

int snapmod_set(struct snapmod *s, u32 index, u64 value)
{
	struct snapmod_update change = { .op = SNAPMOD_OP_SET, .value = value };

	return update(s, index, &change, NULL);
}
EXPORT_SYMBOL_GPL(snapmod_set);

int snapmod_add(struct snapmod *s, u32 index, u64 delta, u64 *old)
{
	struct snapmod_update change = { .op = SNAPMOD_OP_ADD, .value = delta };

	return update(s, index, &change, old);
}
EXPORT_SYMBOL_GPL(snapmod_add);

int snapmod_cmpxchg(struct snapmod *s, u32 index, u64 expected, u64 value, u64 *old)
{
	struct snapmod_update change = {
		.op = SNAPMOD_OP_CMPXCHG,
		.value = value,
		.expected = expected,
	};

	return update(s, index, &change, old);
}
EXPORT_SYMBOL_GPL(snapmod_cmpxchg);

int snapmod_observe(struct snapmod *s, u32 index, s64 value)
{
	struct snapmod_update change = { .op = SNAPMOD_OP_OBSERVE, .value = value };

	return update(s, index, &change, NULL);
}
EXPORT_SYMBOL_GPL(snapmod_observe);

static int update_wide(struct snapmod *s, u32 index, enum snapmod_op op, const void *words,
		       const struct snapmod_pair *pairs, size_t count)
{
	struct snapmod_update change = {
		.op = op,
		.operand = { .words = words, .pairs = pairs, .count = count },
	};

	return words || pairs ? update(s, index, &change, NULL) : -EFAULT;
}

int snapmod_set_words(struct snapmod *s, u32 index, const u64 *words, size_t count)
{
	return update_wide(s, index, SNAPMOD_OP_SET, words, NULL, count);
}
EXPORT_SYMBOL_GPL(snapmod_set_words);

int snapmod_add_words(struct snapmod *s, u32 index, const s64 *deltas, size_t count)
{
	return update_wide(s, index, SNAPMOD_OP_ADD, deltas, NULL, count);
}
EXPORT_SYMBOL_GPL(snapmod_add_words);

int snapmod_add_pairs(struct snapmod *s, u32 index, const struct snapmod_pair *pairs, size_t count)
{
	return update_wide(s, index, SNAPMOD_OP_ADD, NULL, pairs, count);
}
EXPORT_SYMBOL_GPL(snapmod_add_pairs);

/* Scan into @view, or with none into the lane's scratch buffer. snapmod_lane_exit() follows. */
static int enter_and_scan(struct snapmod *s, struct snapmod_selection sel, u64 **view)
{
	struct snapmod_call call = {};
	int err = snapmod_table_begin(&s->object->table, &call) ?:
		  snapmod_table_check_count(&s->object->table, sel.count);

	if (err)
		return err;
	*view = *view ?: call.slot->scratch;
	return snapmod_handle_scan(s, &call, sel, *view);
}

static int scan(struct snapmod *s, struct snapmod_selection sel, u64 *out, size_t length)
{
	int err;

	if (length < (u64)sel.count * s->object->table.config.words)
		return snapmod_table_check_count(&s->object->table, sel.count) ?: -EMSGSIZE;
	if (!out && sel.count)
		return -EFAULT;
	err = enter_and_scan(s, sel, &out);
	snapmod_lane_exit();
	return err;
}

int snapmod_scan_words(struct snapmod *s, const u32 *indices, size_t count, u64 *out,
		       size_t length)
{
	/* A missing list must not pass for a range. */
	return indices || !count ? scan(s, snapmod_select(indices, 0, count), out, length) :
				   -EFAULT;
}
EXPORT_SYMBOL_GPL(snapmod_scan_words);

int snapmod_scan_range_words(struct snapmod *s, u32 first, size_t count, u64 *out, size_t length)
{
	return scan(s, snapmod_select(NULL, first, count), out, length);
}
EXPORT_SYMBOL_GPL(snapmod_scan_range_words);

int snapmod_scan(struct snapmod *s, const u32 *indices, size_t count, u64 *out)
{
	return s->object->table.config.words > 1 ? -EINVAL :
	       snapmod_scan_words(s, indices, count, out, count);
}
EXPORT_SYMBOL_GPL(snapmod_scan);

int snapmod_scan_range(struct snapmod *s, u32 first, size_t count, u64 *out)
{
	return s->object->table.config.words > 1 ? -EINVAL :
	       snapmod_scan_range_words(s, first, count, out, count);
}
EXPORT_SYMBOL_GPL(snapmod_scan_range);

static int reduce(struct snapmod *s, struct snapmod_selection sel, u32 function, u64 *out,
		  size_t length)
{
	const struct snapmod_config *config = &s->object->table.config;
	int err = snapmod_reduction_check(config, function, sel.count, length);
	u64 *view = NULL;

	if (err)
		return err;
	err = enter_and_scan(s, sel, &view) ?:
	      snapmod_reduce_view(config, function, view, sel.count, out);
	snapmod_lane_exit();
	return err;
}

int snapmod_reduce(struct snapmod *s, const u32 *indices, size_t count, u32 function, u64 *out,
		   size_t length)
{
	if (!indices && count)
		return -EFAULT;
	return reduce(s, snapmod_select(indices, 0, count), function, out, length);
}
EXPORT_SYMBOL_GPL(snapmod_reduce);

int snapmod_reduce_range(struct snapmod *s, u32 first, size_t count, u32 function, u64 *out,
			 size_t length)
{
	return reduce(s, snapmod_select(NULL, first, count), function, out, length);
}
EXPORT_SYMBOL_GPL(snapmod_reduce_range);

static int fold(struct snapmod *s, struct snapmod_selection sel, snapmod_fold_fn *function,
		void *state)
{
	u64 *view = NULL;
	int err = enter_and_scan(s, sel, &view);

	if (!err)
		snapmod_fold_view(s->object->table.config.words, sel, view, function, state);
	snapmod_lane_exit();
	return err;
}

int snapmod_fold(struct snapmod *s, const u32 *indices, size_t count, snapmod_fold_fn *function,
		 void *state)
{
	if (!indices && count)
		return -EFAULT;
	return fold(s, snapmod_select(indices, 0, count), function, state);
}
EXPORT_SYMBOL_GPL(snapmod_fold);

int snapmod_fold_range(struct snapmod *s, u32 first, size_t count, snapmod_fold_fn *function,
		       void *state)
{
	return fold(s, snapmod_select(NULL, first, count), function, state);
}
EXPORT_SYMBOL_GPL(snapmod_fold_range);
