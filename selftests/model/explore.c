// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Runs a subject's programs under every schedule up to a bound on preemptions,
 * and under random ones. It stops at the first failure.
 */
#include <err.h>
#include <sanitizer/asan_interface.h>
#include <signal.h>

#include "trial.h"

#define USAGE "usage: [SEEDS=N] [DEEPER=N] explore [SUBJECT strong|weak [PROGRAM [SCHEDULE]]]"

static const char * const event_names[EVENTS] = {
	"helped", "late helpers", "nested", "stopped in a call", "delayed stores", "stale loads",
	"refused", "saved copies read", "logs read at a cut", "logs read in a round", "void cuts",
	"refused a slot", "cuts collected again", "found the reserve taken", "undone at a close",
	"undone by an heir", "late rows", "late pages", "checked at an old position",
	"read ahead of their stores", "buffers got back by an heir",
	"found no series", "series added", "components passed over",
};

static char **command;
static const struct program *program;

/* A process that is stopped for ever frees nothing. */
const char *__asan_default_options(void)
{
	return "detect_leaks=0:abort_on_error=1:malloc_context_size=0:quarantine_size_mb=1";
}

const char *__ubsan_default_options(void)
{
	return "abort_on_error=1";
}

static void report(const char *fault)
{
	trial_print();
	printf("# replay: %s %s %s %s ", command[0], command[1], command[2], program->name);
	scheduler_print_name();
	printf("\nFAILED %s %s %s: %s\n", command[1], command[2], program->name, fault);
	fflush(stdout);
}

static void report_crash(int signal)
{
	report("it crashed");
	_Exit(1);
}

static void try_schedule(struct totals *totals)
{
	const char *fault = trial_run(totals);

	if (fault) {
		report(fault);
		_Exit(1);
	}
}

static long setting(const char *name, long usual)
{
	const char *text = getenv(name);
	char *end;
	long value = text && *text ? strtol(text, &end, 10) : usual;

	if (text && *text && *end)
		errx(2, "%s must be a whole number", name);
	return value;
}

static int preemptions_for(const struct subject *subject, bool weak)
{
	bool has_metronome = false;

	for (int i = 0; i < MAX_PROCESSES && program->processes[i]; i++)
		has_metronome |= program->processes[i][1] == '*';
	if (subject->weight == HEAVY)
		return !weak && !has_metronome && !program->processes[3];
	if (program->weak_only)
		return program->preemptions;
	/* Weak memory multiplies the schedules as much as a preemption does. */
	return MAX(program->preemptions - weak - (int)subject->weight, program->preemptions > 1);
}

static long seeds_for(const struct subject *subject, bool weak)
{
	long seeds = program->script ? 0 : setting("SEEDS", 10000);

	/* Those of the epochs algorithm are many, and each says how many seeds it needs. */
	if (subject->programs)
		return seeds * (program->rarity ?: 1) / 10;
	if (program->rarity && (weak ? subject->unfenced : !!program->only))
		seeds *= program->rarity;
	/* These have a barrier after every store, which leaves weak memory little to do. */
	return subject->weight == HEAVY ? seeds / (weak ? 100 : 20) : seeds;
}

static void explore(const struct subject *subject, bool weak, struct totals *sum)
{
	long preemptions = preemptions_for(subject, weak) + setting("DEEPER", 0);
	long seeds = seeds_for(subject, weak);
	struct totals totals = {};

	scheduler_exhaust(MAX(0, preemptions));
	do
		try_schedule(&totals);
	while (scheduler_advance());
	for (long seed = 0; seed < seeds; seed++) {
		scheduler_seed(seed);
		try_schedule(&totals);
	}

	printf("# %s: %ld schedules", program->name, totals.schedules);
	if (totals.bound)
		printf(", at most %u rounds of %u", totals.max_rounds, totals.bound);
	putchar('\n');
	sum->schedules += totals.schedules;
	if (totals.max_rounds > sum->max_rounds ||
	    (totals.max_rounds == sum->max_rounds && totals.bound < sum->bound)) {
		sum->max_rounds = totals.max_rounds;
		sum->bound = totals.bound;
	}
	for (int i = 0; i < EVENTS; i++)
		sum->events[i] += totals.events[i];
}

/* A run in which a rare path never ran has shown nothing about it. */
static bool summarize(const struct totals *sum, unsigned int wanted)
{
	bool seen = sum->schedules;

	for (int i = 0; i < EVENTS; i++)
		seen &= sum->events[i] || !(wanted >> i & 1);
	printf("%s %s %s: %ld schedules", seen ? "ok" : "FAILED", command[1], command[2],
	       sum->schedules);
	for (int i = 0; i < EVENTS; i++)
		if (wanted >> i & 1)
			printf(", %ld %s", sum->events[i], event_names[i]);
	if (sum->bound)
		printf("; at worst %u rounds of %u", sum->max_rounds, sum->bound);
	putchar('\n');
	return seen;
}

static unsigned int wanted_events(const struct subject *subject, bool weak)
{
	if (!weak)
		return subject->events & ~WEAK_EVENTS;
	return subject->weight == HEAVY ? 1 << DELAYED : subject->events;
}

/* With no @name, this lists them all. */
static const struct subject *find_subject(const struct subject *subject, const char *name)
{
	for (; subject->calls; subject++)
		if (!name)
			puts(subject_name(subject));
		else if (!strcmp(subject_name(subject), name))
			return subject;
	return NULL;
}

/* Those of @list that the command asks for. */
static void run_programs(const struct subject *subject, const struct program *list, bool weak,
			 struct totals *sum)
{
	const char *name = command[3], *schedule = name ? command[4] : NULL;

	for (program = list; program->name; program++) {
		if ((name && strcmp(program->name, name)) || (program->weak_only && !weak) ||
		    !trial_prepare(subject, program, weak))
			continue;
		if (schedule) {
			try_schedule(sum);
			trial_print();
		} else {
			explore(subject, weak, sum);
		}
	}
}

int main(int argc, char **argv)
{
	const struct subject *subject = find_subject(engine_subjects, argv[1]) ?:
					find_subject(epochs_subjects, argv[1]) ?:
					find_subject(roster_subjects, argv[1]) ?:
					find_subject(struct_subjects, argv[1]) ?:
					find_subject(series_subjects, argv[1]) ?:
					find_subject(classic_subjects, argv[1]);
	struct totals sum = {};
	bool weak;

	if (argc == 1)
		return 0;
	if (!subject || argc < 3 || argc > 5 || (argc == 5 && !scheduler_replay(argv[4])))
		errx(2, USAGE);
	weak = !strcmp(argv[2], "weak");
	if (!weak && strcmp(argv[2], "strong"))
		errx(2, USAGE);
	command = argv;
	barrier_left_out = setting("WITHOUT", 0);
	signal(SIGABRT, report_crash);
#ifndef __SANITIZE_ADDRESS__
	signal(SIGSEGV, report_crash);
#endif

	if (subject->programs && !subject->create)
		run_programs(subject, epochs_programs, weak, &sum);
	run_programs(subject, subject->programs ?: programs, weak, &sum);
	return !summarize(&sum, argc > 3 ? 0 : wanted_events(subject, weak));
}
