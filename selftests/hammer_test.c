// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Eight writers and four scanners on one object.
 *
 * In each lap a writer sets its own components to the lap's number, in order,
 * and then adds 1 to a total that all share. A view is torn unless each writer's
 * part is one point of a lap, and the total fits all of them at once. It is stale
 * if it lacks a lap that was finished before the scan began.
 *
 * On a counter a writer adds 1 in place of each set. Registers of the epochs algorithm
 * take one update at a time: by ioctl, or by a writer handle that threads pass around.
 */
#include "epochs.h"

#define WRITERS		8
#define SCANNERS	4
#define WORKERS		(WRITERS + SCANNERS)
#define EACH		4
#define TOTAL		(WRITERS * EACH)
#define COMPONENTS	(TOTAL + 1)
/* Some scans read idle components too. A short one mostly ends before help can come. */
#define WIDE		2048

enum path { MAPPING, IOCTL, BOTH, PREPARED, PLAIN_LOADS };

enum subject { REGISTERS, EPOCHS_REGISTERS, EPOCHS_COUNTER };

static struct snapmod *object, *writer_handle;
static pthread_mutex_t writer_lock = PTHREAD_MUTEX_INITIALIZER;
static enum subject subject;
static const struct snapmod_cell *cells;
static enum path path;

static struct {
	uint64_t laps[WRITERS];
	uint64_t operations, scans, asked, torn, stale, errors;
	bool stop;
} *shared;

static bool uses_ioctls(long worker)
{
	/* With epochs it is other scans in the kernel that help, so there must be some. */
	bool mixed = path == BOTH || (subject != REGISTERS && worker >= WRITERS);

	return path == IOCTL || (mixed && worker % 2);
}

static int update_epochs(long worker, uint32_t index, uint64_t value)
{
	struct snapmod_change change = { index, 0, SNAPMOD_CHANGE_SET, value };
	int err;

	if (subject == EPOCHS_COUNTER || index == TOTAL)
		change = (struct snapmod_change){ index, 0, SNAPMOD_CHANGE_ADD, 1 };
	if (writer_handle) {
		pthread_mutex_lock(&writer_lock);
		err = change.op == SNAPMOD_CHANGE_SET ? snapmod_set(writer_handle, index, value) :
							snapmod_add(writer_handle, index, 1, NULL);
		pthread_mutex_unlock(&writer_lock);
		return err;
	}
	if (!uses_ioctls(worker))
		return snapmod_add(object, index, 1, NULL);
	do {
		err = batch_by_ioctl(object, &change, 1);
	} while (err == -EBUSY && subject == EPOCHS_REGISTERS);
	return err;
}

static int update(long worker, uint32_t index, uint64_t value)
{
	struct snapmod_update_args args = { .index = index, .value = value };

	if (subject != REGISTERS)
		return update_epochs(worker, index, value);
	if (uses_ioctls(worker))
		return call(snapmod_fd(object), index == TOTAL ? SNAPMOD_IOC_ADD : SNAPMOD_IOC_SET,
			    &args);
	return index == TOTAL ? snapmod_add(object, index, value, NULL) :
				snapmod_set(object, index, value);
}

static int write_lap(long writer)
{
	uint64_t lap = load(shared->laps[writer]) + 1;
	int err = 0;

	for (int i = 0; i < EACH; i++)
		err |= update(writer, writer * EACH + i, lap);
	err |= update(writer, TOTAL, 1);
	store(shared->laps[writer], lap);
	bump(shared->operations, EACH + 1);
	return err;
}

static bool existed(const uint64_t *view)
{
	uint64_t least = 0, most = 0;

	for (const uint64_t *own = view; own < view + TOTAL; own += EACH) {
		for (int i = 1; i < EACH; i++)
			if (own[i] > own[i - 1] || own[0] - own[i] > 1)
				return false;
		least += own[0] ? own[0] - 1 : 0;
		most += own[EACH - 1];
	}
	return least <= view[TOTAL] && view[TOTAL] <= most;
}

