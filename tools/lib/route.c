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

static const struct updates *mapped_updates(const struct snapmod *s)
{
	/* Only its opener knows where its numbers are. */
	if (is_removable(s) && !(opened_here(s) && numbers_of(s)))
		return &libsnapmod_by_ioctl;
	if (is_removable(s))
		return snapmod_is_counter(&s->config) ? libsnapmod_epochs_updates(s) :
							libsnapmod_helping_updates(s);
	if (updates_epochs(s))
		return libsnapmod_epochs_updates(s);
	if (s->registers || s->counters || s->histograms)
		return libsnapmod_helping_updates(s);
	if (has_mapped_structs(s) && s->owners)
		return &libsnapmod_struct_updates;
	return is_roster(s) && s->owners ? &libsnapmod_seat_updates : &libsnapmod_by_ioctl;
}

static __always_inline struct updates choose_updates(const struct snapmod *s)
{
	const struct updates *mapped = mapped_updates(s), *rest = &libsnapmod_by_ioctl;

	return (struct updates){
		.set = mapped->set ?: rest->set,
		.add = mapped->add ?: rest->add,
		.set_if = mapped->set_if ?: rest->set_if,
		.set_words = mapped->set_words ?: rest->set_words,
		.add_words = mapped->add_words ?: rest->add_words,
		.add_pairs = mapped->add_pairs ?: rest->add_pairs,
		.observe = mapped->observe ?: rest->observe,
		.batch = mapped->batch ?: rest->batch,
	};
}

static scan_fn *choose_scan(const struct snapmod *s)
{
	if (is_removable(s))
		return no_rounds;
	if (s->scans_epochs)
		return libsnapmod_epochs_scan(s);
	if (has_mapped_structs(s))
		return libsnapmod_struct_scan;
	return s->store.marks.gate ? libsnapmod_helping_scan(s) : no_rounds;
}

uint32_t snapmod_mapped(const struct snapmod *s)
{
	bool scans = choose_scan(s) != no_rounds || mapped_members(s);
	bool updates = mapped_updates(s) != &libsnapmod_by_ioctl;

	if (is_roster(s)) {
		scans = s->mappings[SNAPMOD_REGION_TOKENS].address;
		updates &= PORT_HAS_CAS128;
	}
	return (scans ? SNAPMOD_MAPPED_SCANS : 0) | (updates ? SNAPMOD_MAPPED_UPDATES : 0);
}

static bool scan_for_others(const struct snapmod_epoch_store *store, struct snapmod_selection sel,
			    u64 *view)
{
	return scan_in_mapping((void *)store - offsetof(struct snapmod, epochs.store), sel, view);
}

/* The last step in opening a handle. */
void libsnapmod_route(struct snapmod *s)
{
	struct routed *routed = (struct routed *)s;

	s->mappings[OPENER].size = opener();
	routed->updates = choose_updates(s);
	routed->scan = choose_scan(s);

	s->epochs.set = routed->updates.set;
	s->epochs.set_words = routed->updates.set_words;
	s->epochs.add_words = routed->updates.add_words;
	s->epochs.observe = routed->updates.observe;
	s->epochs.batch = routed->updates.batch;
	s->epochs.scan = scan_for_others;
}

/*
 * A foreign handle has no room for our route, so each call chooses it again. One of epochs has its
 * opener's. That comes first, since with libsnapmod-local only the opener can claim a row. And
 * only the opener can map a window.
 */

static int set(struct snapmod *s, u32 index, u64 value)
{
	if (updates_epochs(s))
		return s->epochs.set(s, index, value);
	return choose_updates(s).set(s, index, value);
}

static int add(struct snapmod *s, u32 index, u64 delta, u64 *old)
{
	if (updates_epochs(s) && !old)
		return s->epochs.add_words(s, index, &delta, 1);
	return choose_updates(s).add(s, index, delta, old);
}

static int set_if(struct snapmod *s, u32 index, u64 expected, u64 value, u64 *old)
{
	return choose_updates(s).set_if(s, index, expected, value, old);
}

static int set_words(struct snapmod *s, u32 index, const u64 *words, size_t count)
{
	if (updates_epochs(s))
		return s->epochs.set_words(s, index, words, count);
	return choose_updates(s).set_words(s, index, words, count);
}

static int add_words(struct snapmod *s, u32 index, const u64 *deltas, size_t count)
{
	if (updates_epochs(s))
		return s->epochs.add_words(s, index, deltas, count);
	return choose_updates(s).add_words(s, index, deltas, count);
}

static int add_pairs(struct snapmod *s, u32 index, const struct snapmod_pair *pairs, size_t count)
{
	return choose_updates(s).add_pairs(s, index, pairs, count);
}

static int observe(struct snapmod *s, u32 index, u64 value)
{
	if (updates_epochs(s))
		return s->epochs.observe(s, index, value);
	return choose_updates(s).observe(s, index, value);
}

static int batch(struct snapmod *s, const struct snapmod_change *changes, size_t count)
{
	if (updates_epochs(s))
		return s->epochs.batch(s, changes, count);
	return choose_updates(s).batch(s, changes, count);
}

const struct updates libsnapmod_foreign_updates = {
	set, add, set_if, set_words, add_words, add_pairs, observe, batch
};

int libsnapmod_foreign_scan(struct snapmod *s, const u32 *indices, u32 first, u32 count, u64 *view,
			    fallback_fn *otherwise)
{
	struct snapmod_selection sel = snapmod_select(indices, first, count);

	if (has_windows(s))
		return s->epochs.scan(&s->epochs.store, sel, view) ? 0 : otherwise(s, sel, view);
	return choose_scan(s)(s, indices, first, count, view, otherwise);
}
