/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Decimal numbers as text, and as the words of a metric: a word is its number times
 * 10^decimals. All of it is exact, but for snapmod_drop_noise(). snapmodctl reads values
 * with this too.
 */
#ifndef SNAPMOD_CORE_DECIMAL_H
#define SNAPMOD_CORE_DECIMAL_H

#include <snapmod/primitives.h>

#define SNAPMOD_BLANKS		" \t\r\n"
#define SNAPMOD_DECIMAL_SIZE	sizeof("-0.9223372036854775808")
/* Any exponent beyond this is out of range alike. */
#define SNAPMOD_MOST_EXPONENT	1000000

/*
 * No message advises more decimals than this, or so many that a word is larger than this.
 * A sum then holds about a billion values of that size, or of 1.
 */
#define SNAPMOD_ADVISED_DECIMALS 9U
#define SNAPMOD_ADVISED_WORD	10000000000ULL

/* @digits * 10^@exponent, with no zero at the end of @digits. */
struct snapmod_decimal {
	u64 digits;
	int exponent;
	bool negative;
	u32 lost;	/* how many digits did not fit at the end of @digits */
};

static inline bool snapmod_is_digit(char c)
{
	return c >= '0' && c <= '9';
}

static inline bool snapmod_shift_in(u64 *digits, u32 digit)
{
	return !__builtin_mul_overflow(*digits, 10ULL, digits) &&
	       !__builtin_add_overflow(*digits, (u64)digit, digits);
}

static inline void snapmod_add_digit(struct snapmod_decimal *number, u32 digit)
{
	u64 digits = number->digits;

	if (!number->lost && snapmod_shift_in(&digits, digit))
		number->digits = digits;
	else
		number->lost++;
}

/* Returns where the digits end, or NULL if there are none. */
static inline const char *snapmod_read_digits(const char *text, struct snapmod_decimal *number)
{
	bool any = false, in_fraction = false;
	int zeroes = 0;

	for (; snapmod_is_digit(*text) || (*text == '.' && !in_fraction); text++) {
		if (*text == '.') {
			in_fraction = true;
			continue;
		}
		any = true;
		number->exponent -= in_fraction;
		if (*text == '0') {
			zeroes++;
		} else {
			for (; zeroes; zeroes--)
				snapmod_add_digit(number, 0);
			snapmod_add_digit(number, *text - '0');
		}
		if (text[1] == '_' && snapmod_is_digit(text[2]))
			text++;
	}
	number->exponent += zeroes;
	return any ? text : NULL;
}

static inline const char *snapmod_read_exponent(const char *text, struct snapmod_decimal *number)
{
	bool negative = *text == '-';
	int exponent = 0;

	text += negative || *text == '+';
	if (!snapmod_is_digit(*text))
		return NULL;
	for (; snapmod_is_digit(*text); text++)
		if (exponent < SNAPMOD_MOST_EXPONENT)
			exponent = exponent * 10 + *text - '0';
	number->exponent += negative ? -exponent : exponent;
	return text;
}

/* Whether all of @text up to a comma or its end is a number, such as -7, .25, 1_000 or 5e-3. */
static inline bool snapmod_decimal_read(const char *text, struct snapmod_decimal *number)
{
	text += strspn(text, SNAPMOD_BLANKS);
	*number = (struct snapmod_decimal){ .negative = *text == '-' };
	text += *text == '-' || *text == '+';
	/* That is octal, or what follows a thousands separator. */
	if (*text == '0' && snapmod_is_digit(text[1]))
		return false;
	text = snapmod_read_digits(text, number);
	if (text && (*text == 'e' || *text == 'E'))
		text = snapmod_read_exponent(text + 1, number);
	if (!text)
		return false;
	if (!number->digits)
		*number = (struct snapmod_decimal){};
	text += strspn(text, SNAPMOD_BLANKS);
	return !*text || *text == ',';
}

/* How many decimals it needs. */
static inline u32 snapmod_decimal_places(const struct snapmod_decimal *number)
{
	return number->exponent < 0 ? -number->exponent : 0;
}

/*
 * A program that computes 0.3 in doubles may print 0.30000000000000004. So if a number needs more
 * than @decimals and has 15 digits or more, round it to 13 digits, or to @decimals if that is
 * finer. If at most 11 digits are left, the rest was noise.
 *
 * With @may_be_zero, such a long number below 10^-12 is what -0.3 + 0.1 + 0.1 + 0.1 leaves of 0.
 */
static inline void snapmod_drop_noise(struct snapmod_decimal *number, u32 decimals,
				      bool may_be_zero)
{
	const u64 least_of_12_digits = 100000000000ULL, least_of_15_digits = 100000000000000ULL;
	int exponent = number->exponent + (int)number->lost, step = -(int)decimals;
	u64 digits = number->digits;

	if (exponent >= step || digits < least_of_15_digits)
		return;
	for (; digits >= least_of_15_digits && exponent + 1 < step; exponent++)
		digits /= 10;
	digits = digits / 10 + (digits % 10 >= 5);
	exponent++;
	if (may_be_zero && exponent + 13 <= -12 && exponent + 13 < step) {
		*number = (struct snapmod_decimal){};
		return;
	}
	for (; !(digits % 10); exponent++)
		digits /= 10;
	if (digits < least_of_12_digits)
		*number = (struct snapmod_decimal){
			.digits = digits, .exponent = exponent, .negative = number->negative
		};
}

/* Returns -EDOM if it needs more decimals, or -ERANGE if it does not fit. */
static inline int snapmod_decimal_word(const struct snapmod_decimal *number, u32 decimals,
				       u64 *word)
{
	int zeroes = number->exponent + (int)decimals;
	u64 size = number->digits;

	if (zeroes < 0)
		return -EDOM;
	if (number->lost)
		return -ERANGE;
	while (zeroes--)
		if (!snapmod_shift_in(&size, 0))
			return -ERANGE;
	if (size > (1ULL << 63) - !number->negative)
		return -ERANGE;
	*word = number->negative ? -size : size;
	return 0;
}

static inline u64 snapmod_magnitude(u64 word)
{
	return (s64)word < 0 ? -word : word;
}

/* Returns the shortest text for a signed @word, which is somewhere in @buffer. */
static inline const char *snapmod_decimal_text(u64 word, u32 decimals,
					       char buffer[SNAPMOD_DECIMAL_SIZE])
{
	char *text = &buffer[SNAPMOD_DECIMAL_SIZE - 1];
	u64 size = snapmod_magnitude(word);
	u32 place;

	*text = 0;
	for (; decimals && !(size % 10); decimals--)
		size /= 10;
	for (place = 0; size || place <= decimals; place++, size /= 10) {
		if (place && place == decimals)
			*--text = '.';
		*--text = '0' + size % 10;
	}
	if ((s64)word < 0)
		*--text = '-';
	return text;
}

/* Prometheus reads bounds as doubles. Whether it is sure to tell these two, in order, apart. */
static inline bool snapmod_bounds_are_apart(u64 lower, u64 upper)
{
	return upper - lower > (snapmod_magnitude(lower) | snapmod_magnitude(upper)) >> 51;
}

#endif
