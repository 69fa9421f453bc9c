// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <ctype.h>
#include <err.h>

#include <tools/local/files.h>

#include "checker.h"
#include "thread.h"
#include "trial.h"

#define METRONOME_CALLS	24
#define MAX_OPERATIONS	56
#define UPDATES		"saczoubeityd"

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
static const char *fault;

struct cost *trial_cost(void)
{
	static struct cost outside_a_run;
	const struct operation *op = current_op[scheduler_process()];

	return op ? &costs[op - operations] : &outside_a_run;
}

struct first_use first_use_begins(void)
{
	struct cost *cost = trial_cost();
	struct first_use before = {
		cost->steps, memory_costs()->locked, cost->in_kernel, cost->entered
	};

	cost->in_kernel = true;
	return before;
}

void first_use_ends(struct first_use before)
{
	struct cost *cost = trial_cost();

	cost->steps = before.steps;
	cost->in_kernel = before.in_kernel;
	cost->entered = before.entered;
	memory_costs()->locked = before.locked;
}

typeof(libsnapmod_ioctl) __real_libsnapmod_ioctl;

/* In a run it is as at creation. Counting the slots afresh would take a thousand steps. */
static int get_info(int fd, struct snapmod_info *info)
{
	static struct snapmod_info at_creation;
	int err = 0;

	if (!current_op[scheduler_process()])
		err = __real_libsnapmod_ioctl(fd, SNAPMOD_IOC_INFO, &at_creation);
	*info = at_creation;
	return err;
}

int __wrap_libsnapmod_ioctl(int fd, unsigned long cmd, void *args)
{
	struct cost *cost = trial_cost();
	struct first_use before;
	int result;

	if (cmd == SNAPMOD_IOC_INFO)
		return get_info(fd, args);
	before = first_use_begins();
	result = __real_libsnapmod_ioctl(fd, cmd, args);
	cost->in_kernel = before.in_kernel;
	cost->entered = true;
	cost->events |= (result == -EAGAIN) << NO_SLOT;
	if (cmd == SNAPMOD_IOC_CLAIM_KEYED_ROW)
		first_use_ends(before);
	return result;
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
	cost->void_cuts += call->void_cuts;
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
	struct cost *cost = trial_cost();

	cost->steps++;
	return subject->label ? subject->label(table_of(object), access, cost) : 0;
}

static bool is_classic(void)
{
	return *subject->config.algorithm && strcmp(subject->config.algorithm, SNAPMOD_EPOCHS);
}

static bool is_update(const struct operation *op)
{
	return op->call <= CMPXCHG || op->call == BATCH;
}

/* Its changes take the words in turn, and every third one is a set where the kind has those. */
static void describe_batch(struct operation *op, const char *digits, u64 value)
{
	for (u32 i = 0; isdigit(digits[i]); i++) {
		words_append(&op->arguments, digits[i] - '0');
		words_append(&op->arguments, i % config.words);
		words_append(&op->arguments,
			     strchr(subject->calls, 's') && (op - operations + i) % 3 == 0);
		words_append(&op->arguments, value * (2 * i + 1));
	}
}

static void describe_observation(struct operation *op, u64 value)
{
	words_append(&op->arguments, 1);
	words_append(&op->arguments, value);
	words_append(&op->arguments, value <= BUCKET_BOUND);
	words_append(&op->arguments, value > BUCKET_BOUND);
}

/* Values are such that no two sums are equal. */
static void describe(struct operation *op, char letter, const char *digits)
{
	static const char * const letters[CALLS] = {
		"szoweityd", "a", "c", "qrpklmxnh", "f", "j", "v", "g", "b",
	};
	u64 value = strchr("zyd", letter) ? 0 : letter == 'o' ? 1 : 1ULL << (op - operations);
	u32 words = config.words;
	bool one_word = letter == 'w' || (op - operations) % 3 == 2;

	for (op->call = SET; !strchr(letters[op->call], letter);)
		op->call++;
	if (op->call == BATCH) {
		describe_batch(op, digits, value);
		return;
	}
	while (isdigit(*digits))
		words_append(&op->arguments, *digits++ - '0');
	if (strchr("wl", letter))
		words_append(&op->arguments, config.components);
	if (strchr("jv", letter))
		words_append(&op->arguments, op->thread);
	if (op->call == ADD && config.kind == SNAPMOD_KIND_HISTOGRAM) {
		describe_observation(op, value);
		return;
	}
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
	return strchr("lpgh", letter) || (subject->unfenced && op->call != SCAN);
}

