/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What each thread called, when, and with what result. The manual has the text format. */
#ifndef VERIFY_HISTORY_H
#define VERIFY_HISTORY_H

#include <limits.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#define HISTORY_THREADS	16
#define HISTORY_WORDS	16	/* in an object, and in a call's arguments or results */
#define UNFINISHED	LONG_MAX

enum call { SET, ADD, CMPXCHG, SCAN, SUM, JOIN, LEAVE, MEMBERS, BATCH, CALLS };

/* A batch has these arguments for each change. */
enum { CHANGE_INDEX, CHANGE_WORD, CHANGE_IS_SET, CHANGE_VALUE, CHANGE_ARGUMENTS };

struct words {
	int count;
	uint64_t at[HISTORY_WORDS];
};

struct operation {
	int thread;
	enum call call;
	struct words arguments, results;
	long start, end;
};

/* Each thread's operations are in the order that it called them. */
struct history {
	int components, words;	/* no words for an active set */
	int count;
	struct operation *operations;
};

static inline void words_append(struct words *words, uint64_t value)
{
	words->at[words->count++] = value;
}

void history_write(const struct history *history, FILE *file, const char *prefix);
/* Returns NULL, or what is wrong with line *@line. The caller frees the operations. */
const char *history_read(struct history *history, FILE *file, int *line);

#endif
