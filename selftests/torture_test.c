// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Kernel code in every context and several processes run laps on one object,
 * while the processes are stopped, killed and interrupted by signal handlers
 * that run laps too, and CPUs go off and on line.
 *
 * With the epochs algorithm one process keeps opening and closing writer handles. A per-CPU
 * counter has none, and there it keeps removing the series that the kernel's contexts add.
 *
 * It ends once each rare path has run, and its share of $SNAPMOD_TORTURE_SECONDS
 * has passed.
 */
#include "torture_module.h"

#define WRITERS		3
#define SCANNERS	2
#define WORKERS		(WRITERS + SCANNERS)
#define FLAVOURS	8
#define LEAST_SIGNALS	800

enum event {
	STOPS, STOPPED_IN_A_CALL, KILLS, KILLED_IN_A_CALL, HANDLERS_IN_A_CALL, HOTPLUGS,
	WRITER_HANDLES, KILLED_WITH_A_HANDLE, REMOVALS, EVENTS
};

static struct {
	struct worker {
		pid_t pid;
		bool ready, in_call, has_handle;
		uint64_t calls;
	} __attribute__((__aligned__(64))) workers[WORKERS];
	uint64_t results[LAP_RESULTS], events[EVENTS];
	/* Adds to the total that began, and that ended. */
	uint64_t begun, ended;
} *shared;

static struct torture_module module;
static const struct snapmod_epoch_state *epoch_state;
static struct runner own, in_handler;
static struct worker *self;
static struct snapmod *keyed, *narrow;
/* The second is true only of an object that can be mapped. */
static bool percpu, epochs;

static void attempt(struct runner *runner, enum lap_result (*function)(struct runner *runner))
{
	bool outer = self->in_call;
	enum lap_result result;

	bump(shared->begun, function == runner_add_to_total);
	store(self->in_call, true);
	result = function(runner);
	store(self->in_call, outer);
	if (function == runner_add_to_total && result == LAP_BUSY)
		bump(shared->begun, -1);
	bump(shared->ended, function == runner_add_to_total && result != LAP_BUSY);
	bump(shared->results[result], result != LAP_GOOD);
	bump(self->calls, 1);
}

static void run_lap(struct runner *runner)
{
	for (int i = 0; i < LAP_STEPS; i++)
		attempt(runner, runner_step);
	attempt(runner, runner_add_to_total);
}

static void on_signal(int signal)
{
	bump(shared->events[HANDLERS_IN_A_CALL], load(self->in_call));
	attempt(&in_handler, runner_scan);
	run_lap(&in_handler);
}

/* By a writer handle, if @wanted and there is a row for it. */
static void run_many_laps(bool wanted)
{
	struct snapmod *writer = wanted ? snapmod_open_writer(module.object) : NULL;

	bump(shared->results[LAP_ERROR], wanted && !writer && errno != EBUSY && errno != ENOSPC);
	bump(shared->events[WRITER_HANDLES], !!writer);
	store(self->has_handle, !!writer);
	own.object = writer ?: module.object;
	for (int i = 0; i < (writer ? 2000 : 100); i++)
		run_lap(&own);
	/* On a counter a handle is seldom to be had, so keep it until one has met a kill. */
	while (writer && !load(shared->events[KILLED_WITH_A_HANDLE]))
		run_lap(&own);
	own.object = module.object;
	store(self->has_handle, false);
	snapmod_close(writer);
}

static enum lap_result remove_a_series(struct runner *runner)
{
	uint32_t key = 1 + random() % TORTURE_KEYS;
	const char value[] = { 'A' + key, 0 }, * const keys[] = { "key", value, NULL };
	int err, number = snapmod_series(keyed, keys, SNAPMOD_SERIES_EXISTING, NULL);
	uint64_t words[2];

	if (number == -ENOENT)
		return LAP_GOOD;
	err = snapmod_scan_words(keyed, (uint32_t *)&number, 1, words, 2) ?:
	      snapmod_remove_series(keyed, keys, NULL);
	bump(shared->events[REMOVALS], 1);
	return err ? LAP_ERROR : words[1] != key * words[0] ? LAP_TORN : LAP_GOOD;
}

