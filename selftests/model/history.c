// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "history.h"

#define HEADER	"snapmod-history 1 components %d words %d"
#define SPACE	" \t\r\n"

static const char * const names[CALLS] = {
	"set", "add", "cmpxchg", "scan", "sum", "join", "leave", "members", "batch",
};

static void write_words(const struct words *words, FILE *file)
{
	for (int i = 0; i < words->count; i++)
		fprintf(file, " %" PRIu64, words->at[i]);
}

void history_write(const struct history *history, FILE *file, const char *prefix)
{
	fprintf(file, "%s" HEADER "\n", prefix, history->components, history->words);
	for (int i = 0; i < history->count; i++) {
		const struct operation *op = &history->operations[i];

		fprintf(file, "%s%d %ld ", prefix, op->thread, op->start);
		fprintf(file, op->end == UNFINISHED ? "-" : "%ld", op->end);
		fprintf(file, " %s", names[op->call]);
		write_words(&op->arguments, file);
		if (op->end != UNFINISHED && op->results.count) {
			fputs(" ->", file);
			write_words(&op->results, file);
		}
		fputc('\n', file);
	}
}

static bool read_number(const char *token, uint64_t most, uint64_t *number)
{
	char *end;

	if (!token || !isdigit((unsigned char)*token))
		return false;
	errno = 0;
	*number = strtoull(token, &end, 10);
	return !errno && !*end && *number <= most;
}

static bool changes_fit(const struct history *history, const struct words *arguments)
{
	for (int i = 0; i < arguments->count; i += CHANGE_ARGUMENTS) {
		const uint64_t *change = &arguments->at[i];

		if (change[CHANGE_INDEX] >= (uint64_t)history->components ||
		    change[CHANGE_WORD] >= (uint64_t)history->words || change[CHANGE_IS_SET] > 1)
			return false;
	}
	return arguments->count % CHANGE_ARGUMENTS == 0;
}

/* Whether the call has the arguments and results that the object's shape calls for. */
static bool fits(const struct history *history, const struct operation *op)
{
	int given = op->arguments.count, words = history->words;
	const struct {
		bool suits;
		int arguments, indices, results;
	} shapes[CALLS] = {
		[SET] = { words, 1 + words, 1, 0 },
		[ADD] = { words, 1 + words, 1, words == 1 && op->results.count },
		[CMPXCHG] = { words == 1, 3, 1, 1 },
		[BATCH] = { words && changes_fit(history, &op->arguments), given, 0, 0 },
		[SCAN] = { words, given, given, given * words },
		[SUM] = { words == 1, given, given, 1 },
		[JOIN] = { !words, 1, 1, 0 },
		[LEAVE] = { !words, 1, 1, 0 },
		[MEMBERS] = { !words, 0, 0, 1 },
	}, *shape = &shapes[op->call];

	for (int i = 0; i < shape->indices; i++)
		if (op->arguments.at[i] >= (uint64_t)history->components)
			return false;
	return shape->suits && given == shape->arguments &&
	       op->results.count == (op->end == UNFINISHED ? 0 : shape->results);
}

static const char *read_operation(const struct history *history, char *text, struct operation *op)
{
	uint64_t thread, start, end = UNFINISHED, value;
	struct words *words = &op->arguments;
	const char *token;

	if (!read_number(strtok(text, SPACE), HISTORY_THREADS - 1, &thread))
		return "the thread is no number from 0 to 15";
	if (!read_number(strtok(NULL, SPACE), UNFINISHED - 1, &start))
		return "the start is no time";
	token = strtok(NULL, SPACE) ?: "";
	if (strcmp(token, "-") && (!read_number(token, UNFINISHED - 1, &end) || end < start))
		return "the end is neither '-' nor a time after the start";
	*op = (struct operation){ .thread = thread, .start = start, .end = end };

	token = strtok(NULL, SPACE) ?: "";
	while (strcmp(token, names[op->call]))
		if (++op->call == CALLS)
			return "there is no such call";
	while ((token = strtok(NULL, SPACE))) {
		if (words == &op->arguments && !strcmp(token, "->"))
			words = &op->results;
		else if (words->count < HISTORY_WORDS && read_number(token, UINT64_MAX, &value))
			words_append(words, value);
		else
			return "arguments and results are up to 16 unsigned numbers each";
	}
	return fits(history, op) ? NULL : "the call does not fit the object's shape";
}

static const char *read_line(struct history *history, char *text, long *starts)
{
	struct operation op, *grown;
	const char *wrong;

	if (!history->components) {
		if (sscanf(text, HEADER, &history->components, &history->words) != 2)
			return "expected 'snapmod-history 1 components N words N'";
		if (history->components < 1 || history->words < 0 ||
		    history->components > HISTORY_WORDS / (history->words ?: 1))
			return "an object has 1 to 16 words or members in all";
		return NULL;
	}
	wrong = read_operation(history, text, &op);
	if (wrong)
		return wrong;
	if (op.start < starts[op.thread])
		return "the call is out of order in its thread, or follows an unfinished one";
	starts[op.thread] = op.end == UNFINISHED ? op.end : op.start;
	grown = reallocarray(history->operations, history->count + 1, sizeof(op));
	if (!grown)
		return "out of memory";
	history->operations = grown;
	grown[history->count++] = op;
	return NULL;
}

const char *history_read(struct history *history, FILE *file, int *line)
{
	long starts[HISTORY_THREADS] = {};
	const char *wrong = NULL;
	char *text = NULL;
	size_t size = 0;

	*history = (struct history){};
	for (*line = 0; !wrong && getline(&text, &size, file) >= 0; ++*line)
		if (!strchr("#", text[strspn(text, SPACE)]))
			wrong = read_line(history, text, starts);
	free(text);
	if (!wrong && ferror(file))
		return "cannot read it";
	return wrong ?: history->components ? NULL : "there is no history in it";
}
