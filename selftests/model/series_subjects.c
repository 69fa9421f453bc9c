// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Metrics whose series come during a run, or go: per-CPU ones, and removable ones.
 *
 * To the checker each series is a component of its own. Series 0 and 2 are there from the start.
 * Series 1 comes later, and on a removable metric gets the component that series 0 had. So an
 * update that lands in the wrong series makes a history that is not linearizable.
 *
 * The model has no locks, so a program keeps its removal and its add in one process.
 */
#include <snapmod/core/metric.h>
#include <snapmod/engines/epochs.h>
#include <tools/local/files.h>

#include "private.h"
#include "trial.h"

#define SERIES		3
#define KEY(series)	((const char *[]){ "key", (char []){ '0' + (series), 0 }, NULL })

static struct snapmod_config shape;
static u32 numbers[SERIES];
static bool removing, added, guessing;
/* The adds so far, with their CPUs, for a peek to be held against. */
static struct add {
	const struct operation *op;
	int cpu;
} adds[HISTORY_WORDS];
static int add_count;

typeof(snapmod_object_create) __real_snapmod_object_create;

/* A declaration cannot ask for so few rows, and each would cost steps. */
struct snapmod_object *__wrap_snapmod_object_create(struct snapmod_shape *wanted)
{
	if (wanted->is_metric) {
		wanted->config.max_rows = shape.max_rows;
		wanted->config.max_scanners = MAX_PROCESSES;
	}
	return __real_snapmod_object_create(wanted);
}

/* Other subjects have the page faults. Here every row has all its pages before the run. */
static void make_rows(struct snapmod *s)
{
	struct snapmod_table *table = table_of(s);
	u32 rows[MAX_PROCESSES];

	for (u32 i = 0; i < shape.max_rows; i++) {
		rows[i] = snapmod_epochs_open_writer(table);
		for (size_t offset = 0; offset < table->row_size; offset += PAGE_SIZE)
			snapmod_epochs_page(table, rows[i], offset, true);
	}
	for (u32 i = 0; i < shape.max_rows; i++)
		snapmod_epochs_close_writer(table, rows[i]);
}

/* A metric's first scan that asks for help makes the table of slots, under a lock. */
static void make_slots(struct snapmod *s)
{
	struct snapmod_table *table = table_of(s);
	u64 view[HISTORY_WORDS];

	table->ops->scan(table, snapmod_select(&numbers[2], 0, 1), view,
			 SNAPMOD_SLEEPING | SNAPMOD_CONTENDED);
}

static struct snapmod *create(const struct snapmod_config *config)
{
	bool is_removable = config->flags & SNAPMOD_REMOVABLE;
	struct snapmod_metric metric = {
		"subject", snapmod_is_counter(config) ? SNAPMOD_COUNTER : SNAPMOD_GAUGE,
		config->flags, SERIES - is_removable, .keys = "key", .contexts = config->contexts,
	};
	struct snapmod_object *object;
	struct snapmod *s;

	shape = *config;
	if (config->kind == SNAPMOD_KIND_HISTOGRAM) {
		metric.type = SNAPMOD_HISTOGRAM;
		sprintf(metric.bounds, "%d", BUCKET_BOUND);
	} else if (config->words > 1) {
		strcpy(metric.fields, "a,b");
	}
	s = snapmod_declare(&metric, sizeof(metric), NULL);
	snapmod_remove(metric.name);
	object = local_handle(snapmod_fd(s))->object;
	/* So that a replay takes the same steps through the chains. */
	object->declared->series.secret = (siphash_key_t){};
	numbers[0] = snapmod_series(s, KEY(0), 0, NULL);
	numbers[2] = snapmod_series(s, KEY(2), 0, NULL);
	/* On a removable metric that gets ENOENT. Otherwise it is the index that is to come. */
	numbers[1] = is_removable ? 0 : 2;
	/* So that series 1 gets its block in the run, though kernel code has a reserve. */
	object->admitted = !!config->contexts;
	make_rows(s);
	make_slots(s);
	removing = false;
	added = false;
	add_count = 0;
	return s;
}

/* Series 1 has the next number of series 0, so a caller can use that before any lookup gave it. */
static void begin(struct snapmod *s, const struct program *program)
{
	guessing = strstarts(program->name, "guessed");
}

/* Only a run of the cleaner can make room, and that may have to pass the component over. */
static int add_series(struct snapmod *s)
{
	int number = snapmod_series(s, KEY(1), 0, NULL);

	trial_cost()->events |= 1 << (number == -ENOSPC ? PASSED_OVER : NEW_SERIES);
	if (number < 0)
		return number == -ENOSPC ? 0 : number;
	/* This stands for the lock, and pairs with the acquire in number_of(). */
	smp_store_release(&numbers[1], number);
	memory_drain(scheduler_cpu());
	added = true;
	return 0;
}

static u32 number_of(u64 series)
{
	if (series == 1 && guessing)
		return snapmod_next_number(numbers[0]);
	/* Pairs with the release in add_series(). */
	return series == 1 && shape.flags & SNAPMOD_REMOVABLE ? smp_load_acquire(&numbers[1]) :
								numbers[series];
}

