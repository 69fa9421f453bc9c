// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <linux/delay.h>
#include <linux/kthread.h>
#include <linux/module.h>

#include "kunit_objects.h"

#define KEY(value)	((const char *[]){ "key", value, NULL })
#define PATIENCE	(120 * HZ)

static struct snapmod *counter(struct kunit *test, u32 components, u32 words, u32 contexts)
{
	struct snapmod_config config = { SNAPMOD_KIND_COUNTER, components, words,
					 .flags = SNAPMOD_PERCPU, .contexts = contexts };

	return for_test(test, snapmod_create(&config));
}

/* A counter of two words, with one key. */
static struct snapmod *declare(struct kunit *test, u32 flags, u32 series, const char *overflow)
{
	struct snapmod_metric *metric = kunit_kzalloc(test, sizeof(*metric), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, metric);
	snprintf(metric->name, sizeof(metric->name), "kunit_%u_%u", flags, series);
	metric->type = SNAPMOD_COUNTER;
	metric->flags = flags;
	metric->series = series;
	strscpy(metric->keys, "key", sizeof(metric->keys));
	strscpy(metric->fields, "a,b", sizeof(metric->fields));
	strscpy(metric->overflow, overflow, sizeof(metric->overflow));
	return snapmod_declare(metric, sizeof(*metric), NULL);
}

static struct snapmod_stats stats_of(struct snapmod *s)
{
	struct snapmod_info info;

	snapmod_info(s, &info);
	return info.stats;
}

static int add(struct snapmod *s, u32 index)
{
	return snapmod_add_words(s, index, (s64[]){ 1, 7 }, 2);
}

static void add_to_first(void *s)
{
	add(s, 0);
}

static void peeks_and_scans_add_up_every_cpu(struct kunit *test)
{
	struct snapmod_change move[] = { { 0, 1, .value = -5 }, { 2, 0, .value = 5 } };
	struct snapmod *s = counter(test, 3, 2, 0);
	u64 cpus = num_online_cpus(), view[6];

	on_each_cpu(add_to_first, s, true);
	KUNIT_EXPECT_EQ(test, 0, snapmod_add_pairs(s, 1, &(struct snapmod_pair){ 1, 3 }, 1));
	KUNIT_EXPECT_EQ(test, 0, snapmod_batch(s, move, 2));
	KUNIT_EXPECT_EQ(test, 0, snapmod_peek(s, 0, view, 2));
	KUNIT_EXPECT_MEMEQ(test, view, ((u64[]){ cpus, 7 * cpus - 5 }), 16);
	KUNIT_EXPECT_EQ(test, 0, snapmod_scan_range_words(s, 0, 3, view, 6));
	KUNIT_EXPECT_MEMEQ(test, view, ((u64[]){ cpus, 7 * cpus - 5, 0, 3, 5, 0 }), 48);
	KUNIT_EXPECT_EQ(test, 0, snapmod_reduce_range(s, 0, 3, SNAPMOD_FN_SUM, view, 2));
	KUNIT_EXPECT_MEMEQ(test, view, ((u64[]){ cpus + 5, 7 * cpus - 2 }), 16);
}

static void a_histogram_takes_observations(struct kunit *test)
{
	struct snapmod_config config = { .components = 2, .flags = SNAPMOD_PERCPU };
	struct snapmod *s = for_test(test, snapmod_create_histogram(&config, (s64[]){ 10 }, 1));
	u64 words[4];

	KUNIT_EXPECT_EQ(test, 0, snapmod_observe(s, 1, 10));
	KUNIT_EXPECT_EQ(test, 0, snapmod_observe(s, 1, 11));
	KUNIT_EXPECT_EQ(test, -ERANGE, snapmod_observe(s, 2, 1));
	KUNIT_EXPECT_EQ(test, -EOPNOTSUPP, snapmod_add_words(s, 1, (s64 *)words, 4));
	KUNIT_EXPECT_EQ(test, 0, snapmod_peek(s, 1, words, 4));
	KUNIT_EXPECT_MEMEQ(test, words, ((u64[]){ 2, 21, 1, 1 }), 32);
}

