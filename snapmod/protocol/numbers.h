/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Words as signed or unsigned numbers: a histogram's buckets, and reductions of a view. */
#ifndef SNAPMOD_PROTOCOL_NUMBERS_H
#define SNAPMOD_PROTOCOL_NUMBERS_H

#include "selection.h"

/* An object's words compare as unsigned numbers once this is added to them. */
static inline u64 snapmod_bias(const struct snapmod_config *config)
{
	return config->flags & SNAPMOD_UNSIGNED ? 0 : 1ULL << 63;
}

#define SNAPMOD_KEY_GROUP		8
#define SNAPMOD_OBSERVATION_PAIRS	3

struct snapmod_buckets {
	u64 *keys;	/* the bounds plus the bias, and then ~0 to fill the last group */
	u32 count;	/* of bounds; one more bucket takes the rest */
	u64 bias;
};

static inline size_t snapmod_keys_bytes(u32 count)
{
	return (count / SNAPMOD_KEY_GROUP + 1) * SNAPMOD_KEY_GROUP * sizeof(u64);
}

/* The caller has set the keys to snapmod_keys_bytes() of memory. */
static inline void snapmod_buckets_init(struct snapmod_buckets *buckets,
					const struct snapmod_config *config, const u64 *bounds,
					u32 count)
{
	u32 i;

	buckets->count = count;
	buckets->bias = snapmod_bias(config);
	memset(buckets->keys, 0xff, snapmod_keys_bytes(count));
	for (i = 0; i < count; i++)
		buckets->keys[i] = bounds[i] + buckets->bias;
}

static inline void snapmod_buckets_bounds(const struct snapmod_buckets *buckets, u64 *bounds)
{
	u32 i;

	for (i = 0; i < buckets->count; i++)
		bounds[i] = buckets->keys[i] - buckets->bias;
}

/* Not bsearch(): values are unpredictable, and this neither branches on them nor waits. */
static __always_inline size_t snapmod_bucket(const struct snapmod_buckets *buckets, u64 value)
{
	u64 key = value + buckets->bias;
	const u64 *keys = buckets->keys;
	size_t bucket = 0, i;

	for (i = SNAPMOD_KEY_GROUP - 1; unlikely(i < buckets->count); i += SNAPMOD_KEY_GROUP)
		bucket += (keys[i] < key) * SNAPMOD_KEY_GROUP;
	keys += bucket;
	/* Or gcc keeps each key's address in a register of its own. */
	OPTIMIZER_HIDE_VAR(keys);
	/* The group's last key is not below ours. */
#pragma GCC unroll 8
	for (i = 0; i < SNAPMOD_KEY_GROUP - 1; i++)
		bucket += keys[i] < key;
	return bucket;
}

static __always_inline void snapmod_observation(const struct snapmod_buckets *buckets, u64 value,
						struct snapmod_pair *pairs)
{
	size_t bucket = snapmod_bucket(buckets, value);

	pairs[0] = (struct snapmod_pair){ SNAPMOD_HISTOGRAM_COUNT, 1 };
	pairs[1] = (struct snapmod_pair){ SNAPMOD_HISTOGRAM_SUM, value };
	pairs[2] = (struct snapmod_pair){ SNAPMOD_HISTOGRAM_BUCKETS + bucket, 1 };
}

/* Reduce each word over @count components. @out may be @view. Returns 0 or -EOVERFLOW. */
static inline int snapmod_reduce_view(const struct snapmod_config *config, u32 function,
				      const u64 *view, u32 count, u64 *out)
{
	u64 bias = snapmod_bias(config);
	u32 i, word;
	int err = 0;

	for (word = 0; word < config->words; word++) {
		u64 result = function == SNAPMOD_FN_SUM ? 0 : view[word];
		/* A sum may leave the range and come back. */
		int wraps = 0;

		for (i = 0; i < count; i++) {
			u64 value = view[i * config->words + word];

			if (function == SNAPMOD_FN_SUM) {
				result += value;
				wraps += (result + bias < value) - !!(value & bias);
			} else if ((value + bias < result + bias) == (function == SNAPMOD_FN_MIN)) {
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