/* The module counts an error if this ever keeps one of its interrupts out. */
static enum lap_result add_to_narrow(struct runner *runner)
{
	struct snapmod_change changes[8] = {};
	int err = 0;

	for (int i = 0; !err && i < 8; i++)
		err = snapmod_batch(narrow, changes, ARRAY_SIZE(changes));
	return err ? LAP_ERROR : LAP_GOOD;
}

/* With epochs only such scans help each other, and few others need the kernel. */
static enum lap_result scan_at_the_cuts(struct runner *runner)
{
	int err = scan_by_ioctl(runner->object, LAP_STEPS * runner->stride, SNAPMOD_SCAN_CONTENDED,
				runner->view);

	return err ? LAP_ERROR : runner_judge(runner, runner->stride);
}

static void work(long n)
{
	self = &shared->workers[n];
	runner_init(&own, module.object, own.flavour, CONTEXTS + n);
	runner_init(&in_handler, module.object, own.flavour, CONTEXTS + WORKERS + n);
	attempt(&own, runner_scan);
	signal(SIGUSR1, on_signal);
	store(self->ready, true);
	for (uint64_t turn = 0;; turn++) {
		if (percpu && n < WRITERS)
			attempt(&own, n ? add_to_narrow : remove_a_series);
		if (epochs && n == 0)
			run_many_laps(turn % 2 == 0);
		else if (n < WRITERS)
			run_lap(&own);
		else
			attempt(&own, epochs && turn % 8 == 0 ? scan_at_the_cuts : runner_scan);
	}
}

static void start_worker(int n)
{
	store(shared->workers[n].ready, false);
	store(shared->workers[n].in_call, false);
	store(shared->workers[n].has_handle, false);
	shared->workers[n].pid = spawn(work, n);
}

/* Whether all the workers but @stopped go on making calls. */
static bool others_go_on(const struct worker *stopped)
{
	for (const struct worker *other = shared->workers; other < shared->workers + WORKERS;
	     other++) {
		uint64_t calls = load(other->calls);

		if (other != stopped && !eventually(load(other->calls) > calls + 1))
			return false;
	}
	return true;
}

/* Returns false if a worker stalled, or died by itself. */
static bool harass(struct worker *worker)
{
	int status;

	if (!eventually(load(worker->ready)))
		return false;
	kill(worker->pid, SIGUSR1);
	if (random() % 3) {
		kill(worker->pid, SIGSTOP);
		if (waitpid(worker->pid, &status, WUNTRACED) < 0 || !WIFSTOPPED(status))
			return false;
		shared->events[STOPPED_IN_A_CALL] += load(worker->in_call);
		bump(shared->results[runner_step(&own)], 1);
		bump(shared->results[runner_scan(&own)], 1);
		if (++shared->events[STOPS] % 32 == 0 && !others_go_on(worker))
			return false;
		return !kill(worker->pid, SIGCONT);
	}
	if (!end_child(worker->pid))
		return false;
	shared->events[KILLS]++;
	shared->events[KILLED_IN_A_CALL] += load(worker->in_call);
	shared->events[KILLED_WITH_A_HANDLE] += load(worker->in_call) && load(worker->has_handle);
	start_worker(worker - shared->workers);
	return true;
}

static void set_online(int cpu, bool online)
{
	char path[64];

	snprintf(path, sizeof(path), "/sys/devices/system/cpu/cpu%d/online", cpu);
	must_work(write_file(path, online ? "1" : "0"));
}

/* Each call takes a CPU off line, or brings it back. */
static void hotplug(bool only_back)
{
	static int offline;

	if (offline) {
		set_online(offline, true);
		shared->events[HOTPLUGS]++;
		offline = 0;
	} else if (!only_back) {
		offline = 1 + random() % (sysconf(_SC_NPROCESSORS_CONF) - 1);
		set_online(offline, false);
	}
}

static uint64_t results(enum lap_result result)
{
	return load(shared->results[result]) +
	       torture_module_counts(&module)[TORTURE_RESULTS + result];
}