static void a_snapshot_may_be_larger_than_an_atomic_one(struct kunit *test)
{
	const u32 count = SNAPMOD_KERNEL_MAX_SCAN / SNAPMOD_MAX_WORDS + 1;
	const size_t length = count * SNAPMOD_MAX_WORDS;
	struct snapmod *s = counter(test, count, SNAPMOD_MAX_WORDS, 1);
	u64 *view = kunit_kcalloc(test, length, sizeof(*view), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, view);
	view[SNAPMOD_MAX_WORDS - 1] = 9;
	KUNIT_EXPECT_EQ(test, 0, snapmod_add_words(s, count - 1, (s64 *)view, SNAPMOD_MAX_WORDS));
	KUNIT_EXPECT_EQ(test, 0, snapmod_scan_range_words(s, 0, count, view, length));
	KUNIT_EXPECT_EQ(test, 9, view[length - 1]);
	KUNIT_EXPECT_NULL(test, memchr_inv(view, 0, (length - 1) * sizeof(*view)));
}

static void bad_calls_change_nothing(struct kunit *test)
{
	struct snapmod *plain = for_test(test, snapmod_create(&(struct snapmod_config){ 0, 1 }));
	struct snapmod_config registers = { .components = 1, .flags = SNAPMOD_PERCPU };
	struct snapmod_change changes[9] = { { .value = 1 } };
	struct snapmod *s = counter(test, 1, 2, 0);
	int scanned, reduced;
	u64 view[2];

	KUNIT_EXPECT_EQ(test, -EINVAL, PTR_ERR(snapmod_create(&registers)));
	KUNIT_EXPECT_EQ(test, -ERANGE, add(s, 1));
	KUNIT_EXPECT_EQ(test, -ERANGE, add(s, SNAPMOD_MAX_REMOVABLE));
	KUNIT_EXPECT_EQ(test, -EINVAL, snapmod_add(s, 0, 1, NULL));
	KUNIT_EXPECT_EQ(test, -EFAULT, snapmod_add_words(s, 0, NULL, 2));
	KUNIT_EXPECT_EQ(test, -EOPNOTSUPP, snapmod_observe(s, 0, 1));
	KUNIT_EXPECT_EQ(test, -E2BIG, snapmod_batch(s, changes, 9));
	KUNIT_EXPECT_EQ(test, -ERANGE, snapmod_peek(s, 1, view, 2));
	KUNIT_EXPECT_EQ(test, -EMSGSIZE, snapmod_peek(s, 0, view, 1));
	KUNIT_EXPECT_EQ(test, -EFAULT, snapmod_peek(s, 0, NULL, 2));
	KUNIT_EXPECT_EQ(test, -EOPNOTSUPP, snapmod_peek(plain, 0, view, 2));

	local_irq_disable();
	scanned = snapmod_scan_range_words(s, 0, 1, view, 2);
	reduced = snapmod_reduce_range(s, 0, 1, SNAPMOD_FN_SUM, view, 2);
	local_irq_enable();
	KUNIT_EXPECT_EQ(test, -EOPNOTSUPP, scanned);
	KUNIT_EXPECT_EQ(test, -EOPNOTSUPP, reduced);
	KUNIT_EXPECT_EQ(test, 0, snapmod_peek(s, 0, view, 2));
	KUNIT_EXPECT_EQ(test, 0, view[0] | view[1]);
	KUNIT_EXPECT_EQ(test, 1, stats_of(s).refused);
}

static void attaching_takes_asking(struct kunit *test)
{
	struct snapmod_limits limits = { .any_algorithm = true };
	struct snapmod *s;

	KUNIT_ASSERT_EQ(test, 0, snapmod_publish(counter(test, 5000, 1, 1), "kunit_percpu", 0400));
	KUNIT_EXPECT_EQ(test, -EOPNOTSUPP, PTR_ERR(snapmod_attach("kernel.kunit_percpu", &limits)));
	limits = (struct snapmod_limits){ .scans_may_sleep = true };
	s = for_test(test, snapmod_attach("kernel.kunit_percpu", &limits));
	KUNIT_EXPECT_EQ(test, 0, snapmod_add(s, 0, 1, NULL));
}

struct intruder {
	struct snapmod *one, *two;	/* by their contexts */
	int cpu;
	u64 added, refused, wrong;
};

