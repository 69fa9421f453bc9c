// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "checker.h"

struct state {
	uint64_t values[COMPONENTS];
};

/* The specification. Returns whether @op could have had its result in @state. */
static bool apply(const struct operation *op, struct state *state)
{
	uint64_t *value = &state->values[op->index], old = *value;

	if (op->call == SCAN)
		return op->end != UNFINISHED && !memcmp(op->result, state, sizeof(*state));
	if (op->call == ADD)
		*value += op->value;
	else if (op->call == SET || old == op->expected)
		*value = op->value;
	return op->call == SET || op->end == UNFINISHED || op->result[0] == old;
}

/* Try each operation that may come next. Unfinished ones need never come. */
static bool search(const struct operation *history, int count, uint32_t placed, struct state state)
{
	int first_end = UNFINISHED;

	for (int i = 0; i < count; i++)
		if (!(placed >> i & 1) && history[i].end < first_end)
			first_end = history[i].end;
	if (first_end == UNFINISHED)
		return true;

	for (int i = 0; i < count; i++) {
		struct state next = state;

		if (!(placed >> i & 1) && history[i].start < first_end &&
		    apply(&history[i], &next) && search(history, count, placed | 1U << i, next))
			return true;
	}
	return false;
}

bool linearizable(const struct operation *history, int count)
{
	return search(history, count, 0, (struct state){});
}

void history_print(const struct operation *history, int count)
{
	static const char * const names[] = { "set", "add", "cmpxchg", "scan" };

	for (const struct operation *op = history; op < history + count; op++) {
		printf("# process %d, from step %d: %s", op->process, op->start, names[op->call]);
		if (op->call != SCAN)
			printf(" [%d] %" PRIu64, op->index, op->value);
		if (op->end == UNFINISHED)
			puts(", unfinished");
		else
			printf(" -> %" PRIu64 " %" PRIu64 ", before step %d\n", op->result[0],
			       op->result[1], op->end);
	}
}
