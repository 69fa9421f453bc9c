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
	"helped", "late helpers", "nested", "stopped in a call", "delayed stores",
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

static void explore(const struct subject *subject, bool weak, struct totals *sum)
{
	/* Weak memory multiplies the schedules as much as a preemption does. */
	int fewer = program->preemptions - weak - subject->shallow;
	long preemptions = MAX(fewer, program->preemptions > 1) + setting("DEEPER", 0);
	int rarity = weak && subject->unfenced ? program->rarity : 0;
	long seeds = setting("SEEDS", 10000) * (rarity ?: 1);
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
	putchar('\n');
	return seen;
}

int main(int argc, char **argv)
{
	const struct subject *subject = subjects;
	struct totals sum = {};
	bool weak;

	for (; subject->name && (argc == 1 || strcmp(subject->name, argv[1])); subject++)
		if (argc == 1)
			puts(subject->name);
	if (argc == 1)
		return 0;
	if (!subject->name || argc < 3 || argc > 5 || (argc == 5 && !scheduler_replay(argv[4])))
		errx(2, USAGE);
	weak = !strcmp(argv[2], "weak");
	if (!weak && strcmp(argv[2], "strong"))
		errx(2, USAGE);
	command = argv;
	signal(SIGABRT, report_crash);

	for (program = programs; program->name; program++) {
		if ((argc > 3 && strcmp(program->name, argv[3])) ||
		    !trial_prepare(subject, program, weak))
			continue;
		if (argc < 5) {
			explore(subject, weak, &sum);
		} else {
			try_schedule(&sum);
			trial_print();
		}
	}
	return !summarize(&sum, argc > 3 ? 0 : subject->events & ~(!weak << DELAYED));
}
