// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Lists as people write them, turned into lists with plain commas. */
#include "snapmodctl.h"

/* Less the blanks at its end. */
size_t trimmed_length(const char *text)
{
	size_t length = strlen(text);

	while (length && strchr(BLANKS, text[length - 1]))
		length--;
	return length;
}

bool is_in_brackets(const char *text)
{
	size_t length = trimmed_length(text);

	return length && strchr("[({", *skip_blanks(text)) && strchr("])}", text[length - 1]);
}

/* As it stands in a program or a configuration, a list may have brackets and a last comma. */
static void drop_brackets(char *text)
{
	size_t end = trimmed_length(text) - 1;

	text[strspn(text, BLANKS)] = ' ';
	while (end && strchr("," BLANKS, text[end - 1]))
		end--;
	text[end] = 0;
}

/* Whether the item that runs from somewhere in @list to @end has an = and a value after it. */
static bool has_value(const char *list, const char *end)
{
	bool any = false;

	for (; end > list && !strchr(",=", end[-1]); end--)
		any |= !strchr(BLANKS, end[-1]);
	return any && end > list && end[-1] == '=';
}

static char *join(char **words, bool values_end_at_blanks)
{
	static char *list;
	bool parted = false;
	size_t size = 1;
	char *end;

	for (char **word = words; *word; word++)
		size += strlen(*word) + 1;
	free(list);
	list = *words ? allocate(size, 1) : NULL;
	if (*words && !words[1] && !strchr(*words, '=') && is_in_brackets(*words))
		drop_brackets(*words);
	for (end = list; *words; words++, parted = true) {
		bool has_pairs = strchr(*words, '=');

		for (const char *p = *words; *p; p++) {
			if (strchr(BLANKS, *p) &&
			    (!has_pairs || (values_end_at_blanks && has_value(list, end)))) {
				parted = true;
				continue;
			}
			if (parted && end > list && end[-1] != ',' && *p != ',')
				*end++ = ',';
			*end++ = *p;
			parted = false;
		}
	}
	return list;
}

/*
 * @words as one list with plain commas, which is good until the next call; or NULL if there are
 * none. Blanks separate items too, unless the word has an = and so may have names or keys' values.
 */
char *join_list(char **words)
{
	return join(words, false);
}

/* The same for items such as FIELD=NUMBER, where a blank after the number separates as well. */
char *join_changes(char **words, const struct object *object)
{
	/* With a field such as "size>=10 KB", there is no telling where a number ends. */
	for (uint32_t word = 0; word < object->info.config.words; word++)
		if (strchr(object->fields[word], '='))
			return join_list(words);
	return join(words, true);
}

/* In a list with commas. */
size_t count_items(const char *list)
{
	size_t count = 1;

	for (; *list; list++)
		count += *list == ',';
	return count;
}
