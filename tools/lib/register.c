// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Updates and scans: in the mapping where they can be, and otherwise by ioctl. */
#include "handle.h"

#define slow_path __attribute__((__noinline__, __cold__))

/* Also how a bad index, a read-only handle or the wrong kind gets its error. */
static slow_path int update_by_ioctl(struct snapmod *s, u32 index, enum snapmod_op op, u64 value,
				     u64 expected, u64 *old)
{
	static const unsigned long cmds[] = {
		[SNAPMOD_OP_SET] = SNAPMOD_IOC_SET,
		[SNAPMOD_OP_ADD] = SNAPMOD_IOC_ADD,
		[SNAPMOD_OP_CMPXCHG] = SNAPMOD_IOC_CMPXCHG,
	};
	struct snapmod_update_args args = { .index = index, .value = value, .expected = expected };
	int err = call_kernel(s->fd, cmds[op], &args);

	if (!err && old)
		*old = args.old;
	return err;
}

/* The update stands whatever comes of this, so it has no error to report. */
static slow_path int help(struct snapmod *s, u32 index)
{
	call_on_index(s, SNAPMOD_IOC_HELP, index);
	return 0;
}

static __always_inline int update(struct snapmod *s, u32 index, enum snapmod_op op, u64 value,
				  u64 expected, u64 *old)
{
	struct snapmod_update change = { .op = op, .value = value, .expected = expected };
	const u32 *marks = s->marks;
	int changed;

	if (unlikely(index >= s->mapped_writable))
		return update_by_ioctl(s, index, op, value, expected, old);
	do {
		changed = snapmod_cell_update(&s->cells[index], &change);
	} while (unlikely(changed < 0));
	if (old)
		*old = change.old;
	return changed && unlikely(snapmod_marked(marks, index)) ? help(s, index) : 0;
}

int snapmod_set(struct snapmod *s, uint32_t index, uint64_t value)
{
	return update(s, index, SNAPMOD_OP_SET, value, 0, NULL);
}

int snapmod_add(struct snapmod *s, uint32_t index, uint64_t delta, uint64_t *old)
{
	return update(s, index, SNAPMOD_OP_ADD, delta, 0, old);
}

int snapmod_cmpxchg(struct snapmod *s, uint32_t index, uint64_t expected, uint64_t value,
		    uint64_t *old)
{
	return update(s, index, SNAPMOD_OP_CMPXCHG, value, expected, old);
}

static slow_path int scan_by_ioctl(struct snapmod *s, struct snapmod_selection sel, u64 *out)
{
	struct snapmod_scan_args args = {
		.indices = (uintptr_t)sel.indices,
		.values = (uintptr_t)out,
		.count = sel.count,
		.first = sel.first,
		.length = sel.count,
		.flags = (sel.indices ? 0 : SNAPMOD_SCAN_RANGE) |
			 (s->cells ? SNAPMOD_SCAN_CONTENDED : 0),
	};

	/* While there is no help to be had, go on without: still right, but only lock-free. */
	for (;;) {
		int err = call_kernel(s->fd, SNAPMOD_IOC_SCAN, &args);

		if (err != -EAGAIN && !(err == -ENOMEM && s->cells))
			return err;
		if (s->cells && snapmod_quick_scan(s->cells, sel, out))
			return 0;
	}
}

static __always_inline int scan(struct snapmod *s, const u32 *indices, u32 first, size_t count,
				u64 *out)
{
	struct snapmod_selection sel = { .indices = indices, .first = first, .count = count };

	if (unlikely(count != sel.count))
		return -E2BIG;
	if (unlikely(!out && count))
		return -EFAULT;
	if (likely(s->cells && count <= s->max_scan &&
		   !snapmod_selection_check(sel, s->components) &&
		   snapmod_quick_scan(s->cells, sel, out)))
		return 0;
	return scan_by_ioctl(s, sel, out);
}

int snapmod_scan(struct snapmod *s, const uint32_t *indices, size_t count, uint64_t *out)
{
	/* A missing list must not pass for a range. */
	if (unlikely(!indices))
		return count ? -EFAULT : snapmod_scan_range(s, 0, 0, out);
	return scan(s, indices, 0, count, out);
}

int snapmod_scan_range(struct snapmod *s, uint32_t first, size_t count, uint64_t *out)
{
	return scan(s, NULL, first, count, out);
}