static enum route route_named(char letter)
{
	return strchr(ROUTE_LETTERS, letter) - ROUTE_LETTERS;
}

static void make_call(int process, enum route path, const char *text)
{
	char letter = *text == 'u' ? *subject->calls : *text;
	struct operation *op;
	struct cost *cost;
	int err = 0;

	scheduler_call_begins();
	refused[history.count] = false;
	*memory_costs() = (struct memory_costs){};
	cost = &costs[history.count];
	*cost = (struct cost){ .letter = letter, .route = path };
	cost->in_kernel = path == KERNEL || path == OWNER;
	cost->entered = cost->in_kernel;
	op = &operations[history.count++];
	*op = (struct operation){ .thread = process, .start = scheduler_now(), .end = UNFINISHED };
	describe(op, letter, text + 1);
	current_op[process] = op;

	memory_watch(strchr("wx", letter) || (subject->unfenced && is_update(op)) ?
		     &cost->visible : NULL);
	if (letter == 'w') {
		WRITE_ONCE(outside, op->arguments.at[1]);
	} else if (letter == 'l') {
		op->results.at[0] = READ_ONCE(outside);
		op->results.count = config.words;
	} else if (letter == 'm') {
		memory_fence(__func__, __LINE__);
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
	if (subject->unfenced && op->call == ADD && !cost->entered && memory_costs()->locked)
		fault = "an add in the mapping used a locked instruction";
	if (memory_costs()->early && may_begin_early(op, letter))
		op->start = MIN(op->start, memory_costs()->early);
	cost->locked = memory_costs()->locked;
	op->end = scheduler_now();
	current_op[process] = NULL;
	scheduler_call_ends();
}

static void run_process(int process)
{
	const char *first = program->processes[process], *text = strchr(first, ' ');

	for (int calls = 0; text && calls < METRONOME_CALLS; calls++) {
		if (isupper(text[1]))
			make_call(process, route_named(text[1]), text + 2);
		else
			make_call(process, route_named(*first), text + 1);
		text = strchr(text + 1, ' ');
		if (!text && strchr("*+", first[1]))
			text = strchr(first, ' ');
	}
}

static bool subject_takes(const char *process)
{
	/* Another algorithm is not for interrupts, and a signal handler is no news to it. */
	if (process[1] == '!' && is_classic())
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

static int most_delays(void)
{
	if (program->script)
		return 4;
	return subject->weight == LIGHT ? 8 : 1;
}

bool trial_prepare(const struct subject *on, const struct program *what, bool weak_memory)
{
	subject = on;
	program = what;
	weak = weak_memory;
	cast = (struct cast){
		.delays = most_delays(),
		.body = run_process,
		.switching = switching,
		.approach = subject->approach,
		.label = label,
		.script = program->script,
	};
	if ((program->only &&
	     strncmp(subject_name(subject), program->only, strlen(program->only))) ||
	    (subject->has_its_own_programs && !program->only) ||
	    (program->script && weak && is_classic()))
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
		has_kernel_callers |= !!strpbrk(text, "KO");
		writers += !!strpbrk(text, UPDATES);
		only_sets &= !strpbrk(text, "ac");
	}
	nr_cpu_ids = cast.processes;
	config = subject->config;
	config.components = program->components ?: config.components;
	config.words = program->words ?: config.words;
	config.max_scanners = program->scanners ?: config.max_scanners;
	if (is_classic() && config.words)
		config.processes = cast.processes;
	history.words = config.words;
	history.components = config.words ? config.components + 1 : MAX_PROCESSES;
	return true;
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
		.changes = is_update(op),
		.member = op->call == JOIN || op->call == LEAVE,
	};

	if (op->call == BATCH)
		facts.changes = op->arguments.count / CHANGE_ARGUMENTS;
	for (const struct operation *scan = operations; scan < operations + history.count; scan++) {
		if (scan->call == SCAN && costs[scan - operations].route == KERNEL &&
		    costs[op - operations].route != KERNEL)
			facts.overtakers += overlap(op, scan);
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

/* Another update, or a writer handle. */
static bool had_a_rival(const struct operation *refusal)
{
	int handles = 0;

	for (const struct operation *op = operations; op < operations + history.count; op++) {
		if (is_update(op) && overlap(op, refusal))
			return true;
		if (op->start < refusal->end)
			handles += costs[op - operations].opened;
		if (op->end < refusal->start)
			handles -= costs[op - operations].closed;
	}
	return handles > 0;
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
	totals->events[VOID_CUT] += call->void_cuts;
	for (int event = 0; event < EVENTS; event++)
		totals->events[event] += cost->events >> event & 1;
	if (cost->wrong)
		return cost->wrong;
	if (call->void_cuts && !weak)
		return "a cut was void on strong memory";
	if (refused[op - operations])
		return had_a_rival(op) ? NULL : "an update was refused with no other in progress";
	if (is_worst(totals, call->max_rounds, bound) && !(weak && subject->unfenced)) {
		totals->max_rounds = call->max_rounds;
		totals->bound = bound;
	}
	if (!(weak && subject->unfenced) &&
	    (call->max_rounds > bound ||
	     (facts.scanned &&
	      call->rounds > (1 + subject->retries) * (SNAPMOD_QUICK_ROUNDS + bound))))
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

static int cpu_of(const struct operation *op)
{
	return op->thread - (cast.roles[op->thread] == HANDLER);
}

/* A scan or a failed cmpxchg, of such a subject, that ran no full barrier. */
static bool reads_like_a_seqlock(const struct operation *op, const struct cost *cost)
{
	if (!subject->like_a_seqlock || cost->locked)
		return false;
	return op->call == CMPXCHG || strchr("qp", cost->letter);
}

/*
 * A store with no fence behind it has not ended until others can see it. Nor has a
 * read with no fence before it, until they can see its own CPU's earlier updates.
 */
static void put_off_end(struct operation *op)
{
	struct cost *cost = &costs[op - operations];

	op->end = MAX(op->end, cost->visible);
	/* A metric's call that did nothing is no fence for its caller's earlier updates. */
	for (int i = 0; subject->create && !op->arguments.count && cost->letter != 'm' &&
	     i < op - operations; i++)
		if (operations[i].thread == op->thread)
			op->end = MAX(op->end, operations[i].end);
	for (int i = 0; reads_like_a_seqlock(op, cost) && i < op - operations; i++) {
		if (is_update(&operations[i]) && cpu_of(&operations[i]) == cpu_of(op) &&
		    costs[i].visible > op->end) {
			op->end = costs[i].visible;
			cost->events |= 1 << SEEN_EARLY;
		}
	}
}

static const char *judge(struct outcome outcome, struct totals *totals)
{
	const char *lost = subject->lost ? subject->lost(table_of(object)) : NULL;

	if (outcome.endless)
		return "a call does not end";
	if (lost)
		return lost;
	for (int i = 0; i < history.count; i++)
		put_off_end(&operations[i]);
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

static struct snapmod *create(void)
{
	struct snapmod_config padded = config;

	if (subject->create)
		return subject->create(&config);
	padded.components += subject->padding;
	if (config.kind == SNAPMOD_KIND_ROSTER)
		return snapmod_roster(NULL, config.components, 0);
	if (config.kind == SNAPMOD_KIND_HISTOGRAM)
		return snapmod_create_histogram(NULL, &padded, &(int64_t){ BUCKET_BOUND }, 1, 0);
	return snapmod_create(NULL, &padded, 0);
}

const char *trial_run(struct totals *totals)
{
	struct outcome outcome;

	memory_reset(false);
	object = create();
	if (!object || (has_kernel_callers &&
			snapmod_object_admit_kernel(local_handle(snapmod_fd(object))->object)))
		err(1, "cannot make an object of %s", subject_name(subject));
	if (subject->prepare)
		subject->prepare(table_of(object), program);
	if (subject->begin)
		subject->begin(object, program);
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
	memset(current_op, 0, sizeof(current_op));
	memory_reset(false);
	machine_reset();
	drop_prepared_scans();
	if (subject->finish)
		subject->finish();
	snapmod_close(object);
	machine_close_descriptors();
	return fault;
}

void trial_print(void)
{
	for (int i = 0; i < cast.processes; i++)
		printf("# P%d is \"%s\"\n", i, program->processes[i]);
	scheduler_print_steps();
	history_write(&history, stdout, "# ");
}