static void intrude(void *argument)
{
	struct intruder *in = argument;
	int err = add(in->one, 0);
	u64 words[2];

	in->added += !err;
	WRITE_ONCE(in->refused, in->refused + (err == -EBUSY));
	in->wrong += snapmod_peek(in->one, 0, words, 2) || words[1] != 7 * words[0];
	in->wrong += !!add(in->two, 0);
}

static int keep_intruding(void *argument)
{
	struct intruder *in = argument;

	while (!kthread_should_stop()) {
		smp_call_function_single(in->cpu, intrude, in, true);
		cond_resched();
	}
	return 0;
}

static void an_interrupt_needs_a_context_and_peeks_past_a_writer(struct kunit *test)
{
	struct intruder in = { counter(test, 1, 2, 1), counter(test, 1, 2, 2) };
	unsigned long end = jiffies + PATIENCE;
	struct task_struct *thread;
	u64 words[2], added = 0;

	if (num_online_cpus() < 2)
		kunit_skip(test, "needs two CPUs");
	in.cpu = cpumask_local_spread(0, NUMA_NO_NODE);
	KUNIT_ASSERT_EQ(test, 0, set_cpus_allowed_ptr(current, cpumask_of(in.cpu)));
	thread = kthread_run_on_cpu(keep_intruding, &in, cpumask_local_spread(1, NUMA_NO_NODE),
				    "kunit_intruder/%u");
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, thread);
	while (READ_ONCE(in.refused) < 100 && time_before(jiffies, end)) {
		added += !add(in.one, 0);
		add(in.two, 0);
		cond_resched();
	}
	kthread_stop(thread);

	KUNIT_EXPECT_GE(test, in.refused, 100);
	KUNIT_EXPECT_EQ(test, 0, in.wrong);
	KUNIT_EXPECT_EQ(test, in.refused, stats_of(in.one).refused);
	KUNIT_EXPECT_EQ(test, 0, stats_of(in.two).refused);
	KUNIT_EXPECT_EQ(test, 0, snapmod_scan_range_words(in.one, 0, 1, words, 2));
	KUNIT_EXPECT_EQ(test, added + in.added, words[0]);
}

static int probe(struct snapmod *s, unsigned int key, u32 flags)
{
	unsigned long irq_flags;
	char value[16];
	int number;

	sprintf(value, "%u", key);
	local_irq_save(irq_flags);
	number = snapmod_series(s, KEY(value), SNAPMOD_SERIES_ATOMIC | flags, NULL);
	local_irq_restore(irq_flags);
	return number;
}

/* Once the worker has refilled the reserve, if need be. */
static int probe_patiently(struct snapmod *s, unsigned int key)
{
	unsigned long end = jiffies + PATIENCE;
	int number;

	while ((number = probe(s, key, 0)) == -EAGAIN && time_before(jiffies, end))
		msleep(20);
	return number;
}

static void a_probe_adds_series_until_the_metric_is_full(struct kunit *test)
{
	struct snapmod *s = for_test(test, declare(test, SNAPMOD_PERCPU, 100, ""));
	char *wide = kunit_kzalloc(test, SNAPMOD_ATOMIC_VALUES_SIZE + 1, GFP_KERNEL);
	int i;

	KUNIT_ASSERT_NOT_NULL(test, wide);
	memset(wide, 'x', SNAPMOD_ATOMIC_VALUES_SIZE);
	KUNIT_EXPECT_EQ(test, -ENOENT, add(s, 99));
	KUNIT_EXPECT_EQ(test, -ENOENT, probe(s, 0, SNAPMOD_SERIES_EXISTING));
	KUNIT_EXPECT_EQ(test, -ENAMETOOLONG,
			snapmod_series(s, KEY(wide), SNAPMOD_SERIES_ATOMIC, NULL));
	KUNIT_EXPECT_EQ(test, 0, snapmod_series(s, KEY(wide + 1), SNAPMOD_SERIES_ATOMIC, NULL));
	KUNIT_EXPECT_EQ(test, 1, snapmod_series(s, KEY(wide), 0, NULL));
	for (i = 2; i < 100; i++) {
		KUNIT_ASSERT_EQ(test, i, probe_patiently(s, i));
		KUNIT_EXPECT_EQ(test, 0, add(s, i));
	}
	KUNIT_EXPECT_EQ(test, -ENOSPC, probe(s, 100, 0));
	KUNIT_EXPECT_EQ(test, 1, stats_of(s).full_lookups);
	KUNIT_EXPECT_EQ(test, 42, snapmod_series(s, KEY("42"), SNAPMOD_SERIES_EXISTING, NULL));
	KUNIT_EXPECT_EQ(test, -EOPNOTSUPP, probe(for_test(test, declare(test, 0, 2, "")), 0, 0));
}

