// SPDX-License-Identifier: GPL-2.0 OR MIT
/* set, add, batch, observe and label. */
#include <ctype.h>
#include <errno.h>

#include <snapmod/core/family.h>

#include "snapmodctl.h"

static struct object object;

/* Each command reads its values first, so that one that is refused adds no series. */
static uint32_t index_in(struct arguments *args)
{
	return series_find(&object, args->words[1]);
}

static uint64_t parse_amount(const char *text, bool is_delta)
{
	uint64_t word;

	if (object.is_metric)
		return parse_decimal(text, &object);
	word = parse_value(text);
	/* A negative delta is how one subtracts from an unsigned word. */
	if (wraps(text, word, object.is_unsigned) && !(is_delta && object.is_unsigned))
		complain("%s wraps round to %s, since %s is %s", quoted(text),
			 object_number(&object, word), quoted(object.name),
			 object.is_unsigned ? "unsigned" : "signed: create it with --unsigned");
	return word;
}

static uint64_t check_delta(uint64_t delta)
{
	if (object.metric.type == SNAPMOD_COUNTER && (int64_t)delta < 0)
		die("%s is a counter, which cannot fall: use a gauge", quoted(object.name));
	return delta;
}

static const char *updates_of(const struct snapmod_config *config)
{
	switch (config->kind) {
	case SNAPMOD_KIND_REGISTER:
		return "set or add";
	case SNAPMOD_KIND_RECORD:
		return is_epochs(config) ? "set or add" : "set";
	case SNAPMOD_KIND_COUNTER:
		return "add";
	default:
		return "observe";
	}
}

/* Dies unless the object's kind takes @command. */
static void open_for(const char *command, const char *name)
{
	const char *takes;

	object_open(&object, name, O_RDWR);
	takes = updates_of(&object.info.config);
	if (!strstr(takes, command))
		die("%s is a %s, and takes no %s: use %s", quoted(object.name),
		    snapmod_type_name(object.metric.type) ?: object_kind(&object), command, takes);
}

static void finish(int err)
{
	if (object.is_metric && (err == -ESTALE || err == -ENOENT || err == -ERANGE))
		die("%s has no such series now: 'snapmodctl scan' shows those that exist",
		    quoted(object.name));
	if (err == -E2BIG)
		die("a batch of the per-CPU object %s has at most %u changes", quoted(object.name),
		    MAX(object.info.config.words, 8));
	if (err == -EBUSY && is_epochs(&object.info.config))
		die("%s takes one writer at a time, and has one: try again when that is done",
		    quoted(object.name));
	check(err, object.name);
	object_close(&object);
}

/* Make an update, which comes after @args. If its series is removed just before, add that again. */
#define finish_update(args, ...) do {					\
	bool __by_keys = strchr((args)->words[1], '=');			\
	int __err;							\
									\
	do {								\
		__err = __VA_ARGS__;					\
	} while (__err == -ESTALE && __by_keys);				\
	finish(__err);							\
} while (0)

static size_t parse_words(char *list, bool are_deltas, uint64_t *words)
{
	size_t count = count_items(list);

	if (count != object.info.config.words)
		die("wrong number of words: %s has %u in a component, and %s is a list of %zu",
		    quoted(object.name), object.info.config.words, quoted(list), count);
	for (size_t i = 0; i < count; i++)
		words[i] = check_delta(parse_amount(strsep(&list, ","), are_deltas));
	return count;
}

static bool same_but_for_blanks(const char *a, const char *b)
{
	a = skip_blanks(a);
	b = skip_blanks(b);
	return *a && trimmed_length(a) == trimmed_length(b) && !strncmp(a, b, trimmed_length(a));
}

/* A field's name, or else a word's number, or else a name with other blanks round it. */
static uint32_t parse_word(const char *text)
{
	bool is_number = isdigit((unsigned char)*text) && !text[strspn(text, "0123456789" BLANKS)];

	for (uint32_t word = 0; *text && word < object.info.config.words; word++)
		if (!strcmp(text, object.fields[word]))
			return word;
	for (uint32_t word = 0; !is_number && word < object.info.config.words; word++)
		if (same_but_for_blanks(text, object.fields[word]))
			return word;
	if (!isdigit((unsigned char)*skip_blanks(text)))
		die("there is no field %s: 'snapmodctl info' shows those that exist", quoted(text));
	return parse_number("word", text, 0, object.info.config.words - 1);
}

static size_t parse_pairs(char *list, struct snapmod_pair *pairs)
{
	size_t count = count_items(list);

	if (count > object.info.config.words)
		die("too many pairs: give at most %u", object.info.config.words);
	for (size_t i = 0; i < count; i++) {
		char *pair = strsep(&list, ","), *equals = strrchr(pair, '=');

		if (!equals)
			die("%s is no pair: give all as FIELD=DELTA, or none", quoted(pair));
		*equals = 0;
		pairs[i].word = parse_word(pair);
		pairs[i].delta = check_delta(parse_amount(equals + 1, true));
	}
	return count;
}