static int scan_prepared(uint32_t count, uint64_t *view)
{
	static __thread struct snapmod_prepared *prepared[2];
	struct snapmod_prepared **p = &prepared[count == WIDE];

	if (!*p) {
		uint32_t indices[WIDE];

		for (uint32_t i = 0; i < count; i++)
			indices[i] = i;
		*p = must(snapmod_prepare(object, indices, count));
	}
	return snapmod_scan_prepared(*p, view, count);
}

/*
 * Help wins mostly when a scanner loses its CPU with its request open. So some wide scans
 * open one at once, which does not depend on a writer running just then.
 */
static int scan_in_kernel(uint32_t count, uint64_t *view)
{
	bool asks = count == WIDE && (subject != REGISTERS || random() % 2);

	bump(shared->asked, asks);
	return scan_by_ioctl(object, count, asks ? SNAPMOD_SCAN_CONTENDED : 0, view);
}

static int scan_once(long worker)
{
	/* A short scan by ioctl spends little of its time where a writer can meet it. */
	uint32_t count = load(shared->scans) % (uses_ioctls(worker) ? 2 : 16) ? COMPONENTS : WIDE;
	uint64_t before[WRITERS], view[WIDE], finished = 0;
	bool stale = false;
	int err = 0;

	for (int i = 0; i < WRITERS; i++)
		before[i] = load(shared->laps[i]);
	if (path == PLAIN_LOADS)
		for (int i = 0; i < COMPONENTS; i++)
			view[i] = load(cells[i].value);
	else if (uses_ioctls(worker))
		err = scan_in_kernel(count, view);
	else if (path == PREPARED)
		err = scan_prepared(count, view);
	else
		err = snapmod_scan_range(object, 0, count, view);
	if (err)
		return err;

	for (int i = 0; i < WRITERS; i++) {
		stale |= view[i * EACH + EACH - 1] < before[i];
		finished += before[i];
	}
	bump(shared->stale, stale || view[TOTAL] < finished);
	bump(shared->torn, !existed(view));
	bump(shared->scans, 1);
	bump(shared->operations, 1);
	return 0;
}

static void *work(void *arg)
{
	long worker = (long)arg;

	keep_to_half(harness_pid, worker);
	while (!load(shared->stop))
		if (worker < WRITERS ? write_lap(worker) : scan_once(worker))
			bump(shared->errors, 1);
	return NULL;
}

static bool enough(uint64_t operations)
{
	struct snapmod_stats stats = info_of(object).stats;

	if (load(shared->torn) || load(shared->stale) || load(shared->errors))
		return true;
	if (path == PLAIN_LOADS || load(shared->operations) < operations ||
	    load(shared->scans) < operations / 100)
		return false;
	/* With epochs only the scanners in the kernel can help. */
	if (subject != REGISTERS)
		return stats.helped >= 20;
	/* The other requests are of scans that writers drove to ask. */
	return stats.helped >= 100 && stats.requests >= load(shared->asked) + 100;
}

static void make_object(void)
{
	if (subject == REGISTERS) {
		object = must(registers(NULL, WIDE, 0));
		cells = cells_of(object);
	} else if (subject == EPOCHS_COUNTER) {
		object = epochs_object(SNAPMOD_KIND_COUNTER, WIDE, 1);
	} else {
		object = epochs_object(SNAPMOD_KIND_REGISTER, WIDE, 1);
		writer_handle = path == IOCTL ? NULL : must(snapmod_open_writer(object));
	}
}

/* Returns false if it ran out of time, or a worker did not end well. */
static bool hammer(enum path how, bool processes, uint64_t operations)
{
	time_t end = time(NULL) + PATIENCE;
	pthread_t threads[WORKERS];
	int status;
	bool ok;

	path = how;
	make_object();
	shared = shared_memory(sizeof(*shared));
	for (long i = 0; i < WORKERS; i++) {
		pid_t pid = processes ? fork_child() : 1;

		if (!processes && pthread_create(&threads[i], NULL, work, (void *)i))
			abort();
		if (!pid) {
			work((void *)i);
			_exit(0);
		}
	}
	while (!(ok = enough(operations)) && time(NULL) < end)
		usleep(50000);
	store(shared->stop, true);
	for (int i = 0; i < WORKERS; i++)
		ok &= processes ? wait(&status) > 0 && !status : !pthread_join(threads[i], NULL);
	return ok;
}

