// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The search of Wing and Gong, "Testing and verifying concurrent objects", which
 * remembers dead ends as in Lowe, "Testing for linearizability". An operation
 * comes after its thread's earlier ones, and after any that ended before it began.
 */
#include <err.h>
#include <stdlib.h>
#include <string.h>

#include "checker.h"

#define DEAD_ENDS	(1 << 18)

/* A point of the search: each thread's next operation, and the object's state before them. */
struct point {
	int next[HISTORY_THREADS];
	uint64_t state[HISTORY_WORDS];
};

struct search {
	const struct history *history;
	int threads;
	int *following;		/* for each operation, its thread's next, or the count */
	long *first_end;	/* the earliest end from it on in its thread */
	int first, second;	/* one more constraint on the order, unless equal */
};

/* Hashes, salted anew for each search. One that is overwritten only costs time. */
static uint64_t dead_ends[DEAD_ENDS], salt;

/* The specification. Returns whether @op could have had its results in @state. */
static bool apply(const struct operation *op, int words, uint64_t *state)
{
	const uint64_t *arguments = op->arguments.at, *results = op->results.at;
	uint64_t *component = &state[arguments[0] * words], old = *component;

	if (op->call == SUM) {
		uint64_t sum = 0;

		for (int i = 0; i < op->arguments.count; i++)
			sum += state[arguments[i]];
		return !op->results.count || results[0] == sum;
	}
	if (op->call == SCAN) {
		for (int i = 0; i < op->results.count; i++)
			if (results[i] != state[arguments[i / words] * words + i % words])
				return false;
		return true;
	}
	if (op->call == BATCH) {
		for (int i = 0; i < op->arguments.count; i += CHANGE_ARGUMENTS) {
			const uint64_t *change = &arguments[i];
			uint64_t *word = &state[change[CHANGE_INDEX] * words + change[CHANGE_WORD]];

			*word = change[CHANGE_VALUE] + (change[CHANGE_IS_SET] ? 0 : *word);
		}
		return true;
	}
	/* A struct's first word stands for all of it in the comparison. */
	if (op->call == CMPXCHG) {
		if (memcmp(component, results, op->results.count * sizeof(*results)))
			return false;
		if (old == arguments[1])
			memcpy(component, &arguments[2], words * sizeof(*component));
		return true;
	}
	for (int i = 0; i < words; i++)
		component[i] = arguments[1 + i] + (op->call == ADD ? component[i] : 0);
	return !op->results.count || results[0] == old;
}

static uint64_t mix(uint64_t hash, uint64_t value)
{
	hash = (hash ^ value) * 0x9e3779b97f4a7c15;
	hash = (hash ^ hash >> 32) * 0xd6e8feb86659fd93;
	return hash ^ hash >> 32;
}

static bool visited(const struct search *search, const struct point *point)
{
	uint64_t hash = mix(0, salt), *entry;

	for (int i = 0; i < search->threads; i++)
		hash = mix(hash, point->next[i]);
	for (int i = 0; i < search->history->components * search->history->words; i++)
		hash = mix(hash, point->state[i]);
	entry = &dead_ends[hash % DEAD_ENDS];
	if (*entry == hash)
		return true;
	*entry = hash;
	return false;
}

/* Put @thread's next operation next, if it may come now. Unfinished ones need never come. */
static bool advance(const struct search *search, struct point *point, int thread, long deadline)
{
	const struct operation *operations = search->history->operations;
	int n = point->next[thread];

	if (n == search->history->count || operations[n].start > deadline)
		return false;
	if (n == search->second && n != search->first &&
	    point->next[operations[search->first].thread] <= search->first)
		return false;
	point->next[thread] = search->following[n];
	return apply(&operations[n], search->history->words, point->state);
}

/* The earliest end of those that have yet to come. */
static long deadline_of(const struct search *search, const struct point *point)
{
	long deadline = UNFINISHED;

	for (int thread = 0; thread < search->threads; thread++)
		if (search->first_end[point->next[thread]] < deadline)
			deadline = search->first_end[point->next[thread]];
	return deadline;
}

/* Depth first, with a stack of its own, since a real history is long. */
static bool reaches_the_end(const struct search *search, const struct point *start)
{
	struct frame {
		struct point point;
		int tried;
	} *stack = reallocarray(NULL, search->history->count + 2, sizeof(*stack));
	int top = 0;

	if (!stack)
		err(1, "checking a history");
	stack[0] = (struct frame){ *start, 0 };
	while (top >= 0) {
		long deadline = deadline_of(search, &stack[top].point);
		struct frame *next = &stack[top + 1];
		int thread = stack[top].tried++;

		if (deadline == UNFINISHED)
			break;
		*next = (struct frame){ stack[top].point, 0 };
		if (thread == search->threads)
			top--;
		else if (advance(search, &next->point, thread, deadline))
			top += !visited(search, &next->point);
	}
	free(stack);
	return top >= 0;
}

bool history_allows(const struct history *history, const struct operation *first,
		    const struct operation *second)
{
	struct search search = {
		.history = history,
		.following = calloc(history->count + 1, sizeof(int)),
		.first_end = calloc(history->count + 1, sizeof(long)),
		.first = first - history->operations,
		.second = second - history->operations,
	};
	struct point start = {};
	bool allowed;

	if (!search.following || !search.first_end)
		err(1, "checking a history");
	for (int thread = 0; thread < HISTORY_THREADS; thread++)
		start.next[thread] = history->count;
	search.first_end[history->count] = UNFINISHED;
	for (int n = history->count - 1; n >= 0; n--) {
		const struct operation *op = &history->operations[n];
		long later_end = search.first_end[start.next[op->thread]];

		search.following[n] = start.next[op->thread];
		search.first_end[n] = op->end < later_end ? op->end : later_end;
		start.next[op->thread] = n;
		if (op->thread >= search.threads)
			search.threads = op->thread + 1;
	}
	salt++;
	allowed = reaches_the_end(&search, &start);
	free(search.following);
	free(search.first_end);
	return allowed;
}

/* A get may say either of a member whose join or leave overlaps it, and must be right otherwise. */
static bool get_is_right(const struct history *history, const struct operation *get, int member)
{
	const struct operation *last = NULL;

	for (int i = 0; i < history->count; i++) {
		const struct operation *op = &history->operations[i];

		if (op->call == MEMBERS || op->arguments.at[0] != (uint64_t)member ||
		    op->start > get->end)
			continue;
		if (op->end >= get->start)
			return true;
		if (!last || op->end > last->end)
			last = op;
	}
	return (get->results.at[0] >> member & 1) == (last && last->call == JOIN);
}

bool history_correct(const struct history *history)
{
	if (history->words)
		return history_allows(history, history->operations, history->operations);
	for (int i = 0; i < history->count; i++) {
		const struct operation *op = &history->operations[i];

		for (int member = 0; op->results.count && member < 64; member++)
			if (!get_is_right(history, op, member))
				return false;
	}
	return true;
}
