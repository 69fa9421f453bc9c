// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <ctype.h>
#include <err.h>

#include <tools/local/files.h>

#include "checker.h"
#include "thread.h"
#include "trial.h"

#define METRONOME_CALLS	24
#define MAX_OPERATIONS	56
#define UPDATES		"saczou"

static const struct subject *subject;
static const struct program *program;
static struct snapmod_config config;
static struct cast cast;
static bool weak, only_sets, has_kernel_callers;
static u32 writers;

static struct snapmod *object;
/* To the checker, this is the first word of one more component. */
static u64 outside;
static struct operation operations[MAX_OPERATIONS], *current_op[MAX_PROCESSES];
static struct cost costs[MAX_OPERATIONS];
static bool refused[MAX_OPERATIONS];
static struct history history = { .operations = operations };
static bool entered[MAX_PROCESSES];	/* the kernel, in its current call */
static const char *fault;

typeof(libsnapmod_ioctl) __real_libsnapmod_ioctl;

int __wrap_libsnapmod_ioctl(int fd, unsigned long cmd, void *args)
{
	entered[scheduler_process()] = true;
	return __real_libsnapmod_ioctl(fd, cmd, args);
}

void snapmod_trace(const char *name, const struct snapmod_call *call)
{
	const struct operation *op = current_op[scheduler_process()];
	struct snapmod_call *cost;

	if (!op)
		return;
	cost = &costs[op - operations].call;
	cost->helped += call->helped;
	cost->helps += call->helps;
	cost->late_helps += call->late_helps;
	cost->rounds += call->rounds;
	cost->max_rounds = MAX(cost->max_rounds, call->max_rounds);
}

/* Each CPU has its own copy of the library's thread-local state. */
static struct libsnapmod_thread threads[MAX_PROCESSES];

static void switching(int from_cpu, int to_cpu)
{
	threads[from_cpu] = libsnapmod_thread;
	libsnapmod_thread = threads[to_cpu];
}

static char label(const struct access *access)
{
	const struct operation *op = current_op[scheduler_process()];
	struct cost *cost = &costs[op - operations];

	cost->steps++;
	return subject->label ? subject->label(table_of(object), access, cost) : 0;
}

/* Values are such that no two sums are equal. */
static void describe(struct operation *op, char letter, const char *digits)
{
	static const char * const letters[CALLS] = {
		"szow", "a", "c", "qrpkl", "f", "j", "v", "g", "b",
	};
	u64 value = letter == 'z' ? 0 : letter == 'o' ? 1 : 1ULL << (op - operations);
	u32 words = subject->config.words;
	bool one_word = letter == 'w' || (op - operations) % 3 == 2;

	for (op->call = SET; !strchr(letters[op->call], letter);)
		op->call++;
	while (isdigit(*digits))
		words_append(&op->arguments, *digits++ - '0');
	if (strchr("wl", letter))
		words_append(&op->arguments, config.components);
	if (strchr("jv", letter))
		words_append(&op->arguments, op->thread);
	if (op->call == CMPXCHG)
		words_append(&op->arguments, 0);
	for (u32 i = 0; op->call <= CMPXCHG && i < words; i++)
		words_append(&op->arguments, i && one_word ? 0 : value * (2 * i + 1));
}

/* The calls that promise no barrier before their loads. Each begins with its earliest load. */
static bool may_begin_early(const struct operation *op, char letter)
{
	if (op->call == CMPXCHG)
		return op->results.at[0] != op->arguments.at[1];
	return strchr("lpg", letter) || (subject->unfenced && op->call != SCAN);
}