FIXTURE(hammer) {};
FIXTURE_TEARDOWN(hammer) {}

FIXTURE_VARIANT(hammer) {
	enum path path;
	bool processes;
	uint64_t operations;
	enum subject subject;
};

FIXTURE_VARIANT_ADD(hammer, mapping_threads) { MAPPING, false, 2000000 };
FIXTURE_VARIANT_ADD(hammer, mapping_processes) { MAPPING, true, 2000000 };
FIXTURE_VARIANT_ADD(hammer, prepared_threads) { PREPARED, false, 2000000 };
FIXTURE_VARIANT_ADD(hammer, ioctl_threads) { IOCTL, false, 200000 };
FIXTURE_VARIANT_ADD(hammer, ioctl_processes) { IOCTL, true, 200000 };
FIXTURE_VARIANT_ADD(hammer, both_threads) { BOTH, false, 1000000 };
FIXTURE_VARIANT_ADD(hammer, both_processes) { BOTH, true, 1000000 };
FIXTURE_VARIANT_ADD(hammer, epochs_counter_threads) { BOTH, false, 1000000, EPOCHS_COUNTER };
FIXTURE_VARIANT_ADD(hammer, epochs_counter_processes) { MAPPING, true, 1000000, EPOCHS_COUNTER };
FIXTURE_VARIANT_ADD(hammer, epochs_writer_handle) { MAPPING, false, 1000000, EPOCHS_REGISTERS };
FIXTURE_VARIANT_ADD(hammer, epochs_prepared) { PREPARED, false, 1000000, EPOCHS_REGISTERS };
FIXTURE_VARIANT_ADD(hammer, epochs_ioctl_threads) { IOCTL, false, 200000, EPOCHS_REGISTERS };

FIXTURE_SETUP(hammer)
{
	if (ON_LOCAL && variant->processes)
		SKIP(return, NEEDS_FORK);
	subject = variant->subject;
}

TEST_F_TIMEOUT(hammer, every_view_existed, 2 * PATIENCE)
{
	bool finished = hammer(variant->path, variant->processes, variant->operations);
	struct snapmod_info info = info_of(object);
	uint64_t laps = 0, total;

	TH_LOG("%llu operations, %llu scans, %llu helped, at most %llu rounds",
	       (__u64)shared->operations, (__u64)shared->scans, info.stats.helped,
	       info.stats.max_rounds);
	EXPECT_TRUE(finished);
	EXPECT_EQ(0, shared->torn);
	EXPECT_EQ(0, shared->stale);
	EXPECT_EQ(0, shared->errors);
	EXPECT_GE(info.stats.helps, info.stats.helped);
	for (int i = 0; i < WRITERS; i++)
		laps += shared->laps[i];
	EXPECT_EQ(0, snapmod_scan_range(object, TOTAL, 1, &total));
	EXPECT_EQ(laps, total);
	if (subject == REGISTERS) {
		EXPECT_LE(info.stats.max_rounds, WRITERS + 1);
		EXPECT_EQ(laps, cells[TOTAL].value);
		EXPECT_TRUE(is_unmarked(object));
	} else {
		TH_LOG("%llu epochs, %llu void cuts", epoch_state_of(object)->epoch,
		       info.stats.void_cuts);
		EXPECT_GT(epoch_state_of(object)->epoch, 0);
		EXPECT_LE(info.stats.max_rounds, 2 + info.stats.void_cuts);
	}
}

FIXTURE(control) {};
FIXTURE_SETUP(control) {}
FIXTURE_TEARDOWN(control) {}

TEST_F_TIMEOUT(control, plain_loads_tear, 2 * PATIENCE)
{
	EXPECT_TRUE(hammer(PLAIN_LOADS, false, 0));
	EXPECT_GT(shared->torn, 0);
}

int main(int argc, char **argv)
{
	return run_if_loaded(argc, argv);
}
