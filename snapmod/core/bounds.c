// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A declaration's bounds, from their text, and the decimals that they imply. */
#include "decimal.h"
#include "declaration.h"
#include "labels.h"
#include "refusal.h"

#define FACTOR_DECIMALS	6
#define LIMB		1000000ULL	/* 10^FACTOR_DECIMALS */
#define FRACTION_LIMBS	4

static bool is_infinity(const char *item)
{
	item += strspn(item, SNAPMOD_BLANKS);
	item += *item == '+';
	/* YAML has a dot in front. */
	item += *item == '.';
	if (strncasecmp(item, "inf", 3))
		return false;
	item += strncasecmp(item, "infinity", 8) ? 3 : 8;
	item += strspn(item, SNAPMOD_BLANKS);
	return !*item;
}

/* Returns -EDOM, with no sentence, if it needs more decimals. */
static int to_word(const char *item, u32 decimals, bool after_negative, u64 *word, char *why)
{
	struct snapmod_decimal number;
	int err;

	if (!snapmod_decimal_read(item, &number))
		return snapmod_refuse(why, -EINVAL, "the bound '%.*s' is not a number such as %s",
				      snapmod_shown(item), item,
				      "10, 0.25 or 5e-3, or a last +Inf");
	snapmod_drop_noise(&number, decimals, after_negative);
	err = snapmod_decimal_word(&number, decimals, word);
	if (err == -ERANGE)
		return snapmod_refuse(why, err, "the bound %.*s is out of range with %u decimals",
				      snapmod_shown(item), item, decimals);
	return err;
}

static int refuse_count(char *why)
{
	return snapmod_refuse(why, -E2BIG, "a histogram has at most %u bounds", SNAPMOD_MAX_BOUNDS);
}

static int read_list(struct snapmod_declaration *d, char *why)
{
	const char *item = d->metric.bounds;

	for (; item && !is_infinity(item); item = snapmod_next_item(item), d->bound_count++) {
		u64 *bound = &d->bounds[d->bound_count];
		int err;

		if (d->bound_count == SNAPMOD_MAX_BOUNDS)
			return refuse_count(why);
		err = to_word(item, d->metric.decimals, d->bound_count && (s64)bound[-1] < 0, bound,
			      why);
		if (err)
			return err;
	}
	return 0;
}

/* A word, with a fraction so that rounding one bound does not move the next. */
struct term {
	u64 fraction[FRACTION_LIMBS];	/* in base LIMB, lowest first */
	u64 whole;
};

/* Multiply by @factor / LIMB, which is at most LIMB. Returns false if that is out of range. */
static bool multiply(struct term *term, u64 factor)
{
	u64 carry = term->fraction[0] * factor / LIMB, high;
	int i;

	for (i = 1; i <= FRACTION_LIMBS; i++) {
		carry += (i < FRACTION_LIMBS ? term->fraction[i] : term->whole % LIMB) * factor;
		term->fraction[i - 1] = carry % LIMB;
		carry /= LIMB;
	}
	return !__builtin_mul_overflow(term->whole / LIMB, factor, &high) &&
	       !__builtin_add_overflow(high, carry, &term->whole) && term->whole < (1ULL << 63) - 1;
}

static int read_exponential(struct snapmod_declaration *d, char *why)
{
	const char *start = d->metric.bounds, *second = snapmod_next_item(start);
	const char *third = second ? snapmod_next_item(second) : NULL;
	struct term term = {};
	u64 factor, count;
	int err = to_word(start, d->metric.decimals, false, &term.whole, why);

	if (err)
		return err;
	if (!third || snapmod_next_item(third) || (s64)term.whole <= 0 ||
	    to_word(second, FACTOR_DECIMALS, false, &factor, NULL) || factor <= LIMB ||
	    factor > LIMB * LIMB || to_word(third, 0, false, &count, NULL) || (s64)count <= 0)
		return snapmod_refuse(why, -EINVAL, "exponential bounds are %s, %s, and a count",
				      "a start above 0",
				      "a factor from 1.000001 to 1000000 with up to 6 decimals");
	if (count > SNAPMOD_MAX_BOUNDS)
		return refuse_count(why);
	for (; d->bound_count < count; d->bound_count++) {
		if (d->bound_count && !multiply(&term, factor))
			return snapmod_refuse(why, -ERANGE,
					      "bound number %u is out of range with %u decimals",
					      d->bound_count + 1, d->metric.decimals);
		d->bounds[d->bound_count] = term.whole +
					    (term.fraction[FRACTION_LIMBS - 1] >= LIMB / 2);
	}
	return 0;
}

