// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Counters under many writers, and the rows of writers that come and go. */
#include "common.h"

#define WRITERS		4
#define SHORT_LIVED	10000
#define LONG_SCAN	512

static struct snapmod *object;

static struct {
	uint64_t adds, writers;
	pid_t thread;
	bool stop;
} *shared;

FIXTURE(counter) {};
FIXTURE_TEARDOWN(counter) {}

FIXTURE_SETUP(counter)
{
	shared = shared_memory(sizeof(*shared));
}

static void make_counter(uint32_t max_rows)
{
	struct snapmod_config config = { SNAPMOD_KIND_COUNTER, 1, 2, LONG_SCAN,
					 .max_rows = max_rows };

	object = must(snapmod_create(NULL, &config, 0));
}

static void add(void)
{
	must_work(snapmod_add_words(object, 0, (int64_t[]){ 1, 7 }, 2));
}

/* One scan in 64 repeats the component, since an add seldom runs into a short one. */
static const uint64_t *scan(void)
{
	static uint64_t view[LONG_SCAN * SNAPMOD_MAX_WORDS], scans;
	static const uint32_t zeroes[LONG_SCAN];

	must_work(snapmod_scan_words(object, zeroes, ++scans % 64 ? 1 : LONG_SCAN, view,
				     ARRAY_SIZE(view)));
	return view;
}

/* The count, or -1 if its total does not go with it. */
static int64_t count(void)
{
	const uint64_t *words = scan();

	return words[1] == 7 * words[0] ? (int64_t)words[0] : -1;
}

/* Every value in a bucket is the same, so the buckets fix the sum. */
static const int64_t bounds[] = { 0, 10, 100 }, values[] = { -3, 10, 11, 5000 };

static void keep_writing(long observes)
{
	uint64_t adds;

	for (adds = 0; !load(shared->stop); adds++) {
		if (observes)
			must_work(snapmod_observe(object, 0, values[adds % ARRAY_SIZE(values)]));
		else
			add();
		if (!adds)
			bump(shared->writers, 1);
	}
	bump(shared->adds, adds);
}

static int64_t observations(void)
{
	const uint64_t *words = scan();
	uint64_t total = 0, sum = 0;

	for (size_t i = 0; i < ARRAY_SIZE(values); i++) {
		total += words[SNAPMOD_HISTOGRAM_BUCKETS + i];
		sum += words[SNAPMOD_HISTOGRAM_BUCKETS + i] * values[i];
	}
	if (total != words[SNAPMOD_HISTOGRAM_COUNT] || sum != words[SNAPMOD_HISTOGRAM_SUM])
		return -1;
	return total;
}

/* Returns whether each scan was whole and no older than the last, and nothing was lost. */
static bool race(int64_t (*read)(void))
{
	int64_t first = read(), last = first;
	struct racer writers[WRITERS];
	bool right = true;

	for (int i = 0; i < WRITERS; i++)
		start_racer(&writers[i], keep_writing, read == observations);
	/* A scan asks for help only when adds have run into it twice. */
	while (right && (info_of(object).stats.requests < 500 || load(shared->writers) < WRITERS)) {
		for (int i = 0; right && i < 1000; i++) {
			int64_t now = read();

			right = now >= last;
			last = now;
		}
	}
	store(shared->stop, true);
	for (int i = 0; i < WRITERS; i++)
		right &= !end_racer(&writers[i]);
	return right && read() == first + (int64_t)shared->adds;
}

TEST_F_TIMEOUT(counter, buckets_add_up_to_the_count_and_the_sum, PATIENCE)
{
	struct snapmod_config config = { .components = 1, .max_scan = LONG_SCAN };

	object = must(snapmod_create_histogram(NULL, &config, bounds, ARRAY_SIZE(bounds), 0));
	EXPECT_TRUE(race(observations));
}

/* The parent has a row when it forks, and no child may write there. */
TEST_F_TIMEOUT(counter, a_total_goes_with_its_count, PATIENCE)
{
	make_counter(0);
	add();
	EXPECT_TRUE(race(count));
	EXPECT_EQ(1 + WRITERS, info_of(object).used_rows);
}