static void make_call(int process, enum route path, const char *text)
{
	char letter = *text == 'u' ? *subject->calls : *text;
	struct operation *op;
	int err = 0;

	scheduler_call_begins();
	refused[history.count] = false;
	*memory_costs() = (struct memory_costs){};
	entered[process] = path == KERNEL;
	costs[history.count] = (struct cost){};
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
	} else {
		err = subject->perform(object, path, op, letter);
	}
	/* An update that was refused did nothing, just as a scan of nothing. */
	if (err == -EBUSY && subject->events >> REFUSED & 1) {
		refused[op - operations] = true;
		*op = (struct operation){ process, SCAN, .start = op->start };
	} else if (err) {
		fault = "a call failed";
	}
	if (only_sets && memory_costs()->cas128s > 2)
		fault = "a set among sets tried more than two CASes";
	if (subject->unfenced && op->call == ADD && !entered[process] && memory_costs()->locked)
		fault = "an add in the mapping used a locked instruction";
	if (memory_costs()->early && may_begin_early(op, letter))
		op->start = MIN(op->start, memory_costs()->early);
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
		if (!text && strchr("*+", first[1]))
			text = strchr(first, ' ');
	}
}

static bool subject_takes(const char *process)
{
	/* Another algorithm is not for interrupts, and a signal handler is no news to it. */
	if (process[1] == '!' && *subject->config.algorithm)
		return false;
	for (const char *c = process; *c; c++) {
		if (isdigit(*c) &&
		    (u32)(*c - '0') >= (program->components ?: subject->config.components))
			return false;
		if (islower(*c) && !strchr(subject->calls, strchr("zo", *c) ? 's' : *c) &&
		    !(*c == 'u' && subject->config.words))
			return false;
	}
	return true;
}

bool trial_prepare(const struct subject *on, const struct program *what, bool weak_memory)
{
	subject = on;
	program = what;
	weak = weak_memory;
	cast = (struct cast){
		.delays = subject->weight == LIGHT ? 8 : 1,
		.body = run_process,
		.switching = switching,
		.label = label,
		.script = program->script,
	};
	if ((program->only &&
	     strncmp(subject_name(subject), program->only, strlen(program->only))) ||
	    (program->script && weak))
		return false;
	only_sets = *subject->calls == 's' && !*subject->config.algorithm;
	writers = 0;
	has_kernel_callers = false;
	for (int i = 0; i < MAX_PROCESSES && program->processes[i]; i++) {
		const char *text = program->processes[i];

		if (!subject_takes(text) ||
		    (strchr(text, 'j') && i >= (int)subject->config.components))
			return false;
		cast.roles[i] = text[1] == '!' ? HANDLER : text[1] == '*' ? METRONOME : THREAD;
		cast.processes++;
		has_kernel_callers |= *text == 'K';
		writers += !!strpbrk(text, UPDATES);
		only_sets &= !strpbrk(text, "ac");
	}
	nr_cpu_ids = cast.processes;
	config = subject->config;
	config.components = program->components ?: config.components;
	if (*config.algorithm && config.words)
		config.processes = cast.processes;
	history.words = config.words;
	history.components = config.words ? config.components + 1 : MAX_PROCESSES;
	return true;
}

static bool is_update(const struct operation *op)
{
	return op->call <= CMPXCHG;
}

static bool overlap(const struct operation *a, const struct operation *b)
{
	return a != b && a->start < b->end && b->start < a->end;
}

static struct facts facts_of(const struct operation *op)
{
	struct facts facts = {
		.components = config.components,
		.processes = cast.processes,
		.writers = writers,
		.rivals = writers - !!strpbrk(program->processes[op->thread], UPDATES),
		.updated = is_update(op) ? 1U << op->arguments.at[0] : 0,
		.scanned = op->call == SCAN || op->call == SUM ? op->arguments.count : 0,
		.member = op->call == JOIN || op->call == LEAVE,
	};

	for (const struct operation *scan = operations; scan < operations + history.count; scan++) {
		for (int i = 0; scan->call == SCAN && i < scan->arguments.count; i++) {
			facts.announced |= overlap(op, scan) << scan->arguments.at[i];
			facts.readers += overlap(op, scan) &&
					 scan->arguments.at[i] == op->arguments.at[0];
		}
	}
	return facts;
}

