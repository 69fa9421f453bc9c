// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Scans and reductions: in the mapping where they can be, and otherwise by ioctl. */
#include "handle.h"

/* The largest view that a reduction keeps on the stack. */
#define STACK_WORDS	512

static __always_inline bool scan_in_mapping(struct snapmod *s, struct snapmod_selection sel,
					    u64 *out, size_t length)
{
	return likely(s->store.marks.gate && sel.count <= s->config.max_scan &&
		      sel.count * s->store.words <= length &&
		      !snapmod_selection_check(sel, s->config.components) &&
		      snapmod_quick_scan(&s->store, sel, out, false));
}

static int call_scan(struct snapmod *s, struct snapmod_selection sel, u32 flags, u32 function,
		     u64 *out, size_t length)
{
	struct snapmod_scan_args args = {
		.indices = (uintptr_t)sel.indices,
		.values = (uintptr_t)out,
		.count = sel.count,
		.first = sel.first,
		.length = narrow(length),
		.flags = flags | (sel.indices ? 0 : SNAPMOD_SCAN_RANGE),
		.function = function,
	};

	return call_kernel(s->fd, SNAPMOD_IOC_SCAN, &args);
}

/* With another algorithm it means that no process is free, and there is no way to go on. */
static bool lacks_help(const struct snapmod *s, int err)
{
	return err == -EAGAIN && !s->config.processes;
}

/* While there is no help to be had, this goes on without: still right, but only lock-free. */
slow_path int libsnapmod_scan_by_ioctl(struct snapmod *s, struct snapmod_selection sel, u64 *out,
				       size_t length)
{
	bool mapped = s->store.marks.gate;

	for (;;) {
		int err = call_scan(s, sel, mapped ? SNAPMOD_SCAN_CONTENDED : 0, 0, out, length);

		if (!lacks_help(s, err) && !(err == -ENOMEM && mapped))
			return err;
		/* The kernel may have run out of memory before it looked at the indices. */
		err = snapmod_selection_check(sel, s->config.components);
		if (err || scan_in_mapping(s, sel, out, length))
			return err;
	}
}

static __always_inline int scan(struct snapmod *s, struct snapmod_selection sel, u64 *out,
				size_t length)
{
	if (unlikely(!out && sel.count))
		return -EFAULT;
	if (scan_in_mapping(s, sel, out, length))
		return 0;
	return libsnapmod_scan_by_ioctl(s, sel, out, length);
}

int snapmod_scan_words(struct snapmod *s, const uint32_t *indices, size_t count, uint64_t *out,
		       size_t length)
{
	/* A missing list must not pass for a range. */
	if (unlikely(!indices))
		return count ? -EFAULT : snapmod_scan_range_words(s, 0, 0, out, length);
	return scan(s, snapmod_select(indices, 0, count), out, length);
}

int snapmod_scan_range_words(struct snapmod *s, uint32_t first, size_t count, uint64_t *out,
			     size_t length)
{
	return scan(s, snapmod_select(NULL, first, count), out, length);
}

int snapmod_scan(struct snapmod *s, const uint32_t *indices, size_t count, uint64_t *out)
{
	return s->config.words > 1 ? -EINVAL : snapmod_scan_words(s, indices, count, out, count);
}

int snapmod_scan_range(struct snapmod *s, uint32_t first, size_t count, uint64_t *out)
{
	return s->config.words > 1 ? -EINVAL :
				     snapmod_scan_range_words(s, first, count, out, count);
}

static int reduce(struct snapmod *s, struct snapmod_selection sel, u32 function, u64 *out,
		  size_t length)
{
	int err = snapmod_reduction_check(&s->config, function, sel.count, length);
	u64 view[STACK_WORDS];

	if (err || !out)
		return err ?: -EFAULT;
	if (scan_in_mapping(s, sel, view, STACK_WORDS))
		return snapmod_reduce_view(&s->config, function, view, sel.count, out);
	do {
		err = call_scan(s, sel, 0, function, out, length);
	} while (lacks_help(s, err));
	return err;
}

int snapmod_reduce(struct snapmod *s, const uint32_t *indices, size_t count, uint32_t function,
		   uint64_t *out, size_t length)
{
	if (!indices && count)
		return -EFAULT;
	return reduce(s, snapmod_select(indices, 0, count), function, out, length);
}

int snapmod_reduce_range(struct snapmod *s, uint32_t first, size_t count, uint32_t function,
			 uint64_t *out, size_t length)
{
	return reduce(s, snapmod_select(NULL, first, count), function, out, length);
}

static int fold(struct snapmod *s, struct snapmod_selection sel, snapmod_fold_fn *function,
		void *state)
{
	size_t length = MIN(sel.count, s->config.max_scan) * s->config.words;
	int err, saved = errno;
	u64 small[STACK_WORDS];
	u64 *view = length <= STACK_WORDS ? small : malloc(length * sizeof(*view));

	errno = saved;
	if (!view)
		return -ENOMEM;
	err = function ? scan(s, sel, view, length) : -EFAULT;
	if (!err)
		snapmod_fold_view(s->config.words, sel, view, function, state);
	if (view != small)
		free(view);
	return err;
}

int snapmod_fold(struct snapmod *s, const uint32_t *indices, size_t count,
		 snapmod_fold_fn *function, void *state)
{
	if (!indices && count)
		return -EFAULT;
	return fold(s, snapmod_select(indices, 0, count), function, state);
}

int snapmod_fold_range(struct snapmod *s, uint32_t first, size_t count, snapmod_fold_fn *function,
		       void *state)
{
	return fold(s, snapmod_select(NULL, first, count), function, state);
}
