// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <err.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fiber.h"
#include "scheduler.h"

#define MAX_STEPS	100000
#define MAX_NOTES	2000
#define MAX_CHOICES	(2 * MAX_STEPS)
#define MAX_PERIOD	12
#define NOBODY		MAX_PROCESSES

static const struct cast *cast;
static struct outcome outcome;
static int running = NOBODY, cpus[MAX_PROCESSES + 1], steps;
static unsigned int alive, in_call, handlers, fresh;
static long now;
static int metronome, period, beat, interrupted;

/* The rest of the script, and what ends the current turn. */
static const char *script;
static char awaited;
static int awaited_times;

static struct note {
	long time;
	int process;
	const char *verb;
	struct access access;
	uint64_t value;
} notes[MAX_NOTES];
static int noted;

/* An exhaustive search repeats the last run's choices, but for the final one. */
static struct {
	int taken, options;
} choices[MAX_CHOICES];
static int recorded, depth, preemption_bound, preemptions_left, delays_left;

static bool at_random;
static unsigned long seed;
static unsigned short random_state[3];
/* One step in so many of a process is preempted; and likewise for a delayed store's arrival. */
static int calm[MAX_PROCESSES], lag;
/* The same for its calls and its atomic operations, where more is at stake. */
static int calm_at_edges[MAX_PROCESSES];

void scheduler_exhaust(int preemptions)
{
	at_random = false;
	preemption_bound = preemptions;
	recorded = 0;
}

bool scheduler_advance(void)
{
	while (recorded && ++choices[recorded - 1].taken == choices[recorded - 1].options)
		recorded--;
	return recorded;
}

void scheduler_seed(unsigned long number)
{
	at_random = true;
	seed = number;
}

/* A seed, or the bound and then each choice that is not the first option: "2/17=1/18=1". */
void scheduler_print_name(void)
{
	if (at_random) {
		printf("seed=%lu", seed);
		return;
	}
	printf("%d", preemption_bound);
	for (int i = 0; i < depth; i++)
		if (choices[i].taken)
			printf("/%d=%d", i, choices[i].taken);
}

bool scheduler_replay(const char *name)
{
	int length = 0, at, taken;

	at_random = sscanf(name, "seed=%lu%n", &seed, &length) == 1;
	if (!at_random && sscanf(name, "%d%n", &preemption_bound, &length) != 1)
		return false;
	for (name += length; sscanf(name, "/%d=%d%n", &at, &taken, &length) == 2; name += length) {
		if (at < recorded || at >= MAX_CHOICES || taken < 0)
			return false;
		choices[at].taken = taken;
		recorded = at + 1;
	}
	return !*name;
}

static int choose(int options)
{
	if (at_random)
		return (uint64_t)nrand48(random_state) * options >> 31;
	if (depth == MAX_CHOICES)
		errx(1, "a schedule has too many choices");
	if (depth == recorded) {
		choices[recorded].taken = 0;
		choices[recorded++].options = options;
	}
	return choices[depth++].taken % options;
}

static void switch_to(int process)
{
	int from = running;

	if (process == from)
		return;
	cast->switching(cpus[from], cpus[process]);
	memory_switch(cpus[from], cpus[process]);
	running = process;
	fiber_switch(from, process);
}

static void switch_to_one_of(unsigned int candidates)
{
	for (int skip = candidates ? choose(__builtin_popcount(candidates)) : 0; skip; skip--)
		candidates &= candidates - 1;
	switch_to(candidates ? __builtin_ctz(candidates) : NOBODY);
}

/* A handler's call holds up the process before it. */
static unsigned int runnable(void)
{
	return alive & ~((in_call & handlers) >> 1) & ~(1U << metronome);
}

static unsigned int processes_of(int cpu)
{
	return 1U << cpu | (handlers & 2U << cpu);
}

/* Begin the script's next turn that is for a process that can take it. */
static void follow_script(void)
{
	const char *again = strchr(cast->script, '|');
	bool wrapped = false;

	for (awaited = 0; *script || (again && !wrapped);) {
		int process;

		wrapped |= !*script;
		script = *script ? script : again;
		script += strspn(script, " |");
		process = script[0] - '0';
		awaited = script[1];
		awaited_times = script[2] == ' ' || !script[2] ? 1 : atoi(script + 2);
		script += strcspn(script, " ");
		if (awaited == '!') {
			outcome.stopped |= 1U << process & in_call;
			alive &= ~(1U << process);
		}
		if (alive >> process & 1) {
			switch_to(process);
			return;
		}
	}
	awaited = 0;
	switch_to(alive ? __builtin_ctz(alive) : NOBODY);
}

static void script_sees(char label)
{
	if (awaited && (awaited == label || awaited == 's') && !--awaited_times)
		follow_script();
}

