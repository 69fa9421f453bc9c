// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <ucontext.h>

#include "scheduler.h"

#define MAX_STEPS	100000
#define NOBODY		(-1)

static ucontext_t contexts[MAX_PROCESSES], outside;
static char stacks[MAX_PROCESSES][1 << 16];
static void (*process_body)(int process);
static unsigned int runnable;
static int running = NOBODY, stopped, steps;
static char trace[MAX_STEPS];

/* An exhaustive search repeats the last run's choices, but for the final one. */
static struct {
	int taken, options;
} choices[MAX_STEPS];
static int recorded, depth, preemption_bound, preemptions_left;

static bool at_random;
static unsigned int random_state, calm;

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

void scheduler_seed(unsigned int seed)
{
	at_random = true;
	random_state = seed;
	/* Some races need many quick switches, and others a few long pauses. */
	calm = 2 << seed % 5;
}

static int choose(int options)
{
	if (at_random)
		return rand_r(&random_state) % options;
	if (depth == recorded) {
		choices[recorded].taken = 0;
		choices[recorded++].options = options;
	}
	return choices[depth++].taken;
}

/* Run one of @candidates, or with none end the run. */
static void switch_to_one_of(unsigned int candidates)
{
	ucontext_t *from = running == NOBODY ? &outside : &contexts[running];

	for (int skip = candidates ? choose(__builtin_popcount(candidates)) : 0; skip; skip--)
		candidates &= candidates - 1;
	running = candidates ? __builtin_ctz(candidates) : NOBODY;
	swapcontext(from, running == NOBODY ? &outside : &contexts[running]);
}

static void end_process(void)
{
	runnable &= ~(1U << running);
	switch_to_one_of(runnable);
}

void scheduler_step(void)
{
	unsigned int others;

	if (running == NOBODY)
		return;
	others = runnable & ~(1U << running);
	if (others && (at_random ? !choose(calm) : preemptions_left && choose(2))) {
		preemptions_left--;
		if (choose(at_random ? 256 / calm : 2) == 1) {
			stopped++;
			end_process();
		}
		switch_to_one_of(others);
	}
	if (steps == MAX_STEPS / 4)
		errx(1, "process %d does not end", running);
	trace[steps++] = running;
}

static void start_process(void)
{
	process_body(running);
	end_process();
}

static void prepare(int process)
{
	ucontext_t *context = &contexts[process];

	getcontext(context);
	context->uc_stack = (stack_t){ .ss_sp = stacks[process], .ss_size = sizeof(*stacks) };
	makecontext(context, start_process, 0);
}

int scheduler_run(int processes, void (*body)(int process))
{
	process_body = body;
	preemptions_left = preemption_bound;
	runnable = (1U << processes) - 1;
	stopped = 0;
	steps = 0;
	depth = 0;
	for (int i = 0; i < processes; i++)
		prepare(i);
	switch_to_one_of(runnable);
	return stopped;
}

int scheduler_now(void)
{
	return steps;
}

void scheduler_print(void)
{
	for (int first = 0, i = 1; i <= steps; i++) {
		if (i == steps || trace[i] != trace[first]) {
			printf("# steps %d to %d: process %d\n", first, i - 1, trace[first]);
			first = i;
		}
	}
}
