// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Scans and reductions: in the mapping where they can be, and otherwise by ioctl.
 *
 * The rounds are in snapmod/protocol: helping_store.h for layout 1, and
 * epochs_read.h for layout 2. A quick round is one that asks for no help, and so writes
 * nothing that others read. The library runs only those. The kernel does the rest.
 *
 *	    +--> quick rounds in the mapping ---- one is clean ----> view
 *	    |          |
 *	    |          | all are spoiled, or there is no mapping
 *	    |          v
 *	    |    ioctl, which asks for help -----------------------> view
 *	    |          |
 *	    +----------+ the kernel has no slot or no memory for that
 */
#include "private.h"

/* The largest view that a reduction keeps on the stack. */
#define STACK_WORDS	512

static __always_inline bool round_of_helping(const struct snapmod_store *store,
					     struct snapmod_selection sel, u64 *view)
{
	if (!store->user_cells)
		return snapmod_round_of_counters(store, sel, view, NULL);
	if (store->buffers)
		return snapmod_round_of_records(store, sel, view, NULL);
	return snapmod_round_of_registers(store, sel, view, NULL);
}

/* @sel has been checked, and its view fits. */
static __always_inline bool scan_in_mapping(struct snapmod *s, struct snapmod_selection sel,
					    u64 *view)
{
	if (unlikely(!s->store.marks.gate))
		return s->scans_epochs && s->epochs.scan(&s->epochs.store, sel, view);
	snapmod_before_rounds();
	for (int rounds = 0; rounds < SNAPMOD_QUICK_ROUNDS; rounds++)
		if (likely(round_of_helping(&s->store, sel, view)))
			return true;
	return false;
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
	int err = libsnapmod_ioctl(s->fd, SNAPMOD_IOC_SCAN, &args);

	if (!err || err == -EOVERFLOW)
		mark_filled(out, (function ? 1 : sel.count) * s->config.words * sizeof(*out));
	return err;
}

/* With a classic algorithm, -EAGAIN means that no process is free, and is the caller's to see. */
static bool lacks_help(const struct snapmod *s, int err)
{
	return err == -EAGAIN && !s->config.processes;
}

/* While there is no help to be had, this goes on without: still right, but only lock-free. */
slow_path int libsnapmod_scan_by_ioctl(struct snapmod *s, struct snapmod_selection sel, u64 *out,
				       size_t length)
{
	bool mapped = snapmod_mapped(s) & SNAPMOD_MAPPED_SCANS;

	for (;;) {
		int err = call_scan(s, sel, mapped ? SNAPMOD_SCAN_CONTENDED : 0, 0, out, length);

		if (!lacks_help(s, err) && !(err == -ENOMEM && mapped))
			return err;
		if (scan_in_mapping(s, sel, out))
			return 0;
	}
}

static __always_inline int scan(struct snapmod *s, struct snapmod_selection sel, u64 *out,
				size_t length)
{
	int err = snapmod_check_scan(&s->config, sel, out, length);

	if (unlikely(err))
		return err;
	if (scan_in_mapping(s, sel, out))
		return 0;
	return libsnapmod_scan_by_ioctl(s, sel, out, length);
}

int snapmod_scan_words(struct snapmod *s, const uint32_t *indices, size_t count, uint64_t *out,
		       size_t length)
{
	if (snapmod_list_is_missing(indices, count))
		return -EFAULT;
	/* So that the rest knows that it has a list. */
	if (unlikely(!indices))
		return snapmod_scan_range_words(s, 0, 0, out, length);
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
	do {
		err = call_scan(s, sel, 0, function, out, length);
	} while (lacks_help(s, err));
	return err;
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
