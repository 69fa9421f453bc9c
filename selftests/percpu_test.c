// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Per-CPU counters, as users reach them: by ioctl. */
#include <sys/param.h>

#include "cap.h"

#define NAME		"selftest_percpu"
#define KEY(value)	((const char *[]){ "key", value, NULL })

#define PERCPU(count, ...) ((struct snapmod_config){ \
	SNAPMOD_KIND_COUNTER, count, .flags = SNAPMOD_PERCPU, __VA_ARGS__ })

static char why[SNAPMOD_WHY_SIZE];

static struct snapmod *unnamed(struct snapmod_metric metric)
{
	struct snapmod *s;

	strcpy(metric.name, NAME);
	snapmod_remove(NAME);
	s = must(snapmod_declare(&metric, sizeof(metric), NULL));
	must_work(snapmod_remove(NAME));
	return s;
}

static int refusal_of(struct snapmod_config config)
{
	return refusal(snapmod_create(NULL, &config, 0));
}

TEST(it_takes_every_update_of_a_counter)
{
	struct snapmod *s = object_of(PERCPU(3, .words = 2));
	struct snapmod_change changes[9] = { { 0, 1, .value = -5 }, { 2, 0, .value = 5 } };
	struct snapmod_info info = info_of(s);
	uint64_t view[6];

	EXPECT_STREQ(SNAPMOD_EPOCHS, info.config.algorithm);
	EXPECT_EQ(SNAPMOD_MAX_CONTEXTS, info.config.contexts);
	EXPECT_EQ(SNAPMOD_LAYOUT_NONE, info.layout);
	EXPECT_EQ(0, refusal_of(info.config));
	EXPECT_EQ(0, snapmod_add_words(s, 0, (int64_t[]){ 1, 7 }, 2));
	EXPECT_EQ(0, snapmod_add_pairs(s, 1, (struct snapmod_pair[]){ { 1, 3 }, { 1, 1 } }, 2));
	EXPECT_EQ(0, snapmod_batch(s, changes, 8));
	EXPECT_EQ(-E2BIG, snapmod_batch(s, changes, 9));
	EXPECT_EQ(-ERANGE, snapmod_add_words(s, 3, (int64_t[]){ 1, 7 }, 2));
	EXPECT_EQ(-EOPNOTSUPP, refusal(snapmod_open_writer(s)));
	EXPECT_EQ(0, snapmod_scan_range_words(s, 0, 3, view, 6));
	EXPECT_EQ(0, memcmp(view, (uint64_t[]){ 1, 2, 0, 4, 5, 0 }, sizeof(view)));
	EXPECT_EQ(0, snapmod_reduce_range(s, 0, 3, SNAPMOD_FN_MAX, view, 2));
	EXPECT_EQ(0, memcmp(view, (uint64_t[]){ 5, 4 }, 16));
	EXPECT_EQ(1, info_of(s).stats.refused);
}

TEST(the_flag_suits_only_counters_of_epochs)
{
	struct snapmod_metric gauge = { NAME, SNAPMOD_GAUGE, SNAPMOD_PERCPU };
	struct snapmod_metric plain = { NAME, SNAPMOD_COUNTER, .contexts = 1 };
	struct snapmod_metric percpu = { NAME, SNAPMOD_COUNTER, SNAPMOD_PERCPU };
	struct snapmod_config config = PERCPU(1);

	for (config.kind = 0; config.kind <= SNAPMOD_KIND_ROSTER; config.kind++)
		EXPECT_EQ(config.kind == SNAPMOD_KIND_COUNTER ? 0 : -EINVAL, refusal_of(config));
	EXPECT_EQ(-EINVAL, refusal_of(PERCPU(1, .algorithm = SNAPMOD_DEFAULT_ALGORITHM)));
	EXPECT_EQ(-EINVAL, refusal_of(PERCPU(1, .max_rows = 1)));
	EXPECT_EQ(-E2BIG, refusal_of(PERCPU(1, .contexts = SNAPMOD_MAX_CONTEXTS + 1)));
	EXPECT_EQ(-EINVAL,
		  refusal_of((struct snapmod_config){ SNAPMOD_KIND_COUNTER, 1, .contexts = 1 }));

	snapmod_remove(NAME);
	EXPECT_EQ(-EINVAL, refusal(snapmod_declare(&gauge, sizeof(gauge), why)));
	EXPECT_NE(NULL, strstr(why, "a gauge cannot be per-CPU"));
	EXPECT_EQ(-EINVAL, refusal(snapmod_declare(&plain, sizeof(plain), why)));
	EXPECT_EQ(0, refusal(snapmod_declare(&percpu, sizeof(percpu), why)));
	plain.contexts = 0;
	EXPECT_EQ(-EEXIST, refusal(snapmod_declare(&plain, sizeof(plain), why)));
	EXPECT_STREQ("it exists, and is per-CPU", why);
	percpu.contexts = 1;
	EXPECT_EQ(-EEXIST, refusal(snapmod_declare(&percpu, sizeof(percpu), why)));
	EXPECT_EQ(0, snapmod_remove(NAME));
}

TEST(a_component_comes_with_its_series)
{
	struct snapmod *s = unnamed((struct snapmod_metric){ "", SNAPMOD_COUNTER, SNAPMOD_PERCPU, 2,
							     .keys = "key" });
	struct snapmod_change move[] = { { 0, .value = -1 }, { 1, .value = 1 } };
	uint64_t view[2];

	EXPECT_EQ(0, snapmod_series(s, KEY("a"), 0, NULL));
	EXPECT_EQ(0, snapmod_add(s, 0, 5, NULL));
	EXPECT_EQ(-ENOENT, snapmod_add(s, 1, 5, NULL));
	EXPECT_EQ(-ENOENT, snapmod_batch(s, move, 2));
	EXPECT_EQ(0, snapmod_scan_range(s, 0, 2, view));
	EXPECT_EQ(0, memcmp(view, (uint64_t[]){ 5, 0 }, sizeof(view)));
	EXPECT_EQ(2, info_of(s).stats.refused);
	EXPECT_EQ(1, snapmod_series(s, KEY("b"), 0, NULL));
	EXPECT_EQ(0, snapmod_batch(s, move, 2));
	EXPECT_EQ(0, snapmod_scan_range(s, 0, 2, view));
	EXPECT_EQ(0, memcmp(view, (uint64_t[]){ 4, 1 }, sizeof(view)));
}

