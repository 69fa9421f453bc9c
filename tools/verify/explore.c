// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Runs small programs on the real core, under every schedule up to a bound on
 * preemptions and under random ones. Any process may stop for ever at any step.
 */
#include <stdio.h>

#include <snapmod/core/engine.h>

#include "checker.h"
#include "scheduler.h"

/*
 * A process is a string of calls: s, a or c and an index for a set, an add or a
 * cmpxchg; q- for a scan, and r- for one that asks for help at once.
 */
static const struct program {
	const char *name;
	int preemptions;
	const char *processes[MAX_PROCESSES];
} programs[] = {
	{ "one_writer", 3, { "s0s1s0", "r-r-" } },
	{ "quick_rounds", 4, { "s0s1s0s1", "q-" } },
	{ "one_component", 2, { "s0s0", "s0a0", "a0c0r-" } },
	{ "two_writers", 2, { "s0s1", "a1s0", "r-r-" } },
	{ "two_scanners", 2, { "s0s1s0", "r-r-", "r-q-" } },
	{ "busy_neighbour", 1, { "s0", "s1s1s1s1s1s1s1s1", "r-" } },
	{ "crowd", 1, { "s0s1s0", "a1a0a1", "c0s1", "r-r-r-", "r-q-" } },
};

static const struct program *program;
static struct snapmod_engine engine;
static struct operation history[MAX_OPERATIONS];
static int operations, processes;
static u32 writers;
static const char *fault;

static struct totals {
	long schedules, helped, stopped;
	u32 max_rounds;
} totals;

static int perform(struct operation *op, struct snapmod_call *call, char letter)
{
	static const enum snapmod_op ops[] = {
		[SET] = SNAPMOD_OP_SET, [ADD] = SNAPMOD_OP_ADD, [CMPXCHG] = SNAPMOD_OP_CMPXCHG,
	};
	struct snapmod_selection all = { .count = COMPONENTS };
	struct snapmod_update update = { .value = op->value, .expected = op->expected };
	int err;

	if (op->call == SCAN)
		return snapmod_engine_scan(&engine, call, all, letter == 'r', op->result);
	update.op = ops[op->call];
	err = snapmod_engine_update(&engine, call, op->index, &update);
	op->result[0] = update.old;
	return err;
}

static void run_process(int process)
{
	/* Every other process is kernel code, and the rest borrow slots as ioctls do. */
	struct snapmod_slot *slot = process % 2 ? snapmod_slot_fixed(&engine.slots, process) : NULL;

	for (const char *text = program->processes[process]; *text; text += 2) {
		struct operation *op = &history[operations++];
		struct snapmod_call call = { .slot = slot };

		*op = (struct operation){
			.process = process,
			.call = *text == 's' ? SET : *text == 'a' ? ADD :
				*text == 'c' ? CMPXCHG : SCAN,
			.index = text[1] == '1',
			.value = 1ULL << operations,	/* so that no two sums are equal */
			.start = scheduler_now(),
			.end = UNFINISHED,
		};
		if (perform(op, &call, *text))
			fault = "a call failed";
		op->end = scheduler_now();
		if (call.max_rounds > writers + 1)
			fault = "more rounds than the bound";
		if (call.max_rounds > totals.max_rounds)
			totals.max_rounds = call.max_rounds;
		totals.helped += call.helped;
	}
}

static bool run_schedule(void)
{
	struct snapmod_cell cells[COMPONENTS] __attribute__((__aligned__(16))) = {};
	u32 marks[COMPONENTS] = {};
	int stopped;

	engine = (struct snapmod_engine){ .user_cells = cells, .marks = marks };
	if (snapmod_engine_init(&engine, COMPONENTS, MAX_PROCESSES, MAX_PROCESSES) ||
	    snapmod_slots_allocate_fixed(&engine.slots))
		abort();
	operations = 0;
	stopped = scheduler_run(processes, run_process);
	snapmod_engine_destroy(&engine);

	totals.schedules++;
	totals.stopped += stopped;
	if (!stopped && (marks[0] || marks[1]))
		fault = "a mark was left";
	if (!linearizable(history, operations))
		fault = "not linearizable";
	return !fault;
}

static void explore(unsigned int seeds)
{
	totals = (struct totals){};
	fault = NULL;
	writers = 0;
	for (processes = 0; processes < MAX_PROCESSES && program->processes[processes]; processes++)
		writers += !!strpbrk(program->processes[processes], "sac");

	scheduler_exhaust(program->preemptions);
	while (run_schedule() && scheduler_advance())
		;
	for (unsigned int seed = 0; !fault && seed < seeds; seed++) {
		scheduler_seed(seed);
		run_schedule();
	}

	if (fault) {
		scheduler_print();
		history_print(history, operations);
	} else if (!totals.helped || !totals.stopped) {
		fault = "no scan was helped, or no process stopped";
	}
	printf("%s %s: %s (%ld schedules, %ld helped, %ld stopped, at most %u rounds of %u)\n",
	       fault ? "FAILED" : "ok", program->name, fault ?: "linearizable", totals.schedules,
	       totals.helped, totals.stopped, totals.max_rounds, writers + 1);
}

int main(void)
{
	unsigned int seeds = strtoul(getenv("SEEDS") ?: "100000", NULL, 10);

	for (size_t i = 0; i < sizeof(programs) / sizeof(*programs); i++) {
		program = &programs[i];
		explore(seeds);
	}
	return 0;
}