TEST_F_TIMEOUT(counter, writers_with_no_row_lose_nothing, PATIENCE)
{
	make_counter(1);
	add();
	EXPECT_TRUE(race(count));
}

static void claim(long expected)
{
	_exit(call(snapmod_fd(object), SNAPMOD_IOC_CLAIM_ROW, &(struct snapmod_index_args){}) !=
	      expected);
}

static void add_and_stay(long unused)
{
	add();
	bump(shared->adds, 1);
	pause();
}

TEST_F(counter, a_row_is_taken_over_only_from_the_dead)
{
	siginfo_t info;
	pid_t owner;

	if (ON_LOCAL)
		SKIP(return, NEEDS_FORK);
	make_counter(1);
	owner = spawn(add_and_stay, 0);
	ASSERT_TRUE(eventually(load(shared->adds)));
	EXPECT_EQ(0, status_of(spawn(claim, -ENOSPC)));
	kill(owner, SIGSTOP);
	EXPECT_EQ(0, status_of(spawn(claim, -ENOSPC)));

	/* It stays a zombie. */
	kill(owner, SIGKILL);
	ASSERT_EQ(0, waitid(P_PID, owner, &info, WEXITED | WNOWAIT));
	EXPECT_EQ(0, status_of(spawn(claim, 0)));
	EXPECT_EQ(1, count());
}

TEST_F(counter, a_thread_has_one_row_of_each_object)
{
	struct snapmod *objects[70];

	if (ON_LOCAL)
		SKIP(return, NEEDS_FORK);
	for (size_t i = 0; i < ARRAY_SIZE(objects); i++) {
		make_counter(0);
		objects[i] = object;
		/* So that our row has another number in some of them. */
		if (i % 3 == 0) {
			spawn(add_and_stay, 0);
			ASSERT_TRUE(eventually(load(shared->adds) > i / 3));
		}
	}
	for (size_t i = 0; i < 3 * ARRAY_SIZE(objects); i++) {
		object = objects[i % ARRAY_SIZE(objects)];
		add();
		object = must(snapmod_open_fd(snapmod_fd(object)));
		add();
		snapmod_close(object);
	}
	for (size_t i = 0; i < ARRAY_SIZE(objects); i++) {
		object = objects[i];
		EXPECT_EQ(6 + (i % 3 == 0), count());
		EXPECT_EQ(1 + (i % 3 == 0), info_of(object).used_rows);
	}
}

static void *add_once(void *unused)
{
	store(shared->thread, gettid());
	add();
	bump(shared->adds, 1);
	return NULL;
}

static void add_and_be_killed(long unused)
{
	add_once(NULL);
	raise(SIGKILL);
}

/* A scan's time is in the rows that it reads, so these are counted in its place. */
TEST_F_TIMEOUT(counter, short_lived_writers_leave_only_their_counts, 3 * PATIENCE)
{
	struct snapmod_info first = {};
	pthread_t thread;

	if (ON_LOCAL)
		SKIP(return, NEEDS_FORK);
	make_counter(0);
	for (int i = 0; i < SHORT_LIVED; i++) {
		if (i % 10 == 0) {
			ASSERT_EQ(SIGKILL, status_of(spawn(add_and_be_killed, 0)));
		} else {
			ASSERT_EQ(0, pthread_create(&thread, NULL, add_once, NULL));
			pthread_join(thread, NULL);
			/* A join returns a little before its thread is gone. */
			while (!tgkill(getpid(), shared->thread, 0))
				sched_yield();
		}
		if (!i)
			first = info_of(object);
	}
	EXPECT_EQ(SHORT_LIVED, shared->adds);
	EXPECT_EQ(SHORT_LIVED, count());
	EXPECT_EQ(first.memory, info_of(object).memory);
	EXPECT_EQ(1, info_of(object).used_rows);
}

int main(int argc, char **argv)
{
	return run_if_loaded(argc, argv);
}