#define ACCOUNTS	1000
#define MOVERS		2
#define AUDITORS	3

static struct snapmod *accounts;
static struct {
	uint64_t wrong, opened;
	bool stop;
} *race;

/* Between the first account and the newest, which has often only just come. */
static void move_amounts(long n)
{
	while (!load(race->stop)) {
		uint64_t opened = load(race->opened);
		struct snapmod_change move[] = { { 0, .value = -3 }, { opened - 1, .value = 3 } };
		char value[24];

		bump(race->wrong, !!snapmod_batch(accounts, move, 2));
		sprintf(value, "%llu", (unsigned long long)opened);
		if (!n && opened < ACCOUNTS && !(random() % 8))
			store(race->opened, snapmod_series(accounts, KEY(value), 0, NULL) + 1);
	}
}

static void audit(long unused)
{
	uint64_t sum;

	while (!load(race->stop))
		bump(race->wrong,
		     snapmod_reduce_range(accounts, 0, ACCOUNTS, SNAPMOD_FN_SUM, &sum, 1) || sum);
}

static bool has_raced(void)
{
	struct snapmod_stats stats = info_of(accounts).stats;

	return load(race->opened) == ACCOUNTS && stats.scans > 300 && stats.helped > 3;
}

FIXTURE(percpu) {};
FIXTURE_SETUP(percpu) {}
FIXTURE_TEARDOWN(percpu) {}

TEST_F_TIMEOUT(percpu, snapshots_see_whole_batches_as_series_come, 2 * PATIENCE)
{
	struct racer racers[MOVERS + AUDITORS];

	accounts = unnamed((struct snapmod_metric){
		"", SNAPMOD_COUNTER, SNAPMOD_PERCPU, ACCOUNTS, .contexts = 1, .keys = "key" });
	race = shared_memory(sizeof(*race));
	race->opened = snapmod_series(accounts, KEY("0"), 0, NULL) + 1;
	for (int i = 0; i < MOVERS + AUDITORS; i++)
		start_racer(&racers[i], i < MOVERS ? move_amounts : audit, i);
	EXPECT_TRUE(eventually(has_raced() || load(race->wrong)));
	store(race->stop, true);
	for (int i = 0; i < MOVERS + AUDITORS; i++)
		EXPECT_EQ(0, end_racer(&racers[i]));
	EXPECT_EQ(0, race->wrong);
}

static uint64_t memory_of(struct snapmod_config config)
{
	struct snapmod *s = object_of(config);
	uint64_t memory = info_of(s).memory;

	snapmod_close(s);
	return memory;
}

/* The per-CPU allocator and the slabs report whole pages, so this takes many objects. */
static uint64_t kernel_memory_of(struct snapmod_config config)
{
	static const char * const counts[] = { "Percpu:", "Slab:", "VmallocUsed:" };
	const int objects = 500;
	int64_t kilobytes = 0;

	for (int i = 0; i < ARRAY_SIZE(counts); i++)
		kilobytes -= number_in("/proc/meminfo", counts[i]);
	for (int i = 0; i < objects; i++)
		object_of(config);
	for (int i = 0; i < ARRAY_SIZE(counts); i++)
		kilobytes += number_in("/proc/meminfo", counts[i]);
	return kilobytes * 1024 / objects;
}

/* The goals are for each of 64 possible CPUs. With fewer, what all CPUs share is as much. */
TEST_F_TIMEOUT(percpu, it_costs_little_for_each_cpu, PATIENCE)
{
	uint64_t cpus = ON_LOCAL ? 16 : sysconf(_SC_NPROCESSORS_CONF), at_least_64 = MAX(cpus, 64);
	uint64_t one = memory_of(PERCPU(1, .words = 4));
	uint64_t further = (memory_of(PERCPU(1024, .words = 4)) - one) / 1023;
	uint64_t lean = (memory_of(PERCPU(1024, .words = 4, .contexts = 1)) -
			 memory_of(PERCPU(1, .words = 4, .contexts = 1))) / 1023;
	uint64_t empty = info_of(unnamed((struct snapmod_metric){
		"", SNAPMOD_HISTOGRAM, SNAPMOD_PERCPU | SNAPMOD_EXPONENTIAL, 10240,
		.keys = "key", .bounds = "1,2,26" })).memory;

	TH_LOG("%llu CPUs: %llu bytes, and %llu or %llu for each further counter; %llu empty",
	       (__u64)cpus, (__u64)one, (__u64)further, (__u64)lean, (__u64)empty);
	EXPECT_LE(one, 1792 * cpus + 256 * at_least_64);
	EXPECT_LE(further, 320 * cpus + sizeof(uint64_t));
	EXPECT_LE(lean, 80 * cpus + sizeof(uint64_t));
	EXPECT_LE(empty, 8192 * at_least_64);
	if (cpus < 64)
		return;
	one = kernel_memory_of(PERCPU(1, .words = 4));
	TH_LOG("%llu bytes by the kernel's count", (__u64)one);
	EXPECT_LE(one, 3072 * cpus);
}

int main(int argc, char **argv)
{
	return run_if_loaded(argc, argv);
}
