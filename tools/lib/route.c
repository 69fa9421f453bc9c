// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Choosing a handle's route, by the fields that every copy of the library fills in alike. */
#include "route.h"
#include "thread.h"

/* No handle has this, and a release's has 0. */
#define NOT_YET		SIZE_MAX

/* Stands for this copy of the library. */
size_t libsnapmod_opener = NOT_YET;

static size_t opener(void)
{
	size_t known = NOT_YET, fresh = libsnapmod_new_token() % (NOT_YET - 1) + 1;

	return __atomic_compare_exchange_n(&libsnapmod_opener, &known, fresh, false,
					   __ATOMIC_RELAXED, __ATOMIC_RELAXED) ? fresh : known;
}

static int no_rounds(struct snapmod *s, const u32 *indices, u32 first, u32 count, u64 *view,
		     fallback_fn *otherwise)
{
	return otherwise(s, snapmod_select(indices, first, count), view);
}

slow_path const struct updates *libsnapmod_choose_updates(const struct snapmod *s)
{
	if (s->updates_epochs)
		return libsnapmod_epochs_updates(s);
	if (s->registers || s->counters || s->histograms)
		return libsnapmod_helping_updates(s);
	return &libsnapmod_by_ioctl;
}

slow_path scan_fn *libsnapmod_choose_scan(const struct snapmod *s)
{
	if (s->scans_epochs)
		return libsnapmod_epochs_scan(s);
	return s->store.marks.gate ? libsnapmod_helping_scan(s) : no_rounds;
}

uint32_t snapmod_mapped(const struct snapmod *s)
{
	return (scan_of(s) != no_rounds ? SNAPMOD_MAPPED_SCANS : 0) |
	       (updates_of(s) != &libsnapmod_by_ioctl ? SNAPMOD_MAPPED_UPDATES : 0);
}

static bool scan_for_others(const struct snapmod_epoch_store *store, struct snapmod_selection sel,
			    u64 *view)
{
	return scan_in_mapping((void *)store - offsetof(struct snapmod, epochs.store), sel, view);
}

/* The last step in opening a handle. */
void libsnapmod_route(struct snapmod *s)
{
	const struct updates *updates = libsnapmod_choose_updates(s);
	struct routed *routed = (struct routed *)s;

	routed->updates = updates;
	routed->scan = libsnapmod_choose_scan(s);
	s->mappings[OPENER].size = opener();

	s->epochs.set = updates->set ?: libsnapmod_by_ioctl.set;
	s->epochs.set_words = updates->set_words ?: libsnapmod_by_ioctl.set_words;
	s->epochs.add_words = updates->add_words ?: libsnapmod_by_ioctl.add_words;
	s->epochs.observe = updates->observe ?: libsnapmod_by_ioctl.observe;
	s->epochs.batch = updates->batch ?: libsnapmod_by_ioctl.batch;
	s->epochs.scan = scan_for_others;
}
