// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <ctype.h>
#include <err.h>

#include "checker.h"
#include "handle.h"
#include "trial.h"

#define METRONOME_CALLS	24
#define MAX_OPERATIONS	56
#define UPDATES		"sacu"

static const struct subject *subject;
static const struct program *program;
static struct cast cast;
static bool weak, only_sets;
static u32 writers;

static struct snapmod *object;
/* To the checker, this is the first word of one more component. */
static u64 outside;
static struct operation operations[MAX_OPERATIONS], *current_op[MAX_PROCESSES];
static struct snapmod_call costs[MAX_OPERATIONS];
static struct history history = { .operations = operations };
static bool entered[MAX_PROCESSES];	/* the kernel, in its current call */
static const char *fault;

u32 native_cpu(void)
{
	return scheduler_cpu();
}

void native_returned(const struct snapmod_call *call)
{
	const struct operation *op = current_op[scheduler_process()];
	struct snapmod_call *cost;

	if (!op)
		return;
	entered[op->thread] = true;
	cost = &costs[op - operations];
	cost->helped += call->helped;
	cost->helps += call->helps;
	cost->late_helps += call->late_helps;
	cost->rounds += call->rounds;
	cost->max_rounds = MAX(cost->max_rounds, call->max_rounds);
}

/* The kernel has seen all the stores of a thread that has exited. */
bool native_gone(u32 cpu)
{
	if (!scheduler_gone(cpu))
		return false;
	memory_drain(cpu);
	return true;
}

/* Each CPU has its own copy of the library's thread-local state. */
static struct libsnapmod_writer threads[MAX_PROCESSES];

static void switching(int from_cpu, int to_cpu)
{
	threads[from_cpu] = libsnapmod_writer;
	libsnapmod_writer = threads[to_cpu];
}

/* Values are such that no two sums are equal. */
static void describe(struct operation *op, char letter, const char *digits)
{
	u64 value = 1ULL << (op - operations);
	u32 words = subject->config.words;
	bool one_word = letter == 'w' || (op - operations) % 3 == 2;

	op->call = strchr("sw", letter) ? SET : letter == 'a' ? ADD : letter == 'c' ? CMPXCHG :
		   letter == 'j' ? JOIN : letter == 'v' ? LEAVE : letter == 'g' ? MEMBERS : SCAN;
	while (isdigit(*digits))
		words_append(&op->arguments, *digits++ - '0');
	if (strchr("wl", letter))
		words_append(&op->arguments, COMPONENTS);
	if (strchr("jv", letter))
		words_append(&op->arguments, op->thread);
	if (op->call == CMPXCHG)
		words_append(&op->arguments, 0);
	for (u32 i = 0; op->call <= CMPXCHG && i < words; i++)
		words_append(&op->arguments, i && one_word ? 0 : value * (2 * i + 1));
}

static void make_call(int process, enum route path, const char *text)
{
	char letter = *text == 'u' ? *subject->calls : *text;
	struct operation *op;

	scheduler_call_begins();
	*memory_costs() = (struct memory_costs){};
	entered[process] = false;
	costs[history.count] = (struct snapmod_call){};
	op = &operations[history.count++];
	*op = (struct operation){ .thread = process, .start = scheduler_now(), .end = UNFINISHED };
	describe(op, letter, text + 1);
	current_op[process] = op;

	/* A store with no fence behind it has not ended until others can see it. */
	memory_watch(letter == 'w' || (subject->unfenced && op->call != SCAN) ? &op->end : NULL);
	if (letter == 'w') {
		WRITE_ONCE(outside, op->arguments.at[1]);
	} else if (letter == 'l') {
		op->results.at[0] = READ_ONCE(outside);
		op->results.count = subject->config.words;
	} else if (subject->perform(object, path, op, letter == 'r')) {
		fault = "a call failed";
	}
	if (only_sets && memory_costs()->cas128s > 2)
		fault = "a set among sets tried more than two CASes";
	if (subject->unfenced && op->call == ADD && !entered[process] && memory_costs()->locked)
		fault = "an add in the mapping used a locked instruction";
	op->end = scheduler_now();
	current_op[process] = NULL;
	scheduler_call_ends();
}

static void run_process(int process)
{
	const char *first = program->processes[process], *text = strchr(first, ' ');
	enum route path = *first == 'L' ? LIBRARY : *first == 'I' ? IOCTL : KERNEL;

	for (int calls = 0; text && calls < METRONOME_CALLS; calls++) {
		make_call(process, path, text + 1);
		text = strchr(text + 1, ' ');
		if (!text && cast.roles[process] == METRONOME)
			text = strchr(first, ' ');
	}
}

