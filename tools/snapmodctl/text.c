// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Users' text, which may hold any bytes, in output and in messages. */
#include "snapmodctl.h"

/* Returns the width on a terminal. */
int put_text(FILE *file, const char *text, enum dialect dialect)
{
	char *escaped = allocate(ESCAPED_SIZE(strlen(text)), 1);
	int width = libsnapmod_escape(escaped, text, dialect);

	fputs(escaped, file);
	free(escaped);
	return width;
}

/* Good until the next call but one. */
const char *quoted(const char *text)
{
	static char buffers[2][QUOTED_SIZE];
	static unsigned int turn;

	return libsnapmod_quote(buffers[turn++ % 2], text);
}

/* Of text that is taken as given, though what is round it may have come by accident. */
void warn_of_edges(const char *what, const char *text)
{
	size_t length = strlen(text);
	const char *edges;

	if (!length)
		return;
	if (strchr(BLANKS, *text) || strchr(BLANKS, text[length - 1]))
		edges = "the blanks at its ends";
	else if (length > 1 && strchr("\"'", *text) && text[length - 1] == *text)
		edges = "its quotes";
	else if (libsnapmod_starts_unseen(text))
		edges = "its first character";
	else
		return;
	complain("the %s %s is taken as given, with %s: leave out what is no part of it", what,
		 quoted(text), edges);
}
