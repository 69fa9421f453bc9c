/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Users' text in each kind of output, for the export and for snapmodctl. */
#ifndef LIBSNAPMOD_ESCAPE_H
#define LIBSNAPMOD_ESCAPE_H

#include <stdbool.h>

enum dialect {
	FOR_TERMINAL, FOR_JSON,
	FOR_MESSAGE,		/* for a terminal, with nothing left unseen */
	FOR_PROMETHEUS,		/* a label's value */
	FOR_KEY,		/* the same, where no two texts may come out alike */
	FOR_HELP, FOR_OPENMETRICS_HELP,
};

/* Room for a text of this length in any dialect. */
#define ESCAPED_SIZE(length)	(6 * (length) + sizeof("\"\""))

#define MOST_QUOTED	80
#define QUOTED_SIZE	(ESCAPED_SIZE(MOST_QUOTED) + sizeof("..."))

#pragma GCC visibility push(hidden)

int libsnapmod_escape(char *to, const char *text, enum dialect dialect);
const char *libsnapmod_quote(char to[QUOTED_SIZE], const char *text);
bool libsnapmod_starts_unseen(const char *text);

#pragma GCC visibility pop

#endif