/* If it fails, bound_count is the place of the bound at fault. */
static int read_bounds(struct snapmod_declaration *d, char *why)
{
	bool exponential = d->metric.flags & SNAPMOD_EXPONENTIAL;

	d->bound_count = 0;
	return exponential ? read_exponential(d, why) : read_list(d, why);
}

static const char *item_at_fault(const struct snapmod_declaration *d)
{
	const char *item = d->metric.bounds;
	u32 i;

	for (i = 0; i < d->bound_count; i++)
		item = snapmod_next_item(item);
	return item;
}

static bool leaves_room_for_sums(const struct snapmod_declaration *d)
{
	u32 i;

	for (i = 0; i < d->bound_count; i++)
		if (snapmod_magnitude(d->bounds[i]) > SNAPMOD_ADVISED_WORD)
			return false;
	return true;
}

/* A bound needs more decimals. Try them before advising them, which spoils @d. */
static int refuse_fraction(struct snapmod_declaration *d, char *why)
{
	const char *first = item_at_fault(d), *finest = first;
	u32 had = d->metric.decimals;
	int err = -EDOM;

	while (err == -EDOM && d->metric.decimals < SNAPMOD_ADVISED_DECIMALS) {
		finest = item_at_fault(d);
		d->metric.decimals++;
		err = read_bounds(d, NULL);
	}
	if (!err && leaves_room_for_sums(d))
		return snapmod_refuse(why, -ERANGE, "the bound %.*s needs %u decimals, not %u",
				      snapmod_shown(finest), finest, d->metric.decimals, had);
	return snapmod_refuse(why, -ERANGE, "the bound %.*s has more than %u decimals: %s",
			      snapmod_shown(first), first, had,
			      "round it, since more decimals leave less room for the sum");
}

/* This suits exponential bounds too: a whole start and factor make only whole bounds. */
static bool has_fraction(const char *item)
{
	struct snapmod_decimal number;

	for (; item; item = snapmod_next_item(item)) {
		if (!snapmod_decimal_read(item, &number))
			continue;
		snapmod_drop_noise(&number, SNAPMOD_DEFAULT_DECIMALS, false);
		if (snapmod_decimal_places(&number))
			return true;
	}
	return false;
}

static int check_order(const struct snapmod_declaration *d, char *why)
{
	char one[SNAPMOD_DECIMAL_SIZE], other[SNAPMOD_DECIMAL_SIZE];
	u32 i;

	for (i = 1; i < d->bound_count; i++) {
		const char *lower = snapmod_decimal_text(d->bounds[i - 1], d->metric.decimals, one);
		const char *upper = snapmod_decimal_text(d->bounds[i], d->metric.decimals, other);

		if ((s64)d->bounds[i] <= (s64)d->bounds[i - 1]) {
			if (d->metric.flags & SNAPMOD_EXPONENTIAL)
				return snapmod_refuse(why, -ERANGE,
						      "two bounds round to %s with %u decimals",
						      upper, d->metric.decimals);
			return snapmod_refuse(why, -EDOM, "the bounds are out of order: %s then %s",
					      lower, upper);
		}
		if (!snapmod_bounds_are_apart(d->bounds[i - 1], d->bounds[i]))
			return snapmod_refuse(why, -EDOM, "the bounds %s and %s are too close %s",
					      lower, upper, "for Prometheus to tell apart");
	}
	return 0;
}

int snapmod_settle_bounds(struct snapmod_declaration *d, char *why)
{
	struct snapmod_metric *metric = &d->metric;
	bool exponential = metric->flags & SNAPMOD_EXPONENTIAL;
	int err = 0;

	if (metric->type != SNAPMOD_HISTOGRAM) {
		if (*metric->bounds || exponential)
			return snapmod_refuse(why, -EINVAL, "only a histogram has bounds");
		return 0;
	}
	if (!metric->decimals && !(metric->flags & SNAPMOD_NO_DECIMALS) &&
	    has_fraction(metric->bounds))
		metric->decimals = SNAPMOD_DEFAULT_DECIMALS;
	if (*metric->bounds)
		err = read_bounds(d, why);
	if (err)
		return err == -EDOM ? refuse_fraction(d, why) : err;
	if (!d->bound_count)
		return snapmod_refuse(why, -EINVAL, "a histogram needs bounds, such as 0.1,1,10");
	return check_order(d, why);
}