/* One of the updates that may have given @scan its view must be in that view. */
static bool up_to_date(const struct operation *scan)
{
	for (const struct operation *op = operations; op < operations + history.count; op++)
		if (is_update(op) && (costs[op - operations].call.helps || op->end == UNFINISHED) &&
		    overlap(op, scan) && history_allows(&history, op, scan))
			return true;
	return false;
}

static bool had_a_rival(const struct operation *refusal)
{
	for (const struct operation *op = operations; op < operations + history.count; op++)
		if (is_update(op) && overlap(op, refusal))
			return true;
	return false;
}

/* The worst case has the most rounds, and of those the lowest bound. */
static bool is_worst(const struct totals *totals, u32 rounds, u32 bound)
{
	if (rounds != totals->max_rounds)
		return rounds > totals->max_rounds;
	return bound < totals->bound;
}

static const char *judge_call(const struct operation *op, struct totals *totals)
{
	const struct cost *cost = &costs[op - operations];
	const struct snapmod_call *call = &cost->call;
	struct facts facts = facts_of(op);
	u32 bound = subject->bound ? subject->bound(&facts) : 0;
	u32 rounds = subject->rounds ? subject->rounds(cost, &facts) : 0;
	const char *wrong;

	totals->events[HELPED] += call->helped;
	totals->events[LATE_HELPER] += call->late_helps;
	totals->events[REFUSED] += refused[op - operations];
	if (refused[op - operations])
		return had_a_rival(op) ? NULL : "an update was refused with no other in progress";
	if (is_worst(totals, call->max_rounds, bound) && !(weak && subject->unfenced)) {
		totals->max_rounds = call->max_rounds;
		totals->bound = bound;
	}
	if (!(weak && subject->unfenced) &&
	    (call->max_rounds > bound ||
	     (facts.scanned && call->rounds > SNAPMOD_QUICK_ROUNDS + bound)))
		return "more rounds than the bound";
	if (subject->local && is_update(op) &&
	    MAX(call->helps + call->late_helps, !!call->rounds) > facts.readers)
		return "an update helped a scan that does not read it";
	if (rounds > bound)
		return "more loads than the bound allows";
	if (op->end == UNFINISHED)
		return NULL;
	wrong = subject->show ? subject->show(cost, &facts) : NULL;
	if (!wrong && rounds > call->max_rounds)
		return "more loads than its reported rounds allow";
	return wrong;
}

static const char *judge(struct outcome outcome, struct totals *totals)
{
	if (outcome.endless)
		return "a call does not end";
	if (!history_correct(&history))
		return history.words ? "not linearizable" : "a get has the wrong members";
	for (int i = 0; !fault && i < history.count; i++)
		fault = judge_call(&operations[i], totals);
	for (int i = 0; !fault && subject->up_to_date && i < history.count; i++)
		if (!is_update(&operations[i]) && costs[i].call.helped &&
		    !up_to_date(&operations[i]))
			return "a helper's view lacks its own update";
	if (!fault && !outcome.stopped && subject->untidy)
		return subject->untidy(table_of(object));
	return fault;
}

const char *trial_run(struct totals *totals)
{
	struct outcome outcome;

	memset(current_op, 0, sizeof(current_op));
	memory_reset(false);
	object = snapmod_create(NULL, &config, 0);
	if (!object || (has_kernel_callers &&
			snapmod_object_admit_kernel(local_handle(snapmod_fd(object))->object)))
		err(1, "cannot make an object of %s", subject_name(subject));
	if (subject->prepare)
		subject->prepare(table_of(object));
	libsnapmod_thread = (struct libsnapmod_thread){ .token = NO_TOKEN };
	for (int cpu = 0; cpu < cast.processes; cpu++)
		threads[cpu] = libsnapmod_thread;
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
	totals->events[STALE] += memory_stale_loads();
	fault = judge(outcome, totals);
	memory_reset(false);
	machine_reset();
	drop_prepared_scans();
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