static void the_overflow_series_takes_what_does_not_fit(struct kunit *test)
{
	const u32 flags = SNAPMOD_PERCPU | SNAPMOD_REMOVABLE;
	struct snapmod *s = for_test(test, declare(test, flags, 2, "x"));
	int overflow = snapmod_series(s, KEY("x"), SNAPMOD_SERIES_EXISTING, NULL);

	KUNIT_EXPECT_GE(test, overflow, 0);
	KUNIT_EXPECT_NE(test, overflow, probe(s, 1, 0));
	KUNIT_EXPECT_EQ(test, overflow, probe(s, 2, 0));
	KUNIT_EXPECT_EQ(test, overflow, snapmod_series(s, KEY("3"), 0, NULL));
	KUNIT_EXPECT_EQ(test, 2, stats_of(s).full_lookups);
	KUNIT_EXPECT_EQ(test, -EPERM, snapmod_remove_series(s, KEY("x"), NULL));
}

/* The worker is woken by an interrupt on this CPU, so the reserve runs dry while those are off. */
static void it_also_takes_what_cannot_be_added_just_now(struct kunit *test)
{
	struct snapmod *s = for_test(test, declare(test, SNAPMOD_PERCPU, 100, "x"));
	int overflow = snapmod_series(s, KEY("x"), SNAPMOD_SERIES_EXISTING, NULL);
	int number, key = 0;

	local_irq_disable();
	do {
		number = probe(s, key++, 0);
	} while (number >= 0 && number != overflow);
	local_irq_enable();
	KUNIT_EXPECT_EQ(test, overflow, number);
	KUNIT_EXPECT_EQ(test, 1, stats_of(s).busy_lookups);
	KUNIT_EXPECT_EQ(test, 0, stats_of(s).full_lookups);
}

static void check_removal(struct kunit *test, struct snapmod *s)
{
	u32 old = snapmod_series(s, KEY("old"), 0, NULL), new;
	struct snapmod_change changes[2] = { { .value = 1 }, { old, .value = 1 } };
	u64 words[2];

	KUNIT_EXPECT_EQ(test, 0, add(s, old));
	KUNIT_EXPECT_EQ(test, -ENOENT, add(s, 0));
	KUNIT_EXPECT_EQ(test, -ENOSPC, snapmod_series(s, KEY("new"), 0, NULL));
	KUNIT_EXPECT_EQ(test, 0, snapmod_remove_series(s, KEY("old"), NULL));
	KUNIT_EXPECT_EQ(test, -ENOENT, snapmod_remove_series(s, KEY("old"), NULL));
	new = snapmod_series(s, KEY("new"), 0, NULL);
	changes[0].index = new;
	KUNIT_EXPECT_EQ(test, -ESTALE, add(s, old));
	KUNIT_EXPECT_EQ(test, -ESTALE, snapmod_batch(s, changes, 2));
	KUNIT_EXPECT_EQ(test, -ESTALE, snapmod_scan_words(s, &old, 1, words, 2));
	KUNIT_EXPECT_EQ(test, -EOPNOTSUPP, snapmod_scan_range_words(s, 0, 1, words, 2));
	KUNIT_EXPECT_EQ(test, 0, snapmod_batch(s, changes, 1));
	KUNIT_EXPECT_EQ(test, 0, snapmod_reduce(s, &new, 1, SNAPMOD_FN_SUM, words, 2));
	KUNIT_EXPECT_MEMEQ(test, words, ((u64[]){ 1, 0 }), 16);
}

