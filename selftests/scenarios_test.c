// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Schedules that hang a seqlock or a lock in shared memory. */
#include <sys/ptrace.h>

#include "common.h"
#include "../snapmod/tests/laps.h"

static struct snapmod *object;
static struct runner own;

static struct {
	bool in_call, done;
	uint64_t steps;
} *shared;

static void set_up(uint32_t kind)
{
	shared = shared_memory(sizeof(*shared));
	object = object_of(lap_config(kind));
	runner_init(&own, object, kind, 0);
}

/* A record's update is one system call, so it has no such steps. */
FIXTURE(stepwise) {};
FIXTURE_VARIANT(stepwise) { uint32_t kind; };
FIXTURE_VARIANT_ADD(stepwise, registers) { SNAPMOD_KIND_REGISTER };
FIXTURE_VARIANT_ADD(stepwise, counters) { SNAPMOD_KIND_COUNTER };
FIXTURE_TEARDOWN(stepwise) {}

FIXTURE_SETUP(stepwise)
{
	set_up(variant->kind);
	if (ON_LOCAL)
		SKIP(return, NEEDS_FORK);
}

static void update_under_trace(long unused)
{
	/* The first one takes the page faults, and claims a row. */
	runner_add_to_total(&own);
	must_work(outcome(ptrace(PTRACE_TRACEME)));
	raise(SIGSTOP);
	store(shared->in_call, true);
	runner_add_to_total(&own);
	store(shared->done, true);
}

static void single_step(pid_t pid)
{
	must_work(outcome(ptrace(PTRACE_SINGLESTEP, pid, NULL, NULL)));
	waitpid(pid, NULL, 0);
}

/* A child that is stopped just before an update. */
static pid_t traced_writer(void)
{
	pid_t pid;

	store(shared->in_call, false);
	store(shared->done, false);
	pid = spawn(update_under_trace, 0);
	waitpid(pid, NULL, 0);
	while (!load(shared->in_call))
		single_step(pid);
	return pid;
}

/* Half an add makes it absurd. */
static uint64_t total(void)
{
	uint64_t words[LAP_WORDS];

	must_work(snapmod_scan_range_words(object, LAP_TOTAL, 1, words, LAP_WORDS));
	return own.words == 1 || words[1] == 7 * words[0] ? words[0] : UINT64_MAX / 2;
}

TEST_F_TIMEOUT(stepwise, a_writer_stopped_at_each_instruction_holds_nobody, PATIENCE)
{
	pid_t writer = traced_writer();
	uint64_t expected = total(), view[LAP_COMPONENTS * LAP_WORDS];
	int steps;

	/* Each of our updates would make its CAS fail, so they come to an end. */
	for (steps = 0; !load(shared->done); steps++) {
		ASSERT_EQ(0, scan_by_ioctl(object, LAP_COMPONENTS, SNAPMOD_SCAN_CONTENDED, view));
		ASSERT_LE(total() - expected, 1);
		if (steps < 200) {
			ASSERT_EQ(LAP_GOOD, runner_add_to_total(&own));
			expected++;
		}
		single_step(writer);
	}
	EXPECT_EQ(expected + 1, total());
	EXPECT_GT(steps, 10);
	EXPECT_TRUE(end_child(writer));
}

TEST_F_TIMEOUT(stepwise, a_writer_killed_at_each_instruction_leaves_all_or_none, PATIENCE)
{
	int left[2] = {};
	uint64_t memory = 0;

	/* So that we have a row already, and only the killed writers' can be used again. */
	ASSERT_EQ(LAP_GOOD, runner_add_to_total(&own));
	for (int steps = 0; !load(shared->done); steps++) {
		pid_t writer = traced_writer();
		uint64_t before = total(), change;

		for (int i = 0; i < steps; i++)
			single_step(writer);
		ASSERT_TRUE(end_child(writer));
		change = total() - before;
		ASSERT_LE(change, 1);
		/* Once it has taken effect, it has done so at every later step too. */
		ASSERT_TRUE(change || !left[1]);
		left[change]++;

		ASSERT_EQ(LAP_GOOD, runner_add_to_total(&own));
		ASSERT_EQ(before + change + 1, total());
		memory = memory ?: info_of(object).memory;
	}
	TH_LOG("%d kills left none of it, and %d all", left[0], left[1]);
	EXPECT_TRUE(left[0] && left[1]);
	EXPECT_EQ(memory, info_of(object).memory);
}

FIXTURE(scenario) {};
FIXTURE_VARIANT(scenario) { uint32_t kind; };
FIXTURE_VARIANT_ADD(scenario, registers) { SNAPMOD_KIND_REGISTER };
FIXTURE_VARIANT_ADD(scenario, records) { SNAPMOD_KIND_RECORD };
FIXTURE_VARIANT_ADD(scenario, counters) { SNAPMOD_KIND_COUNTER };
FIXTURE_TEARDOWN(scenario) {}

FIXTURE_SETUP(scenario)
{
	set_up(variant->kind);
	if (ON_LOCAL)
		SKIP(return, NEEDS_FORK);
}

static void write_flat_out(long writer)
{
	runner_init(&own, object, own.flavour, writer);
	while (!load(shared->done)) {
		store(shared->in_call, true);
		must_work(-runner_step(&own));
		store(shared->in_call, false);
		bump(shared->steps, 1);
	}
}

TEST_F_TIMEOUT(scenario, a_fifo_scanner_shares_a_cpu_with_a_writer, PATIENCE)
{
	struct sched_param param = { .sched_priority = 1 };
	pid_t writer;

	ASSERT_EQ(0, pin(0, sched_getcpu()));
	writer = spawn(write_flat_out, 1);
	if (sched_setscheduler(0, SCHED_FIFO, &param))
		SKIP(return, "needs the right to SCHED_FIFO: run as root");

	/* The writer cannot run while we do, so a scan that waited for it would never end. */
	for (int in_call = 0; in_call < 200; in_call += load(shared->in_call)) {
		usleep(500);
		ASSERT_EQ(LAP_GOOD, runner_scan(&own));
	}
	store(shared->done, true);
	EXPECT_EQ(0, status_of(writer));
	EXPECT_GT(shared->steps, 0);
}

TEST_F_TIMEOUT(scenario, a_long_scan_needs_no_quiet_moment, PATIENCE)
{
	struct snapmod_config config = lap_config(variant->kind);
	uint32_t size = 1 << 16, length = size * LAP_WORDS;
	uint64_t *view = must(calloc(length, sizeof(*view)));
	pid_t writers[2];

	config.components = size;
	object = object_of(config);
	for (size_t i = 0; i < ARRAY_SIZE(writers); i++)
		writers[i] = spawn(write_flat_out, i);
	while (info_of(object).stats.helped < 5) {
		ASSERT_EQ(0, snapmod_scan_range_words(object, 0, size, view, length));
		memcpy(own.view, view, sizeof(own.view));
		ASSERT_EQ(LAP_GOOD, runner_judge(&own, own.stride));
	}
	store(shared->done, true);
	EXPECT_EQ(0, status_of(writers[0]) | status_of(writers[1]));
	/* On counters it is 2n + 1, and two more for each writer's add that was on its way. */
	EXPECT_LE(info_of(object).stats.max_rounds,
		  (variant->kind == SNAPMOD_KIND_COUNTER ? 4 : 1) * ARRAY_SIZE(writers) + 1);
}

int main(int argc, char **argv)
{
	return run_if_loaded(argc, argv);
}