/* Let the schedule preempt the caller, or stop it for ever. */
static void offer_switch(bool edge)
{
	int odds = (edge ? calm_at_edges : calm)[running];
	unsigned int others = runnable() & ~(1U << running);

	if (!others || !(at_random ? !choose(odds) : preemptions_left && choose(2)))
		return;
	preemptions_left--;
	if (in_call >> running & 1 && choose(at_random ? 4 + 128 / calm[running] : 2) == 1) {
		outcome.stopped |= processes_of(cpus[running]) & in_call;
		alive &= ~processes_of(cpus[running]);
		others &= alive;
		scheduler_note("stops for ever", NULL, 0);
	}
	switch_to_one_of(others);
}

static void before_step(bool edge)
{
	if (running == metronome || cast->script)
		return;
	if (alive >> metronome & 1 && ++beat >= period) {
		beat = 0;
		interrupted = running;
		switch_to(metronome);
	}
	offer_switch(edge);
}

void scheduler_step(const struct access *access, bool atomic)
{
	if (running == NOBODY)
		return;
	if (cast->approach)
		cast->approach(access, atomic);
	if (fresh >> running & 1)
		fresh &= ~(1U << running);
	else
		before_step(atomic);
	script_sees(cast->label(access));
	if (++steps == MAX_STEPS) {
		outcome.endless = true;
		switch_to(NOBODY);
	}
}

void scheduler_call_begins(void)
{
	before_step(true);
	fresh |= 1U << running;
	in_call |= 1U << running;
	outcome.nested += (handlers >> running) & (in_call >> cpus[running]) & 1;
}

void scheduler_call_ends(void)
{
	fresh &= ~(1U << running);
	in_call &= ~(1U << running);
	script_sees('.');
	if (running == metronome)
		switch_to(interrupted);
}

bool scheduler_delays(void)
{
	if (running == NOBODY || !(at_random ? choose(lag) : delays_left && choose(2)))
		return false;
	delays_left--;
	return true;
}

static void go_on(void)
{
	if (cast->script)
		follow_script();
	else
		switch_to_one_of(runnable());
}

static void run_process(void)
{
	cast->body(running);
	alive &= ~(1U << running);
	if (running == metronome)
		switch_to(interrupted);
	go_on();
}

/* Some races need many quick switches, and others a few long pauses. */
static void roll_tempers(void)
{
	uint64_t mixed = (seed + 1) * 0x9e3779b97f4a7c15;

	for (int i = 0; i < 3; i++)
		random_state[i] = mixed >> (16 + 16 * i);
	for (int i = 0; i < cast->processes; i++) {
		calm[i] = 2 << choose(8);
		calm_at_edges[i] = choose(2) ? calm[i] : 3;
	}
	lag = 2 << choose(6);
}

struct outcome scheduler_run(const struct cast *processes)
{
	cast = processes;
	outcome = (struct outcome){};
	preemptions_left = preemption_bound;
	delays_left = cast->delays;
	alive = (1U << cast->processes) - 1;
	metronome = NOBODY;
	in_call = 0;
	handlers = 0;
	fresh = 0;
	steps = 0;
	depth = 0;
	noted = 0;
	beat = 0;
	now = 0;
	if (at_random)
		roll_tempers();
	for (int i = 0; i < cast->processes; i++) {
		cpus[i] = cast->roles[i] == HANDLER ? i - 1 : i;
		handlers |= (cast->roles[i] == HANDLER) << i;
		if (cast->roles[i] == METRONOME) {
			metronome = i;
			period = 1 + choose(MAX_PERIOD);
		}
		fiber_restart(i, run_process);
	}
	script = cast->script;
	awaited = 0;
	go_on();
	return outcome;
}

int scheduler_process(void)
{
	return running == NOBODY ? 0 : running;
}

int scheduler_cpu(void)
{
	return cpus[running];
}

bool scheduler_gone(int cpu)
{
	return !(alive & processes_of(cpu));
}

void scheduler_wait_for(int cpu)
{
	if (!scheduler_gone(cpu)) {
		switch_to_one_of(runnable() & processes_of(cpu));
		return;
	}
	outcome.stopped |= 1U << running;
	alive &= ~(1U << running);
	go_on();
}

long scheduler_now(void)
{
	return ++now;
}

void scheduler_note(const char *verb, const struct access *access, uint64_t value)
{
	if (running == NOBODY || noted == MAX_NOTES)
		return;
	notes[noted++] = (struct note){
		scheduler_now(), running, verb, access ? *access : (struct access){}, value
	};
}

void scheduler_print_steps(void)
{
	for (const struct note *note = notes; note < notes + noted; note++) {
		printf("# %4ld %*sP%d %s", note->time, 4 * note->process, "", note->process,
		       note->verb);
		if (note->access.text)
			printf(" %s: %#" PRIx64 "  (%s:%d)", note->access.text, note->value,
			       note->access.function, note->access.line);
		putchar('\n');
	}
	if (noted == MAX_NOTES)
		puts("# ... and more");
}
