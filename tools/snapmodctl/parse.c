// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Numbers, and ranges of indices. */
#include <ctype.h>
#include <errno.h>

#include <snapmod/core/decimal.h>

#include "snapmodctl.h"

/*
 * Decimal, or hexadecimal after 0x, with _ allowed between digits. Moves *@text past it.
 * Not strtoull(), which takes a sign, and a leading zero for octal.
 */
static int read_number(const char **text, uint64_t *number)
{
	unsigned int base = strncasecmp(*text, "0x", 2) ? 10 : 16;
	const char *start = *text, *digits = start + (base == 16 ? 2 : 0), *p = digits;
	int (*is_digit)(int c) = base == 16 ? isxdigit : isdigit;
	bool too_large = false;

	for (*number = 0; is_digit((unsigned char)*p); p++) {
		int digit = *p <= '9' ? *p - '0' : tolower(*p) - 'a' + 10;

		too_large |= __builtin_mul_overflow(*number, base, number);
		too_large |= __builtin_add_overflow(*number, digit, number);
		p += p[1] == '_' && is_digit((unsigned char)p[2]);
	}
	if (p == digits)
		return -EINVAL;
	if (base == 10 && *start == '0' && p - start > 1)
		die("%s has a leading zero, as in octal or after a thousands separator: %s",
		    quoted(start), "write a number such as 10, 1000 or 1_000");
	if (*p && strchr("kKmMgG", *p))
		die("%s could count in 1000s or in 1024s: write the number out", quoted(start));
	*text = p;
	return too_large ? -ERANGE : 0;
}

uint32_t parse_number(const char *what, const char *text, uint32_t least, uint32_t most)
{
	const char *rest = skip_blanks(text);
	uint64_t number;
	int err = read_number(&rest, &number);

	if (!err && (*rest == ',' || *rest == '.'))
		die("bad %s %s: give one whole number, such as 1000 or 1_000", what, quoted(text));
	if (err || *skip_blanks(rest) || number < least || number > most)
		die("bad %s %s: give a number from %u to %u", what, quoted(text), least, most);
	return number;
}

uint32_t parse_contexts(char **options)
{
	if (!options[CONTEXTS])
		return 0;
	if (!options[PERCPU])
		die("only per-CPU counters have contexts: drop --contexts, or add --percpu");
	return parse_number("--contexts", options[CONTEXTS], 1, SNAPMOD_MAX_CONTEXTS);
}

mode_t parse_mode(const char *text)
{
	unsigned long mode = strtoul(text, NULL, 8);

	if (!*text || text[strspn(text, "01234567")] || mode > 0777)
		die("bad --mode %s: give an octal number from 0 to 777", quoted(text));
	return mode;
}

uint64_t parse_value(const char *text)
{
	const char *rest = skip_blanks(text);
	bool negative = *rest == '-';
	uint64_t value;
	int err;

	rest += negative || *rest == '+';
	err = read_number(&rest, &value);
	if (err == -EINVAL || *skip_blanks(rest))
		die("%s is not a whole number: give one such as 42, -7 or 0xff", quoted(text));
	if (err || (negative && value > (uint64_t)INT64_MAX + 1))
		die("%s is out of range: give a value from -2^63 to 2^64-1", quoted(text));
	return negative ? -value : value;
}

/* A metric's value, as its word. */
uint64_t parse_decimal(const char *text, const struct object *object)
{
	char least[SNAPMOD_DECIMAL_SIZE], most[SNAPMOD_DECIMAL_SIZE];
	uint32_t decimals = object->metric.decimals, places;
	struct snapmod_decimal number;
	uint64_t word;
	int err;

	if (strchr(text, ',') || !snapmod_decimal_read(text, &number))
		die("%s is not a number: give one such as 42, -13.6 or 5e-3", quoted(text));
	snapmod_drop_noise(&number, decimals, false);
	places = snapmod_decimal_places(&number);
	err = snapmod_decimal_word(&number, decimals, &word);
	if (err == -EDOM && places > SNAPMOD_MAX_DECIMALS)
		die("%s has more than %u decimals, which no metric can have: round it to %u",
		    quoted(text), SNAPMOD_MAX_DECIMALS, decimals);
	if (err == -EDOM &&
	    (places > object_advised_decimals(object) || number.digits > SNAPMOD_ADVISED_WORD))
		die("%s has more decimals than the metric: round it to %u", quoted(text), decimals);
	if (err == -EDOM)
		die("%s needs --decimals %u, and the metric has %u: round it, or %s", quoted(text),
		    places, decimals, "remove the metric and declare it again");
	if (err)
		die("%s is out of range: with --decimals %u, give a value from %s to %s",
		    quoted(text), decimals, snapmod_decimal_text(INT64_MIN, decimals, least),
		    snapmod_decimal_text(INT64_MAX, decimals, most));
	return word;
}

/* Whether a word of that signedness reads back as another number than @text, which gave it. */
bool wraps(const char *text, uint64_t word, bool is_unsigned)
{
	if (*skip_blanks(text) == '-')
		return is_unsigned && word;
	return !is_unsigned && word > INT64_MAX;
}

/* For a value that is compared, where one of the other signedness would come out wrong. */
uint64_t parse_ordered_value(const char *text, bool is_unsigned)
{
	uint64_t value = parse_value(text);

	if (!wraps(text, value, is_unsigned))
		return value;
	if (is_unsigned)
		die("%s is negative, and the object is unsigned", quoted(text));
	die("%s is over 2^63-1: that needs an object made with --unsigned", quoted(text));
}

const char *function_name(uint32_t function)
{
	switch (function) {
	case SNAPMOD_FN_SUM:
		return "sum";
	case SNAPMOD_FN_MIN:
		return "min";
	case SNAPMOD_FN_MAX:
		return "max";
	default:
		return "own";
	}
}

uint32_t parse_function(const char *text)
{
	for (uint32_t function = SNAPMOD_FN_SUM; function <= SNAPMOD_FN_OWN; function++)
		if (!strcmp(text, function_name(function)))
			return function;
	die("unknown function %s: give sum, min or max", quoted(text));
}

static uint32_t read_index(const char **rest, const char *list, uint32_t components)
{
	uint64_t index;
	int err = read_number(rest, &index);

	if (err == -EINVAL || (**rest && !strchr(",-", **rest)))
		die("bad list %s: give one such as 0,5,8-11", quoted(list));
	if (err || index >= components)
		die("an index in %s is out of range: give those from 0 to %u", quoted(list),
		    components - 1);
	return index;
}

/* Fills @indices, which has room for max_scan, and returns how many there are. */
size_t parse_list(const char *text, const struct object *object, uint32_t *indices)
{
	const struct snapmod_config *config = &object->info.config;
	uint32_t components = index_limit(object);
	const char *rest = text;
	size_t count = 0;

	do {
		uint32_t first = read_index(&rest, text, components), last = first;

		if (*rest == '-') {
			rest++;
			last = read_index(&rest, text, components);
		}
		if (last < first || *rest == '-')
			die("bad range in %s: give one such as 8-11, lowest first", quoted(text));
		if (last - first >= config->max_scan - count)
			die("the list is too long: this object scans at most %u at once",
			    config->max_scan);
		while (first <= last)
			indices[count++] = first++;
	} while (*rest++);
	return count;
}