/* Each add has a bit of its own in the first word, so that says which adds a peek has. */
static const char *judge_peek(u64 series, const u64 *words)
{
	u64 first = 0, second = 0;

	for (const struct add *add = adds; add < adds + add_count; add++) {
		const u64 *arguments = add->op->arguments.at;

		if (add->op->call != ADD || arguments[0] != series)
			continue;
		if (words[0] & arguments[1]) {
			first += arguments[1];
			second += arguments[2];
		} else if (add->cpu == scheduler_cpu() && add->op->end != UNFINISHED) {
			return "a peek lacks an add of its own CPU";
		}
	}
	return words[0] == first && words[1] == second ? NULL : "a peek has a part of an add";
}

static int peek(struct snapmod *s, u64 series)
{
	u64 words[2];
	int err = snapmod_percpu_peek(table_of(s)->percpu, number_of(series), words);

	if (!err)
		trial_cost()->wrong = judge_peek(series, words);
	return err;
}

/* A scan is a snapshot of those of its series that are left. Only series 0 can have gone. */
static void drop_first_series(struct operation *op)
{
	int kept = 0;

	for (int i = 0; i < op->arguments.count; i++) {
		if (!op->arguments.at[i])
			continue;
		memmove(&op->results.at[kept * shape.words], &op->results.at[i * shape.words],
			shape.words * sizeof(u64));
		op->arguments.at[kept++] = op->arguments.at[i];
	}
	op->arguments.count = kept;
	op->results.count = kept * shape.words;
}

static int by_numbers(struct snapmod *s, enum route path, struct operation *op, char letter)
{
	int err, stride = op->call == BATCH ? CHANGE_ARGUMENTS : 1;
	int count = op->call == SCAN || op->call == BATCH ? op->arguments.count : 1;
	struct operation numbered = *op;

	for (int i = 0; i < count; i += stride)
		numbered.arguments.at[i] = number_of(op->arguments.at[i]);
	/* Kernel code's scans of these are as an ioctl's. */
	if (op->call == SCAN && path == KERNEL)
		path = IOCTL;
	trial_cost()->route = path;
	err = on_components(s, path, &numbered, letter);
	op->results = numbered.results;
	return err;
}

static int perform(struct snapmod *s, enum route path, struct operation *op, char letter)
{
	u64 series = op->arguments.at[0];
	bool had_been_added = added;
	int err;

	if (op->call == ADD)
		adds[add_count++] = (struct add){ op, scheduler_cpu() };
	if (letter == 'x' || letter == 'k')
		op->arguments.count = 0;
	removing |= letter == 'x' && !series;
	if (letter == 'x')
		return series ? add_series(s) : snapmod_remove_series(s, KEY(0), NULL);
	err = letter == 'k' ? peek(s, series) : by_numbers(s, path, op, letter);

	if (!(err == -ESTALE && (removing || guessing)) && !(err == -ENOENT && !had_been_added))
		return err;
	trial_cost()->events |= 1 << NO_SERIES;
	if (err == -ESTALE && op->call == SCAN && !guessing)
		drop_first_series(op);
	else
		*op = (struct operation){ op->thread, SCAN, .start = op->start, .end = UNFINISHED };
	return 0;
}

/* For scripts: what a per-CPU scan or peek loads, and what an update stores. */
static char label(const struct snapmod_table *table, const struct access *access, struct cost *cost)
{
	static const char * const functions[] = {
		"snapmod_mark_share", "snapmod_change_word", "snapmod_commit", "snapmod_position",
		"snapmod_row_load", "snapmod_tag", "advance",
	};

	for (size_t i = 0; i < ARRAY_SIZE(functions); i++)
		if (!strcmp(access->function, functions[i]))
			return "mwcplta"[i];
	return 0;
}

static u32 two_turns(const struct facts *facts)
{
	return 2;
}

static u32 rivals_and_the_cleaner(const struct facts *facts)
{
	return rivals_plus_one(facts) + 1;
}

static const char *takes_no_lock(const struct cost *cost, const struct facts *facts)
{
	return facts->changes && cost->letter != 'w' && cost->locked ?
	       "an update used a locked instruction" : NULL;
}

static const struct program percpu_programs[] = {
	{ "cuts", 2, { "K u2 b02 u0", "I r02 r20" } },
	{ "by_ioctl", 1, { "L u0 b02", "K q02 q20" } },
	{ "two_scanners", 1, { "K u0 u2", "I r02 r2", "I r20" }, 2 },
	{ "own_update", 2, { "K u0 r0", "K r0" }, 2 },
	{ "interrupted_update", 1, { "K u0 b02", "K! u0 u2", "I r02" } },
	{ "two_rows", 1, { "K u0 u0", "K! u2", "I r02" }, 2 },
	{ "late_series", 2, { "K u0 b01 x1 b01", "I r01" } },
	{ "late_block", 2, { "K u0 x1", "K b01 u1 r01" } },
	{ "peeks", 3, { "K u0 u0 u0", "K k0 u0 k0" }, .only = "percpu-counter" },
	{ "peek_in_an_update", 2, { "K u0 u0", "K! k0 u0 k0" }, .only = "percpu-counter" },

	{ "served", 1, { "I r0", "I u0 r0 r0" }, .script = "1. 0l 1.2 0." },
	{ "two_straddlers", 1, { "K u0 m u0 u0", "I r0" }, .script = "0.4 1." },
	{ "change_in_a_peek", 1, { "K u0 m u0", "K k0" }, .only = "percpu-counter",
	  .script = "0.2 1l2 0. 1." },
	{ "rows_in_a_collect", 1, { "K u0", "K! u2 u0", "I r02" }, .only = "percpu-counter",
	  .script = "1. 0m 1. 2." },
	{}
};

