/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Decides whether a history is linearizable, from the sequential specification alone. */
#ifndef VERIFY_CHECKER_H
#define VERIFY_CHECKER_H

#include <limits.h>
#include <stdbool.h>
#include <stdint.h>

#define COMPONENTS	2
#define MAX_OPERATIONS	32
#define UNFINISHED	INT_MAX

enum call { SET, ADD, CMPXCHG, SCAN };

struct operation {
	int process;
	enum call call;
	int index;
	uint64_t value, expected;
	uint64_t result[COMPONENTS];	/* a scan's view, or the old value */
	int start, end;			/* its first step, and the one after its last */
};

bool linearizable(const struct operation *history, int count);
void history_print(const struct operation *history, int count);

#endif