static void a_removed_series_leaves_nothing_to_the_next(struct kunit *test)
{
	const u32 flags = SNAPMOD_PERCPU | SNAPMOD_REMOVABLE;
	struct snapmod *s = for_test(test, declare(test, flags, 1, ""));
	u32 number;
	u64 words[2];

	check_removal(test, s);
	number = snapmod_series(s, KEY("new"), 0, NULL);
	KUNIT_EXPECT_EQ(test, 0, snapmod_peek(s, number, words, 2));
	KUNIT_EXPECT_EQ(test, 1, words[0]);
	KUNIT_EXPECT_EQ(test, -ESTALE, snapmod_peek(s, number - SNAPMOD_MAX_REMOVABLE, words, 2));
	KUNIT_EXPECT_EQ(test, 0, words[0]);
	s = for_test(test, declare(test, 0, 1, ""));
	KUNIT_EXPECT_EQ(test, -EOPNOTSUPP, snapmod_remove_series(s, KEY(""), NULL));
}

static void so_does_one_that_is_not_per_cpu(struct kunit *test)
{
	static const struct snapmod_metric gauge = {
		"kunit_gauge", SNAPMOD_GAUGE, SNAPMOD_REMOVABLE, 1, .keys = "key",
	};
	struct snapmod *s = for_test(test, snapmod_declare(&gauge, sizeof(gauge), NULL));
	u32 old = snapmod_series(s, KEY("old"), 0, NULL), new;
	u64 found;

	check_removal(test, for_test(test, declare(test, SNAPMOD_REMOVABLE, 1, "")));
	KUNIT_EXPECT_EQ(test, 0, snapmod_set(s, old, 5));
	KUNIT_EXPECT_EQ(test, 0, snapmod_remove_series(s, KEY("old"), NULL));
	new = snapmod_series(s, KEY("new"), 0, NULL);
	KUNIT_EXPECT_EQ(test, -ESTALE, snapmod_set(s, old, 6));
	KUNIT_EXPECT_EQ(test, -ESTALE, snapmod_cmpxchg(s, old, 0, 6, &found));
	KUNIT_EXPECT_EQ(test, 0, snapmod_add(s, new, 1, &found));
	KUNIT_EXPECT_EQ(test, 0, found);
}

/* KASAN would report a worker that outlived it. */
static void a_metric_can_end_while_its_workers_run(struct kunit *test)
{
	int i;

	for (i = 0; i < 20; i++) {
		struct snapmod *s = declare(test, SNAPMOD_PERCPU | SNAPMOD_REMOVABLE, 50, "");

		KUNIT_ASSERT_NOT_ERR_OR_NULL(test, s);
		KUNIT_EXPECT_GE(test, probe(s, 1, 0), 0);
		KUNIT_EXPECT_EQ(test, 0, snapmod_remove_series(s, KEY("1"), NULL));
		udelay(50 * i);
		snapmod_put(s);
	}
	synchronize_rcu();
}

static struct kunit_case cases[] = {
	KUNIT_CASE(peeks_and_scans_add_up_every_cpu),
	KUNIT_CASE(a_histogram_takes_observations),
	KUNIT_CASE(a_snapshot_may_be_larger_than_an_atomic_one),
	KUNIT_CASE(bad_calls_change_nothing),
	KUNIT_CASE(attaching_takes_asking),
	KUNIT_CASE_SLOW(an_interrupt_needs_a_context_and_peeks_past_a_writer),
	KUNIT_CASE(a_probe_adds_series_until_the_metric_is_full),
	KUNIT_CASE(the_overflow_series_takes_what_does_not_fit),
	KUNIT_CASE(it_also_takes_what_cannot_be_added_just_now),
	KUNIT_CASE(a_removed_series_leaves_nothing_to_the_next),
	KUNIT_CASE(so_does_one_that_is_not_per_cpu),
	KUNIT_CASE(a_metric_can_end_while_its_workers_run),
	{}
};

static struct kunit_suite suite = {
	.name = "snapmod_percpu",
	.test_cases = cases,
};

kunit_test_suite(suite);

MODULE_DESCRIPTION("KUnit tests of per-CPU counters, and of series that come and go");
MODULE_LICENSE("Dual MIT/GPL");