/* Prints the counts with @print. Returns whether none of them is zero. */
static bool rare_paths_ran(bool print)
{
	const uint64_t *counts = torture_module_counts(&module), *events = shared->events;
	struct snapmod_stats stats = info_of(module.object).stats;
	const struct {
		const char *name;
		uint64_t count;
		bool optional;
	} paths[] = {
		{ "scans helped", stats.helped },
		{ "late helpers", stats.late_helps },
		{ "scans that asked for help", stats.requests },
		{ "epochs", epochs ? load(epoch_state->epoch) : 0, !epochs },
		{ "void cuts", stats.void_cuts, true },
		{ "updates that found another writer", results(LAP_BUSY),
		  !lap_has_one_writer(own.flavour) },
		{ "writer handles", events[WRITER_HANDLES], !epochs },
		{ "kills inside a call on one", events[KILLED_WITH_A_HANDLE], !epochs },
		{ "series removed", events[REMOVALS], !percpu },
		{ "series added by a hardirq", counts[TORTURE_NEW_SERIES + IN_HARDIRQ], !percpu },
		{ "series added by an NMI", counts[TORTURE_NEW_SERIES + IN_NMI],
		  !percpu || !HAS_NMIS },
		{ "softirq laps", counts[TORTURE_LAPS + IN_SOFTIRQ] },
		{ "softirq calls nested", counts[TORTURE_IN_UPDATE + IN_SOFTIRQ] +
					  counts[TORTURE_IN_SCAN + IN_SOFTIRQ], !softirqs_nest() },
		{ "hardirq calls nested", counts[TORTURE_IN_UPDATE + IN_HARDIRQ] +
					  counts[TORTURE_IN_SCAN + IN_HARDIRQ] },
		{ "NMI calls inside an update", counts[TORTURE_IN_UPDATE + IN_NMI], !HAS_NMIS },
		{ "NMI calls inside a scan", counts[TORTURE_IN_SCAN + IN_NMI], !HAS_NMIS },
		{ "calls inside two others", counts[TORTURE_DEEP], !HAS_NMIS },
		{ "signal handlers inside a call", events[HANDLERS_IN_A_CALL] },
		{ "stops", events[STOPS] },
		{ "stops inside a call", events[STOPPED_IN_A_CALL] },
		{ "kills", events[KILLS] },
		{ "kills inside a call", events[KILLED_IN_A_CALL] },
		{ "CPUs off and on line", events[HOTPLUGS] },
	};
	bool all = true;

	for (size_t i = 0; i < ARRAY_SIZE(paths); i++) {
		all &= paths[i].count || paths[i].optional;
		if (print && (paths[i].count || !paths[i].optional))
			printf("# %10llu %s\n", (__u64)paths[i].count, paths[i].name);
	}
	fflush(stdout);
	return all;
}

/* harass() finds a stall. The patience here is for the rare paths, once the signals are sent. */
static bool torment(time_t seconds)
{
	time_t end = time(NULL) + seconds;

	for (long signals = 1; time(NULL) < end + PATIENCE; signals++) {
		if (!harass(&shared->workers[random() % WORKERS]))
			return false;
		if (signals < LEAST_SIGNALS && end < time(NULL))
			end = time(NULL);
		if (signals % 200)
			continue;
		if (results(LAP_ERROR) || results(LAP_TORN) || results(LAP_STALE))
			return true;
		if (signals >= LEAST_SIGNALS && time(NULL) >= end && rare_paths_ran(false))
			return true;
		hotplug(false);
	}
	return false;
}

