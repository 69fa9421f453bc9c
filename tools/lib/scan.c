// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Scans and reductions: in the mapping where they can be, and otherwise by ioctl.
 *
 * A quick round is one that asks for no help, and so writes nothing that others read. A
 * handle's route runs only those. The kernel does the rest.
 *
 *	    +--> quick rounds in the mapping ---- one is clean ----> view
 *	    |          |
 *	    |          | all are spoiled, or there is no mapping
 *	    |          v
 *	    |    ioctl, which asks for help -----------------------> view
 *	    |          |
 *	    +----------+ the kernel has no slot or no memory for that
 */
#include "route.h"

/* The largest view that a reduction keeps on the stack. */
#define STACK_WORDS	512

static __always_inline int scan(struct snapmod *s, struct snapmod_selection sel, u64 *out,
				size_t length)
{
	int err = snapmod_check_scan(&s->config, sel, out, length);

	if (unlikely(err))
		return err;
	return scan_of(s)(s, sel.indices, sel.first, sel.count, out, libsnapmod_scan_by_ioctl);
}

int snapmod_scan_words(struct snapmod *s, const uint32_t *indices, size_t count, uint64_t *out,
		       size_t length)
{
	/* So that the rest knows that it has a list. */
	if (unlikely(!indices))
		return snapmod_list_is_missing(indices, count) ? -EFAULT :
		       snapmod_scan_range_words(s, 0, 0, out, length);
	return scan(s, snapmod_select(indices, 0, count), out, length);
}

int snapmod_scan_range_words(struct snapmod *s, uint32_t first, size_t count, uint64_t *out,
			     size_t length)
{
	return scan(s, snapmod_select(NULL, first, count), out, length);
}

int snapmod_scan(struct snapmod *s, const uint32_t *indices, size_t count, uint64_t *out)
{
	if (snapmod_needs_length(&s->config))
		return -EINVAL;
	return snapmod_scan_words(s, indices, count, out, count);
}

int snapmod_scan_range(struct snapmod *s, uint32_t first, size_t count, uint64_t *out)
{
	if (snapmod_needs_length(&s->config))
		return -EINVAL;
	return snapmod_scan_range_words(s, first, count, out, count);
}

static int reduce(struct snapmod *s, struct snapmod_selection sel, u32 function, u64 *out,
		  size_t length)
{
	int err = snapmod_check_reduce(&s->config, sel, function, out, length);
	u64 view[STACK_WORDS];

	if (err)
		return err;
	if (sel.count * s->config.words <= STACK_WORDS && scan_in_mapping(s, sel, view))
		return snapmod_reduce_view(&s->config, function, view, sel.count, out);
	return libsnapmod_reduce_by_ioctl(s, sel, function, out);
}

int snapmod_reduce(struct snapmod *s, const uint32_t *indices, size_t count, uint32_t function,
		   uint64_t *out, size_t length)
{
	if (snapmod_list_is_missing(indices, count))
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
	int err = snapmod_check_fold(&s->config, sel, function), saved = errno;
	size_t length = sel.count * s->config.words;
	u64 small[STACK_WORDS], *view = small;

	if (err)
		return err;
	if (length > STACK_WORDS)
		view = malloc(length * sizeof(*view));
	errno = saved;
	if (!view)
		return -ENOMEM;
	err = scan(s, sel, view, length);
	if (!err)
		snapmod_fold_view(s->config.words, sel, view, function, state);
	if (view != small)
		free(view);
	return err;
}

int snapmod_fold(struct snapmod *s, const uint32_t *indices, size_t count,
		 snapmod_fold_fn *function, void *state)
{
	if (snapmod_list_is_missing(indices, count))
		return -EFAULT;
	return fold(s, snapmod_select(indices, 0, count), function, state);
}

int snapmod_fold_range(struct snapmod *s, uint32_t first, size_t count, snapmod_fold_fn *function,
		       void *state)
{
	return fold(s, snapmod_select(NULL, first, count), function, state);
}
