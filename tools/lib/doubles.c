// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Doubles as the words of a metric, and quantiles. None of it needs libm. */
#include <float.h>

#include "private.h"

/*
 * What to add before truncating. The double just below 0.5, plus 0.5, rounds up to 1. So this
 * is a little less, unless sums are worked out in more bits than a double has.
 */
#define HALF (FLT_EVAL_METHOD == 2 ? 0.5 : 0.5 - DBL_EPSILON / 4)

static const double scales[SNAPMOD_MAX_DECIMALS + 1] = {
	1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
	1e17, 1e18,
};

static __always_inline int to_word(const struct snapmod *s, double value, int64_t *word)
{
	double scaled = value * scales[s->decimals];

	if (unlikely(!s->is_metric))
		return -EOPNOTSUPP;
	if (unlikely(!(__builtin_fabs(scaled) < 0x1p63)))
		return __builtin_isnan(value) ? -EDOM : -EOVERFLOW;
	*word = scaled + __builtin_copysign(HALF, scaled);
	return 0;
}

int snapmod_round(const struct snapmod *s, double value, int64_t *word)
{
	return word ? to_word(s, value, word) : -EFAULT;
}

int snapmod_set_double(struct snapmod *s, uint32_t index, double value)
{
	int64_t word;
	int err = to_word(s, value, &word);

	return unlikely(err) ? err : snapmod_set(s, index, word);
}

int snapmod_add_double(struct snapmod *s, uint32_t index, double delta)
{
	int64_t word;
	int err = to_word(s, delta, &word);

	if (unlikely(err))
		return err;
	if (unlikely(delta < 0 && s->config.kind == SNAPMOD_KIND_COUNTER))
		return -EDOM;
	return snapmod_add(s, index, word, NULL);
}

int snapmod_observe_double(struct snapmod *s, uint32_t index, double value)
{
	int64_t word;
	int err = to_word(s, value, &word);

	return unlikely(err) ? err : snapmod_observe(s, index, word);
}

static double to_double(const struct snapmod *s, int64_t word)
{
	if (s->config.flags & SNAPMOD_UNSIGNED)
		return (uint64_t)word;
	return word / scales[s->decimals];
}

int snapmod_quantile(struct snapmod *s, const uint64_t *words, double quantile, double *result)
{
	u32 i, last = s->config.words - SNAPMOD_HISTOGRAM_BUCKETS - 1;
	double count = 0, below = 0, lower, upper, rank;
	int64_t bounds[SNAPMOD_MAX_BOUNDS];
	int err = snapmod_bounds(s, bounds, ARRAY_SIZE(bounds));

	if (err)
		return err;
	if (!words || !result)
		return -EFAULT;
	if (!(quantile >= 0 && quantile <= 1))
		return -EDOM;
	words += SNAPMOD_HISTOGRAM_BUCKETS;
	for (i = 0; i <= last; i++)
		count += words[i];
	if (!count)
		return -ENODATA;

	rank = quantile * count;
	for (i = 0; i < last && (!words[i] || below + words[i] < rank); i++)
		below += words[i];
	upper = to_double(s, bounds[MIN(i, last - 1)]);
	lower = i ? to_double(s, bounds[i - 1]) : MIN(upper, 0);
	*result = i == last ? upper : lower + (upper - lower) * ((rank - below) / words[i]);
	return 0;
}