FIXTURE(torture) {};
FIXTURE_VARIANT(torture) { uint32_t flavour; };
FIXTURE_VARIANT_ADD(torture, registers) { SNAPMOD_KIND_REGISTER };
FIXTURE_VARIANT_ADD(torture, records) { SNAPMOD_KIND_RECORD };
FIXTURE_VARIANT_ADD(torture, structs) { LAP_STRUCTS | SNAPMOD_KIND_RECORD };
FIXTURE_VARIANT_ADD(torture, counters) { SNAPMOD_KIND_COUNTER };
FIXTURE_VARIANT_ADD(torture, epochs_registers) { LAP_EPOCHS | SNAPMOD_KIND_REGISTER };
FIXTURE_VARIANT_ADD(torture, epochs_records) { LAP_EPOCHS | SNAPMOD_KIND_RECORD };
FIXTURE_VARIANT_ADD(torture, epochs_counters) { LAP_EPOCHS | SNAPMOD_KIND_COUNTER };
FIXTURE_VARIANT_ADD(torture, percpu_counters) { LAP_PERCPU | LAP_EPOCHS | SNAPMOD_KIND_COUNTER };
FIXTURE_TEARDOWN(torture) {}

FIXTURE_SETUP(torture)
{
	if (!can_load("snapmod_torture"))
		SKIP(return, "%s", lack);
	if (access("/sys/devices/system/cpu/cpu1/online", W_OK))
		SKIP(return, "needs two CPUs, and CONFIG_HOTPLUG_CPU");
}

TEST_F_TIMEOUT(torture, nothing_tears_stalls_or_leaks, 0)
{
	const char *seconds = getenv("SNAPMOD_TORTURE_SECONDS");
	uint64_t total[LAP_WORDS], kernel_adds;
	struct snapmod_info info;
	uint32_t slots;

	seed_random();
	percpu = variant->flavour & LAP_PERCPU;
	epochs = variant->flavour & LAP_EPOCHS && !percpu;
	shared = shared_memory(sizeof(*shared));
	torture_module_start(&module, variant->flavour);
	keyed = percpu ? must(snapmod_open(SNAPMOD_KERNEL_PREFIX TORTURE_KEYED, O_RDWR)) : NULL;
	narrow = percpu ? must(snapmod_open(SNAPMOD_KERNEL_PREFIX TORTURE_NARROW, O_RDWR)) : NULL;
	epoch_state = epochs ? epoch_state_of(module.object) : NULL;
	runner_init(&own, module.object, variant->flavour, LAP_WRITERS - 1);
	slots = sysconf(_SC_NPROCESSORS_CONF) * (epochs ? 8 : 4) + 2 * (WORKERS + 1);
	for (int i = 0; i < WORKERS; i++)
		start_worker(i);

	EXPECT_TRUE(torment(atol(seconds ?: "0") / FLAVOURS));
	hotplug(true);
	for (int i = 0; i < WORKERS; i++)
		EXPECT_TRUE(end_child(shared->workers[i].pid));
	EXPECT_EQ(0, unload_module("snapmod_torture"));

	EXPECT_TRUE(rare_paths_ran(true));
	EXPECT_EQ(0, results(LAP_ERROR));
	EXPECT_EQ(0, results(LAP_TORN));
	EXPECT_EQ(0, results(LAP_STALE));

	kernel_adds = module.counts[TORTURE_ADDS];
	EXPECT_EQ(0, snapmod_scan_range_words(module.object, LAP_TOTAL, 1, total, LAP_WORDS));
	if (variant->flavour != SNAPMOD_KIND_RECORD) {
		EXPECT_GE(*total, kernel_adds + shared->ended);
		EXPECT_LE(*total, kernel_adds + shared->begun);
	}

	info = info_of(module.object);
	printf("# %10llu laps in all, with at most %llu rounds\n",
	       (__u64)(kernel_adds + shared->ended), info.stats.max_rounds);
	fflush(stdout);
	EXPECT_LE(info.slots, slots);
	if (epochs) {
		/* An unsettled epoch would spoil every round, and a kept row stop all writes. */
		EXPECT_EQ(epoch_state->epoch, epoch_state->settled >> SNAPMOD_SETTLED_SHIFT);
		EXPECT_EQ(0, refusal(snapmod_open_writer(module.object)));
	} else if (!percpu) {
		EXPECT_TRUE(is_unmarked(module.object));
	}
}

int main(int argc, char **argv)
{
	return run_if_loaded(argc, argv);
}
