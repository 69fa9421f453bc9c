// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Tests the weak memory itself: it must allow these outcomes, and forbid those. */
#include <stdio.h>

#include <snapmod/primitives.h>

#include "scheduler.h"

#define WORDS	3

/*
 * A process is a list of steps on the words x, y and z, which start as 0:
 *
 *	Wx Lx	store 1, and the next time 2; the same as a release
 *	Rx Ax	load; the same as an acquire
 *	Ux	load with no mark
 *	Xx Fx	exchange; a CAS that fails
 *	mb rb wb	the barriers
 *	Py Dy	store a pointer to x; load it, and then x through it if it is not NULL
 *
 * The outcome has a digit for each load, process by process.
 */
static const struct litmus {
	const char *name;
	bool allowed;
	const char *outcome, *processes[4];
} tests[] = {
	{ "a load passes a load", true, "10", { "Wx wb Wy", "Ry Rx" } },
	{ "but not a read barrier", false, "10", { "Wx wb Wy", "Ry rb Rx" } },
	{ "nor a full barrier", false, "10", { "Wx wb Wy", "Ry mb Rx" } },
	{ "nor an acquire", false, "10", { "Wx Ly", "Ay Rx" } },
	{ "nor an exchange", false, "10", { "Wx wb Wy", "Ry Xz Rx" } },
	{ "a load passes a failed CAS", true, "10", { "Wx wb Wy", "Ry Fz Rx" } },
	{ "an acquire passes a load", true, "10", { "Wx wb Wy", "Ry Ax" } },
	{ "and takes later loads with it", true, "100", { "Wx wb Wy", "Ry Az Rx" } },
	{ "a load misses two changes", true, "10", { "Wx Wx wb Wy", "Ry Rx" } },
	{ "or only the second", true, "11", { "Wx Wx wb Wy", "Ry Rx" } },
	{ "a word goes forward", true, "12", { "Wx Wx", "Rx Rx" } },
	{ "but never back", false, "21", { "Wx Wx", "Rx Rx" } },
	{ "not even past our own store", false, "10", { "Wz wb Wy", "Wx wb Wz Ry Rx" } },
	{ "a load follows its pointer", false, "10", { "Wx wb Py", "Dy" } },
	{ "but another block's does not", true, "110", { "Wx Wz wb Py", "Dy Rz" } },
	{ "a store passes a store", true, "10", { "Wx Wy", "Ry rb Rx" } },
	{ "a plain load sees our own store", false, "0", { "Wx Wy Ux", "Wz" } },
	{ "a load passes a store", true, "00", { "Wx rb Ry", "Wy rb Rx" } },
	{ "unless both have a full barrier", false, "00", { "Wx mb Ry", "Wy mb Rx" } },
	{ "readers disagree with no barrier", true, "1010", { "Wx", "Wy", "Rx Ry", "Ry Rx" } },
	{ "all see stores in one order", false, "1010", { "Wx", "Wy", "Rx rb Ry", "Ry rb Rx" } },
	{}
};

static const struct litmus *test;
static u64 *words[WORDS];
static char loaded[MAX_PROCESSES][8];

static void run_process(int process)
{
	char *digit = loaded[process];
	u64 numbers[WORDS] = {}, *pointer;

	for (const char *step = test->processes[process];; step += 3) {
		int n = step[1] == 'b' ? 0 : step[1] - 'x';
		u64 *word = words[n];

		switch (*step) {
		case 'W':
			WRITE_ONCE(*word, ++numbers[n]);
			break;
		case 'L':
			smp_store_release_if(true, word, ++numbers[n]);
			break;
		case 'R':
		case 'A':
			*digit++ = '0' + smp_load_acquire_if(*step == 'A', word);
			break;
		case 'U':
			*digit++ = '0' + *word;
			break;
		case 'X':
			xchg(word, ++numbers[n]);
			break;
		case 'F':
			cmpxchg(word, ~0ULL, 0);
			break;
		case 'P':
			WRITE_ONCE(*word, words[0]);
			break;
		case 'D':
			pointer = (u64 *)READ_ONCE(*word);
			*digit++ = '0' + !!pointer;
			*digit++ = '0' + (pointer ? READ_ONCE(*pointer) : 0);
			break;
		default:
			smp_mb_if(*step == 'm');
			smp_rmb_if(*step == 'r');
			smp_wmb_if(*step == 'w');
		}
		if (!step[2])
			break;
	}
	*digit = 0;
}

static void switching(int from_cpu, int to_cpu)
{
}

static char label(const struct access *access)
{
	return 0;
}

static bool has_outcome(const struct cast *cast)
{
	char outcome[sizeof(loaded)] = "";

	for (int i = 0; i < WORDS; i++)
		*words[i] = 0;
	memory_reset(true);
	scheduler_run(cast);
	for (int cpu = 0; cpu < cast->processes; cpu++) {
		memory_drain(cpu);
		strcat(outcome, loaded[cpu]);
	}
	return !strcmp(outcome, test->outcome);
}

int main(void)
{
	int failed = 0;

	for (int i = 0; i < WORDS; i++)
		words[i] = calloc(1, sizeof(u64));
	for (test = tests; test->name; test++) {
		struct cast cast = {
			.delays = 8, .body = run_process, .switching = switching, .label = label,
		};
		bool seen;

		while (cast.processes < 4 && test->processes[cast.processes])
			cast.processes++;
		scheduler_exhaust(3);
		do
			seen = has_outcome(&cast);
		while (!seen && scheduler_advance());
		printf("%s litmus: %s\n", seen == test->allowed ? "ok" : "FAILED", test->name);
		failed += seen != test->allowed;
	}
	return !!failed;
}