bool trial_prepare(const struct subject *on, const struct program *what, bool weak_memory)
{
	subject = on;
	program = what;
	weak = weak_memory;
	cast = (struct cast){ .body = run_process, .switching = switching };
	cast.delays = subject->shallow ? 1 : 8;
	only_sets = *subject->calls == 's';
	writers = 0;
	for (int i = 0; i < MAX_PROCESSES && program->processes[i]; i++) {
		const char *text = program->processes[i];

		for (const char *c = text; *c; c++)
			if (islower(*c) && !strchr(subject->calls, *c) &&
			    !(*c == 'u' && subject->config.words))
				return false;
		cast.roles[i] = text[1] == '!' ? HANDLER : text[1] == '*' ? METRONOME : THREAD;
		cast.processes++;
		writers += !!strpbrk(text, UPDATES);
		only_sets &= !strpbrk(text, "ac");
	}
	native_cpus = cast.processes;
	history.words = subject->config.words;
	history.components = history.words ? COMPONENTS + 1 : MAX_PROCESSES;
	return true;
}

static bool overlap(const struct operation *update, const struct operation *scan)
{
	return update->call != SCAN && scan->call == SCAN && update->start < scan->end &&
	       scan->start < update->end;
}

/* How many scans @update has cause to help. */
static u32 readers(const struct operation *update)
{
	u32 count = 0;

	for (const struct operation *scan = operations; scan < operations + history.count; scan++)
		for (int i = 0; overlap(update, scan) && i < scan->arguments.count; i++)
			count += scan->arguments.at[i] == update->arguments.at[0];
	return count;
}

/* One of the updates that may have given @scan its view must be in that view. */
static bool up_to_date(const struct operation *scan)
{
	for (int i = 0; i < history.count; i++)
		if ((costs[i].helps || operations[i].end == UNFINISHED) &&
		    overlap(&operations[i], scan) && history_allows(&history, &operations[i], scan))
			return true;
	return false;
}

static const char *judge(struct outcome outcome, struct totals *totals)
{
	if (outcome.endless)
		return "a call does not end";
	if (!history_correct(&history))
		return history.words ? "not linearizable" : "a get has the wrong members";
	for (int i = 0; subject->bound && i < history.count; i++) {
		const struct operation *op = &operations[i];

		totals->bound = subject->bound(writers);
		totals->max_rounds = MAX(totals->max_rounds, costs[i].max_rounds);
		totals->events[HELPED] += costs[i].helped;
		totals->events[LATE_HELPER] += costs[i].late_helps;
		if (!(weak && subject->unfenced) &&
		    (costs[i].max_rounds > totals->bound ||
		     (op->call == SCAN && costs[i].rounds > SNAPMOD_QUICK_ROUNDS + totals->bound)))
			return "more rounds than the bound";
		if (op->call != SCAN &&
		    MAX(costs[i].helps + costs[i].late_helps, !!costs[i].rounds) > readers(op))
			return "an update helped a scan that does not read it";
	}
	for (int i = 0; i < history.count; i++)
		if (costs[i].helped && !up_to_date(&operations[i]))
			return "a helper's view lacks its own update";
	if (!fault && !outcome.stopped && subject->untidy)
		return subject->untidy(native_table(object));
	return fault;
}

const char *trial_run(struct totals *totals)
{
	struct outcome outcome;

	memset(current_op, 0, sizeof(current_op));
	memory_reset(false);
	object = snapmod_create(NULL, &subject->config, 0);
	if (!object || snapmod_table_admit_kernel(native_table(object)))
		err(1, "cannot make an object of %s", subject->name);
	libsnapmod_writer = (struct libsnapmod_writer){ .token = NO_TOKEN };
	for (int cpu = 0; cpu < cast.processes; cpu++)
		threads[cpu] = libsnapmod_writer;
	history.count = 0;
	outside = 0;
	fault = NULL;

	memory_reset(weak);
	outcome = scheduler_run(&cast);
	for (int cpu = 0; cpu < cast.processes; cpu++)
		memory_drain(cpu);
	totals->schedules++;
	totals->events[NESTED] += outcome.nested;
	totals->events[STOPPED] += __builtin_popcount(outcome.stopped);
	totals->events[DELAYED] += memory_delays();
	fault = judge(outcome, totals);
	snapmod_close(object);
	return fault;
}

void trial_print(void)
{
	for (int i = 0; i < cast.processes; i++)
		printf("# P%d is \"%s\"\n", i, program->processes[i]);
	scheduler_print_steps();
	history_write(&history, stdout, "# ");
}
