/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Words as signed or unsigned numbers: a histogram's buckets, and reductions of a view. */
#ifndef SNAPMOD_CORE_NUMBERS_H
#define SNAPMOD_CORE_NUMBERS_H

#include "selection.h"

/* An object's words compare as unsigned numbers once this is added to them. */
static inline u64 snapmod_bias(const struct snapmod_config *config)
{
	return config->flags & SNAPMOD_UNSIGNED ? 0 : 1ULL << 63;
}

struct snapmod_buckets {
	u64 *bounds;
	u32 count;	/* of bounds; one more bucket takes the rest */
	u64 bias;
};

#define SNAPMOD_OBSERVATION_PAIRS 3

static __always_inline void snapmod_observation(const struct snapmod_buckets *buckets, u64 value,
						struct snapmod_pair *pairs)
{
	const u64 *low = buckets->bounds;
	u64 key = value + buckets->bias;
	u32 span = buckets->count;

	/* Not bsearch(): values are unpredictable, and this compiles to no branch on them. */
	for (; span > 1; span -= span / 2)
		low += low[span / 2] + buckets->bias < key ? span / 2 : 0;
	low += *low + buckets->bias < key;

	pairs[0] = (struct snapmod_pair){ SNAPMOD_HISTOGRAM_COUNT, 1 };
	pairs[1] = (struct snapmod_pair){ SNAPMOD_HISTOGRAM_SUM, value };
	pairs[2] = (struct snapmod_pair){ SNAPMOD_HISTOGRAM_BUCKETS + (low - buckets->bounds), 1 };
}

/* Whether a reduction can be asked for, with room for @length words of result. */
static inline int snapmod_reduction_check(const struct snapmod_config *config, u32 function,
					  u32 count, size_t length)
{
	if (function != SNAPMOD_SUM && function != SNAPMOD_MIN && function != SNAPMOD_MAX &&
	    (!function || function != config->function))
		return -EINVAL;
	if (length < config->words)
		return -EMSGSIZE;
	return count || function == SNAPMOD_SUM ? 0 : -ENODATA;
}

/* Reduce each word over @count components. @out may be @view. Returns 0 or -EOVERFLOW. */
static inline int snapmod_reduce_view(const struct snapmod_config *config, u32 function,
				      const u64 *view, u32 count, u64 *out)
{
	u64 bias = snapmod_bias(config);
	u32 i, word;
	int err = 0;

	for (word = 0; word < config->words; word++) {
		u64 result = function == SNAPMOD_SUM ? 0 : view[word];
		/* A sum may leave the range and come back. */
		int wraps = 0;

		for (i = 0; i < count; i++) {
			u64 value = view[i * config->words + word];

			if (function == SNAPMOD_SUM) {
				result += value;
				wraps += (result + bias < value) - !!(value & bias);
			} else if ((value + bias < result + bias) == (function == SNAPMOD_MIN)) {
				result = value;
			}
		}
		out[word] = result;
		if (wraps)
			err = -EOVERFLOW;
	}
	return err;
}

static inline void snapmod_fold_view(u32 words, struct snapmod_selection sel, const u64 *view,
				     void (*function)(void *state, u32 index, const u64 *words),
				     void *state)
{
	u32 i;

	for (i = 0; i < sel.count; i++)
		function(state, snapmod_selected(sel, i), &view[i * words]);
}

#endif
