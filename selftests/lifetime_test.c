// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Forks, execs, thread exits, closes and removals that race with use. */
#include "common.h"
#include "../snapmod/tests/laps.h"

#define NAME	"selftest-lifetime"
#define RACES	20

static struct snapmod *object;
static struct marks marks;
static struct runner own;

static struct {
	uint64_t faults, races;
	bool stop;
} *shared;

FIXTURE(lifetime) {};
FIXTURE_VARIANT(lifetime) { uint32_t kind; };
FIXTURE_VARIANT_ADD(lifetime, registers) { SNAPMOD_KIND_REGISTER };
FIXTURE_VARIANT_ADD(lifetime, records) { SNAPMOD_KIND_RECORD };
FIXTURE_VARIANT_ADD(lifetime, counters) { SNAPMOD_KIND_COUNTER };

FIXTURE_SETUP(lifetime)
{
	shared = shared_memory(sizeof(*shared));
	object = object_of(lap_config(variant->kind));
	marks = marks_of(object);
	runner_init(&own, object, variant->kind, 0);
}

FIXTURE_TEARDOWN(lifetime)
{
	if (_metadata->exit_code == KSFT_SKIP)
		return;
	EXPECT_EQ(0, shared->faults);
	EXPECT_GE(shared->races, RACES);
	EXPECT_EQ(LAP_GOOD, runner_scan(&own));
	EXPECT_TRUE(is_unmarked(object));
	EXPECT_LE(info_of(object).slots, 4);
}

/* Keeps a request open nearly all the time. Ends when its descriptor is closed. */
static void *keep_asking(void *fd)
{
	static uint64_t view[LAP_COMPONENTS * LAP_WORDS];
	struct snapmod_scan_args args = {
		.values = (uintptr_t)view,
		.count = LAP_COMPONENTS,
		.length = ARRAY_SIZE(view),
		.flags = SNAPMOD_SCAN_RANGE | SNAPMOD_SCAN_CONTENDED,
	};
	int err;

	do {
		err = call((long)fd, SNAPMOD_IOC_SCAN, &args);
	} while (!err && !load(shared->stop));
	bump(shared->faults, err && err != -EBADF);
	return NULL;
}

static pthread_t start_asking(long fd, struct marks its_marks)
{
	pthread_t thread;

	must_work(-pthread_create(&thread, NULL, keep_asking, (void *)fd));
	while (!is_marked(its_marks, 0))
		;
	return thread;
}

static void run_lap(void)
{
	bump(shared->faults, runner_scan(&own));
	for (int i = 0; i < LAP_STEPS; i++)
		bump(shared->faults, runner_step(&own));
}

static void lap_in_child(long unused)
{
	bump(shared->races, is_marked(marks, 0));
	run_lap();
}

TEST_F_TIMEOUT(lifetime, fork_beside_a_scan, PATIENCE)
{
	pthread_t scanner;

	if (ON_LOCAL)
		SKIP(return, NEEDS_FORK);
	scanner = start_asking(snapmod_fd(object), marks);
	while (shared->races < RACES) {
		ASSERT_EQ(0, status_of(spawn(lap_in_child, 0)));
		run_lap();
	}
	store(shared->stop, true);
	pthread_join(scanner, NULL);
}

static void *lap_in_thread(void *unused)
{
	lap_in_child(0);
	return NULL;
}

TEST_F_TIMEOUT(lifetime, threads_come_and_go, PATIENCE)
{
	pthread_t scanner = start_asking(snapmod_fd(object), marks), thread;

	while (shared->races < 10 * RACES) {
		ASSERT_EQ(0, pthread_create(&thread, NULL, lap_in_thread, NULL));
		pthread_join(thread, NULL);
	}
	store(shared->stop, true);
	pthread_join(scanner, NULL);
}

/* Either way the kernel ends the other thread, wherever it is. */
static void leave_a_scan_behind(long by_exec)
{
	run_lap();
	start_asking(snapmod_fd(object), marks);
	bump(shared->races, is_marked(marks, 0));
	if (by_exec) {
		execlp("true", "true", NULL);
		abort();
	}
}

TEST_F_TIMEOUT(lifetime, exec_and_exit_during_a_scan, PATIENCE)
{
	if (ON_LOCAL)
		SKIP(return, NEEDS_FORK);
	for (long i = 0; shared->races < 2 * RACES; i++) {
		ASSERT_EQ(0, status_of(spawn(leave_a_scan_behind, i % 2)));
		ASSERT_EQ(0, is_marked(marks, 0));
	}
}

/* The call in progress is then the object's only holder. */
TEST_F_TIMEOUT(lifetime, the_last_close_during_a_scan, PATIENCE)
{
	if (ON_LOCAL)
		SKIP(return, NEEDS_MODULE("a raw descriptor"));
	while (shared->races < RACES) {
		struct snapmod *s = object_of(lap_config(variant->kind));
		struct marks its_marks = marks_of(s);
		size_t size = info_of(s).regions[SNAPMOD_REGION_MARKS].size;
		long fd = dup(snapmod_fd(s));
		pthread_t scanner;

		snapmod_close(s);
		scanner = start_asking(fd, its_marks);
		shared->races += is_marked(its_marks, 0);
		munmap((void *)its_marks.gate, size);
		close(fd);
		pthread_join(scanner, NULL);
	}
}

static void keep_opening(long unused)
{
	while (!load(shared->stop)) {
		struct snapmod *s = snapmod_open(NAME, O_RDWR);
		uint64_t words[LAP_WORDS];

		if (!s) {
			bump(shared->faults, errno != ENOENT);
			continue;
		}
		own.object = s;
		if (runner_update(&own, 0, own.kind == SNAPMOD_KIND_RECORD, 1) ||
		    scan_by_ioctl(s, 1, 0, words) || !*words)
			bump(shared->faults, 1);
		bump(shared->races, !info_of(s).name[0]);
		snapmod_close(s);
	}
}

TEST_F_TIMEOUT(lifetime, removal_during_use, PATIENCE)
{
	struct snapmod_config config = lap_config(variant->kind);
	pid_t users[2];

	if (ON_LOCAL)
		SKIP(return, NEEDS_FORK);
	for (size_t i = 0; i < ARRAY_SIZE(users); i++)
		users[i] = spawn(keep_opening, 0);
	while (load(shared->races) < 5 * RACES) {
		snapmod_close(must(snapmod_create(NAME, &config, 0600)));
		usleep(random() % 1000);
		ASSERT_EQ(0, snapmod_remove(NAME));
	}
	store(shared->stop, true);
	EXPECT_EQ(0, status_of(users[0]) | status_of(users[1]));
}

int main(int argc, char **argv)
{
	return run_if_loaded(argc, argv);
}