static const struct program removable_programs[] = {
	{ "late_update", 2, { "L u0 u0", "K x0 x1 u1 q12" } },
	{ "late_update_in_kernel", 2, { "K u0 u0", "K x0 x1 u1 q12" } },
	{ "first_update", 2, { "L u0", "K x0 x1 q1" } },
	{ "late_batch", 2, { "L b20 b02", "K x0 x1 q12" } },
	{ "late_batch_in_kernel", 2, { "K b20", "K x0 x1 q12" } },
	{ "late_scan", 2, { "K u0 u2 x0 x1 u1", "I q02" } },
	{ "late_peek", 2, { "K u0 x0 x1 u1", "K k0" }, .only = "removable-percpu" },
	{ "late_compare", 2, { "L c0 a0", "K x0 x1 c1 q1" }, .only = "removable-register" },
	{ "two_late_sets", 2, { "L u0 u0", "L u0", "K x0 x1 q1" }, 4, .only = "removable-re" },
	{ "dead_writer", 2, { "L u0 u0", "K x0 x1 q1 Lu2 q1" }, .only = "removable-counter" },
	{ "guessed_number", 2, { "K u0 x0 x1", "L q1 u1 q1" }, 2 },
	{ "new_series", 1, { "L u0 u1 u1", "K x0 x1", "I q1" } },
	{ "heir", 1, { "L u0 u0", "K x0 x1 q1", "L u2 u1 q12" }, 2, .only = "removable-counter" },

	{ "old_copy", 1, { "K u0 r0 u0 x0 x1 u1", "I r1" }, .script = "0.5 1l 0. 1." },
	{}
};

#define METRIC(shape...)								\
	.config = { .components = SERIES, shape }, .create = create, .perform = perform,	\
	.begin = begin, .label = label, .weight = MEDIUM

#define OF_EPOCHS	.bound = two_turns, .unfenced = true
#define SEES(more)	((1 << STOPPED | 1 << DELAYED | 1 << NO_SERIES | 1 << NEW_SERIES) | (more))

const struct subject series_subjects[] = {
	{
		.name = "percpu-counter",
		METRIC(.kind = SNAPMOD_KIND_COUNTER, .words = 2, .flags = SNAPMOD_PERCPU,
		       .contexts = 2),
		OF_EPOCHS, .show = takes_no_lock, .programs = percpu_programs, .calls = "abqrkmx",
		.events = SEES(1 << HELPED | 1 << NESTED | 1 << STALE | 1 << VOID_CUT),
	}, {
		.name = "percpu-histogram",
		METRIC(.kind = SNAPMOD_KIND_HISTOGRAM, .words = SNAPMOD_HISTOGRAM_BUCKETS + 2,
		       .flags = SNAPMOD_PERCPU, .contexts = 1),
		OF_EPOCHS, .show = takes_no_lock, .programs = percpu_programs, .calls = "abqrmx",
		.events = SEES(1 << HELPED | 1 << NESTED | 1 << REFUSED),
	}, {
		.name = "removable-percpu",
		METRIC(.kind = SNAPMOD_KIND_COUNTER, .words = 2, .contexts = 1,
		       .flags = SNAPMOD_PERCPU | SNAPMOD_REMOVABLE),
		OF_EPOCHS, .programs = removable_programs, .calls = "abqrkx", .events = SEES(0),
	}, {
		.name = "removable-counter",
		METRIC(.kind = SNAPMOD_KIND_COUNTER, .words = 2, .flags = SNAPMOD_REMOVABLE,
		       .max_rows = 2),
		OF_EPOCHS, .programs = removable_programs, .calls = "abqx",
		.events = SEES(1 << PASSED_OVER),
	}, {
		.name = "removable-register",
		METRIC(.kind = SNAPMOD_KIND_REGISTER, .words = 1, .flags = SNAPMOD_REMOVABLE),
		.bound = rivals_and_the_cleaner, .programs = removable_programs, .calls = "sacqx",
		.events = SEES(0),
	}, {
		.name = "removable-record",
		METRIC(.kind = SNAPMOD_KIND_RECORD, .words = 2, .flags = SNAPMOD_REMOVABLE),
		.bound = rivals_and_the_cleaner, .programs = removable_programs, .calls = "sqx",
		.events = SEES(0),
	},
	{}
};
