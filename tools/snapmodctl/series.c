// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * A metric's series, and their keys as text: method=GET,status=200. A comma in a value is
 * written twice. That leaves every other character, a backslash too, to stand for itself.
 */
#include <ctype.h>
#include <errno.h>

#include "snapmodctl.h"

/* Good until the next call. */
const char *series_text(const struct object *object, uint32_t index)
{
	static char text[SNAPMOD_KEYS_SIZE + 2 * SNAPMOD_VALUES_SIZE];
	char *end = text;

	for (uint32_t key = 0; key < object->key_count; key++) {
		end += sprintf(end, "%s%s=", key ? "," : "", object->keys[key]);
		for (const char *p = series_value(object, index, key); *p; p++) {
			if (*p == ',')
				*end++ = ',';
			*end++ = *p;
		}
	}
	*end = 0;
	return text;
}

/* End the value that starts at @text, in place. Returns the next pair, or NULL. */
static char *end_value(char *text)
{
	char *start = text, *end = text, *next;

	for (; *text && (*text != ',' || text[1] == ','); text++) {
		text += *text == ',';
		*end++ = *text;
	}
	next = *text ? text + 1 : NULL;
	/* It is left over from a line of a file, and would make a second series for good. */
	if (end > start && end[-1] == '\r')
		end--;
	else if (end - start > 1 && !strncmp(end - 2, "\r\n", 2))
		end -= 2;
	*end = 0;
	return next;
}

enum errand { LOOK, FIND, REMOVE };

static int by_keys(struct object *object, const char *text, enum errand errand, char *why)
{
	const char **keys = allocate(2 * count_items(text) + 1, sizeof(*keys)), **key = keys;
	char *copy = duplicate(text);
	int index;

	for (char *pair = *copy ? copy : NULL; pair; key += 2) {
		char *equals = pair + strcspn(pair, "=,");

		if (*equals != '=')
			die("bad series %s: give KEY=VALUE for each key of %s, %s", quoted(text),
			    object->metric.keys, "and write a comma in a value twice");
		*equals = 0;
		pair[trimmed_length(pair)] = 0;
		key[0] = skip_blanks(pair);
		key[1] = equals + 1;
		pair = end_value(equals + 1);
		if (errand != LOOK)
			warn_of_edges("value", key[1]);
	}
	index = errand == REMOVE ? snapmod_remove_series(object->handle, keys, why) :
				   snapmod_series(object->handle, keys, 0, why);
	free(copy);
	free(keys);
	return index;
}

/* For a reader, whose keys add no series. */
bool series_is_missing(struct object *object, const char *text)
{
	return by_keys(object, text, LOOK, NULL) == -ENOENT;
}

/* The component for a number, or on a metric for keys. Only a writer's keys add a series. */
uint32_t series_find(struct object *object, const char *text)
{
	bool is_number = isdigit((unsigned char)*skip_blanks(text)) && !strchr(text, '=');
	uint32_t count = index_limit(object);
	char why[SNAPMOD_WHY_SIZE];
	int index;

	if (!object->is_metric || is_number) {
		if (!count)
			die("%s has no series yet: give KEY=VALUE for each key of %s",
			    quoted(object->name), object->metric.keys);
		return parse_number("index", text, 0, count - 1);
	}
	if (!object->key_count && *text)
		die("%s has no keys: give the index 0, not %s", quoted(object->name), quoted(text));
	index = by_keys(object, text, FIND, why);
	if (index == -ENOSPC)
		die("%s cannot take %s: %s; remove it, and declare it with a larger --series",
		    quoted(object->name), quoted(text), why);
	if (index < 0 && index != -ENOMEM && *why)
		die("cannot find %s in %s: %s", quoted(text), quoted(object->name), why);
	check(index < 0 ? index : 0, object->name);
	return index;
}

void command_rm_series(struct arguments *args)
{
	const char *text = args->words[1];
	static struct object object;
	char why[SNAPMOD_WHY_SIZE];
	int err;

	object_open(&object, args->words[0], O_RDWR);
	err = by_keys(&object, text, REMOVE, why);
	if (err && err != -ENOMEM && *why)
		die("cannot remove %s from %s: %s", quoted(text), quoted(object.name), why);
	check(err, object.name);
	object_close(&object);
}