void command_set(struct arguments *args)
{
	uint64_t words[SNAPMOD_MAX_WORDS];
	size_t count;

	open_for("set", args->words[0]);
	count = parse_words(join_list(&args->words[2]), false, words);
	finish_update(args, snapmod_set_words(object.handle, index_in(args), words, count));
}

void command_add(struct arguments *args)
{
	struct snapmod_pair pairs[SNAPMOD_MAX_WORDS];
	uint64_t words[SNAPMOD_MAX_WORDS];
	size_t count;
	char *list;

	open_for("add", args->words[0]);
	list = join_changes(&args->words[2], &object);
	if (object.info.config.kind != SNAPMOD_KIND_REGISTER && strchr(list, '=')) {
		count = parse_pairs(list, pairs);
		finish_update(args, snapmod_add_pairs(object.handle, index_in(args), pairs, count));
	} else {
		count = parse_words(list, true, words);
		finish_update(args, snapmod_add_words(object.handle, index_in(args),
						      (int64_t *)words, count));
	}
}

/* INDEX[.FIELD] */
static void parse_target(char *text, struct snapmod_change *change)
{
	const struct snapmod_config *config = &object.info.config;
	const char *index = strsep(&text, ".");

	change->index = series_find(&object, index);
	if (!text && config->words > 1)
		die("%s has %u words in a component: name one, as in %u.0", quoted(object.name),
		    config->words, change->index);
	change->word = text ? parse_word(text) : 0;
}

static struct snapmod_change parse_change(char *text)
{
	uint32_t kind = object.info.config.kind;
	char *equals = strrchr(text, '=');
	struct snapmod_change change = {};
	bool is_delta;

	if (!equals || equals == text)
		die("%s is no change: give one such as 3=100, 3+=50 or 3.bytes-=50", quoted(text));
	if (object.is_metric && !isdigit((unsigned char)*skip_blanks(text)))
		die("a batch takes the indices that 'snapmodctl scan' shows, and no keys");
	is_delta = strchr("+-", equals[-1]);
	change.value = parse_amount(equals + 1, is_delta);
	if (equals[-1] == '-')
		change.value = -change.value;
	check_delta(change.value);
	if (is_delta)
		equals--;
	else if (object.is_metric)
		die("%s is a counter, which can only rise: use +=", quoted(object.name));
	else if (kind == SNAPMOD_KIND_COUNTER || kind == SNAPMOD_KIND_HISTOGRAM)
		die("%s is a %s, and cannot be set: use += or -=", quoted(object.name),
		    object_kind(&object));
	else
		change.op = SNAPMOD_CHANGE_SET;
	*equals = 0;
	parse_target(text, &change);
	return change;
}

void command_batch(struct arguments *args)
{
	struct snapmod_change changes[SNAPMOD_MAX_BATCH];
	size_t count;
	char *list;

	object_open(&object, args->words[0], O_RDWR);
	list = join_changes(&args->words[1], &object);
	count = count_items(list);
	if (object.is_metric && object.metric.type != SNAPMOD_COUNTER)
		die("%s is a %s: of the metrics, only counters take batches", quoted(object.name),
		    snapmod_type_name(object.metric.type));
	if (!is_epochs(&object.info.config))
		die("the algorithm of %s has no batches: create it with --algorithm epochs",
		    quoted(object.name));
	if (count > SNAPMOD_MAX_BATCH)
		die("the batch has %zu changes: give at most %u", count, SNAPMOD_MAX_BATCH);
	for (size_t i = 0; i < count; i++)
		changes[i] = parse_change(strsep(&list, ","));
	finish(snapmod_batch(object.handle, changes, count));
}

void command_observe(struct arguments *args)
{
	uint64_t value;

	open_for("observe", args->words[0]);
	if (object.is_metric)
		value = parse_decimal(args->words[2], &object);
	else
		value = parse_ordered_value(args->words[2], object.is_unsigned);
	finish_update(args, snapmod_observe(object.handle, index_in(args), value));
}

void command_label(struct arguments *args)
{
	int err;

	object_open(&object, args->words[0], O_RDWR);
	if (object.is_metric)
		die("%s is a metric, whose series have keys and no labels", quoted(object.name));
	err = snapmod_set_label(object.handle, index_in(args), args->words[2]);
	if (err == -ENAMETOOLONG)
		die("the label is too long: use at most %d bytes", SNAPMOD_TEXT_SIZE - 1);
	finish(err);
	warn_of_edges("label", args->words[2]);
}
