// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The public updates. Each only takes its handle's route. */
#include "route.h"

int snapmod_set(struct snapmod *s, uint32_t index, uint64_t value)
{
	return updates_of(s)->set(s, index, value);
}

int snapmod_add(struct snapmod *s, uint32_t index, int64_t delta, uint64_t *old)
{
	return updates_of(s)->add(s, index, delta, old);
}

int snapmod_cmpxchg(struct snapmod *s, uint32_t index, uint64_t expected, uint64_t value,
		    uint64_t *old)
{
	return updates_of(s)->set_if(s, index, expected, value, old);
}

int snapmod_set_words(struct snapmod *s, uint32_t index, const uint64_t *words, size_t count)
{
	return updates_of(s)->set_words(s, index, words, count);
}

int snapmod_add_words(struct snapmod *s, uint32_t index, const int64_t *deltas, size_t count)
{
	return updates_of(s)->add_words(s, index, (const u64 *)deltas, count);
}

int snapmod_add_pairs(struct snapmod *s, uint32_t index, const struct snapmod_pair *pairs,
		      size_t count)
{
	return updates_of(s)->add_pairs(s, index, pairs, count);
}

int snapmod_observe(struct snapmod *s, uint32_t index, int64_t value)
{
	return updates_of(s)->observe(s, index, value);
}

int snapmod_batch(struct snapmod *s, const struct snapmod_change *changes, size_t count)
{
	return updates_of(s)->batch(s, changes, count);
}
