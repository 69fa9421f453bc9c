// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A user row of the epochs algorithm has only the pages that its writer has touched. */
#include "epochs.h"

#define THREADS		200
#define HISTOGRAMS	10000
#define WORDS		13

static struct snapmod *object;
static pthread_barrier_t barrier;

FIXTURE(pages) {};
FIXTURE_TEARDOWN(pages) {}

FIXTURE_SETUP(pages)
{
	if (ON_LOCAL)
		SKIP(return, NEEDS_MODULE("page faults"));
}

/* Twice, with an epoch in between, so that it makes a saved copy too. */
static void *observe_in_one(void *number)
{
	for (int i = 0; i < 2; i++) {
		must_work(snapmod_observe(object, (long)number * (HISTOGRAMS / THREADS), 15));
		pthread_barrier_wait(&barrier);
		pthread_barrier_wait(&barrier);
	}
	return NULL;
}

TEST_F_TIMEOUT(pages, of_200_threads_with_one_histogram_each_take_under_16_mb, PATIENCE)
{
	uint64_t total[WORDS], bare, memory;
	pthread_t threads[THREADS];

	object = epochs_object(SNAPMOD_KIND_HISTOGRAM, HISTOGRAMS, WORDS);
	bare = info_of(object).memory;
	pthread_barrier_init(&barrier, NULL, THREADS + 1);
	for (long i = 0; i < THREADS; i++)
		ASSERT_EQ(0, pthread_create(&threads[i], NULL, observe_in_one, (void *)i));
	for (int i = 1; i <= 2; i++) {
		pthread_barrier_wait(&barrier);
		EXPECT_EQ(0, scan_by_ioctl(object, 1, SNAPMOD_SCAN_CONTENDED, total));
		EXPECT_EQ(i, total[SNAPMOD_HISTOGRAM_COUNT]);
		pthread_barrier_wait(&barrier);
	}
	for (int i = 0; i < THREADS; i++)
		pthread_join(threads[i], NULL);

	memory = info_of(object).memory;
	EXPECT_EQ(0, snapmod_reduce_range(object, 0, HISTOGRAMS / 10, SNAPMOD_FN_SUM, total,
					  WORDS));
	EXPECT_EQ(2 * THREADS / 10, total[SNAPMOD_HISTOGRAM_BUCKETS + 1]);
	EXPECT_EQ(THREADS, info_of(object).used_rows);
	TH_LOG("%llu bytes", (__u64)memory);
	EXPECT_LT(memory, 16000000);
	/* A head, a share and its saved copy. */
	EXPECT_GE(memory - bare, THREADS * 3 * getpagesize());
}

static bool is_present(size_t offset)
{
	const uint64_t *bits = must(map_region(object, SNAPMOD_REGION_PRESENT, PROT_READ));
	size_t page = offset >> epoch_state_of(object)->page_shift;

	return bits[page / 64] >> page % 64 & 1;
}

static void read_user_rows(long offset)
{
	const char *rows = must(map_region(object, SNAPMOD_REGION_USER_ROWS, PROT_READ));

	_exit(load(rows[offset]));
}

static bool reading_faults(size_t offset)
{
	int status = status_of(spawn(read_user_rows, offset));

	return WIFSIGNALED(status) && WTERMSIG(status) == SIGBUS;
}

static size_t share_offset(uint32_t words, uint32_t index)
{
	return offsetof(struct snapmod_epoch_row, shares) + index * (1 + words) * sizeof(uint64_t);
}

TEST_F(pages, come_one_at_a_time_and_only_to_a_writer)
{
	size_t far = share_offset(1, 50000);
	uint64_t memory, value;

	object = epochs_object(SNAPMOD_KIND_COUNTER, 100000, 1);
	EXPECT_TRUE(reading_faults(0));
	/* These fill both logs. */
	EXPECT_EQ(0, snapmod_add(object, 0, 1, NULL) | snapmod_add(object, 0, 1, NULL));
	memory = info_of(object).memory;

	EXPECT_TRUE(reading_faults(far));
	EXPECT_EQ(0, snapmod_scan_range(object, 50000, 1, &value));
	EXPECT_EQ(0, value);
	EXPECT_FALSE(is_present(far));
	EXPECT_EQ(memory, info_of(object).memory);

	EXPECT_EQ(0, snapmod_add(object, 50000, 7, NULL));
	EXPECT_TRUE(is_present(far));
	EXPECT_FALSE(reading_faults(far));
	EXPECT_EQ(memory + getpagesize(), info_of(object).memory);
	EXPECT_EQ(0, snapmod_scan_range(object, 50000, 1, &value));
	EXPECT_EQ(7, value);
}

#define WIDE	100
#define FEW	200

static bool holds_only(uint32_t index, uint32_t word, uint64_t value)
{
	static uint64_t views[3][FEW * WIDE], wanted[FEW * WIDE];

	memset(wanted, 0, sizeof(wanted));
	wanted[index * WIDE + word] = value;
	must_work(snapmod_scan_range_words(object, 0, FEW, views[0], FEW * WIDE));
	must_work(scan_by_ioctl(object, FEW, 0, views[1]));
	must_work(scan_by_ioctl(object, FEW, SNAPMOD_SCAN_CONTENDED, views[2]));
	for (size_t i = 0; i < ARRAY_SIZE(views); i++)
		if (memcmp(views[i], wanted, sizeof(wanted)))
			return false;
	return true;
}

TEST_F(pages, a_share_may_lie_on_two_of_which_one_is_absent)
{
	size_t page = getpagesize();
	uint32_t index = FEW / 2;

	while (share_offset(WIDE, index) / page == share_offset(WIDE, index + 1) / page)
		index++;
	object = epochs_object(SNAPMOD_KIND_COUNTER, FEW, WIDE);
	EXPECT_EQ(0, snapmod_add_pairs(object, index, &(struct snapmod_pair){ 0, 3 }, 1));
	EXPECT_TRUE(is_present(share_offset(WIDE, index)));
	EXPECT_FALSE(is_present(share_offset(WIDE, index + 1)));
	EXPECT_TRUE(holds_only(index, 0, 3));

	EXPECT_EQ(0, snapmod_add_pairs(object, index,
				       (struct snapmod_pair[]){ { 0, -3 }, { WIDE - 1, 4 } }, 2));
	EXPECT_TRUE(holds_only(index, WIDE - 1, 4));

	/* Now it is the page with its version that is absent. */
	object = epochs_object(SNAPMOD_KIND_COUNTER, FEW, WIDE);
	EXPECT_EQ(0, snapmod_add_pairs(object, index + 1, &(struct snapmod_pair){ 0, 5 }, 1));
	EXPECT_FALSE(is_present(share_offset(WIDE, index)));
	EXPECT_TRUE(holds_only(index + 1, 0, 5));
}

int main(int argc, char **argv)
{
	return run_if_loaded(argc, argv);
}
