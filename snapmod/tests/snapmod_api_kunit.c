// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The exported API. */
#include <linux/kthread.h>
#include <linux/module.h>

#include "kunit_objects.h"
#include "laps.h"

static struct snapmod *create(struct kunit *test, u32 kind, u32 components)
{
	struct snapmod_config config = { .kind = kind, .components = components };

	return for_test(test, snapmod_create(&config));
}

static void updates_and_scans(struct kunit *test)
{
	struct snapmod *s = create(test, SNAPMOD_KIND_REGISTER, 3);
	u64 view[3], old, expected[] = { 9, 0, 9 };
	u32 indices[] = { 2, 0, 2 };

	KUNIT_EXPECT_EQ(test, 0, snapmod_set(s, 2, 5));
	KUNIT_EXPECT_EQ(test, 0, snapmod_add(s, 2, 2, &old));
	KUNIT_EXPECT_EQ(test, 5, old);
	KUNIT_EXPECT_EQ(test, 0, snapmod_cmpxchg(s, 2, 5, 1, &old));
	KUNIT_EXPECT_EQ(test, 7, old);
	KUNIT_EXPECT_EQ(test, 0, snapmod_cmpxchg(s, 2, 7, 9, NULL));
	KUNIT_EXPECT_EQ(test, 0, snapmod_scan(s, indices, 3, view));
	KUNIT_EXPECT_MEMEQ(test, expected, view, sizeof(view));

	KUNIT_EXPECT_EQ(test, -ERANGE, snapmod_set(s, 3, 1));
	KUNIT_EXPECT_EQ(test, -ERANGE, snapmod_scan_range(s, 1, 3, view));
	KUNIT_EXPECT_EQ(test, -E2BIG, snapmod_scan_range(s, 0, 1UL << 32, view));
	KUNIT_EXPECT_EQ(test, -EFAULT, snapmod_scan(s, NULL, 1, view));
	KUNIT_EXPECT_EQ(test, -EOPNOTSUPP, snapmod_join(s, 0));
}

static void records_counters_and_histograms(struct kunit *test)
{
	struct snapmod_config config = { .kind = SNAPMOD_KIND_RECORD, .components = 2 };
	struct snapmod *record = for_test(test, snapmod_create_fields(&config, "a,b")), *s;
	const struct snapmod_pair pairs[] = { { 1, -4 }, { 2, 1 } };
	const u64 words[] = { 3, 9 }, counted[] = { 3, 5 }, observed[] = { 2, 11, 1, 1 };
	const s64 deltas[] = { 3, 9 }, bounds[] = { 5, 5 };
	char text[SNAPMOD_TEXT_SIZE];
	u64 view[4];

	KUNIT_EXPECT_EQ(test, 0, snapmod_set_words(record, 1, words, 2));
	KUNIT_EXPECT_EQ(test, -EINVAL, snapmod_set_words(record, 1, counted, 1));
	KUNIT_EXPECT_EQ(test, -EINVAL, snapmod_scan_range(record, 0, 1, view));
	KUNIT_EXPECT_EQ(test, -EMSGSIZE, snapmod_scan_range_words(record, 0, 2, view, 3));
	KUNIT_EXPECT_EQ(test, 0, snapmod_reduce_range(record, 0, 2, SNAPMOD_FN_MAX, view, 2));
	KUNIT_EXPECT_MEMEQ(test, words, view, sizeof(words));
	KUNIT_EXPECT_EQ(test, 0, snapmod_field(record, 1, text));
	KUNIT_EXPECT_STREQ(test, "b", text);

	config.kind = SNAPMOD_KIND_COUNTER;
	s = for_test(test, snapmod_create_fields(&config, "a,b"));
	KUNIT_EXPECT_EQ(test, 0, snapmod_add_words(s, 0, deltas, 2));
	KUNIT_EXPECT_EQ(test, 0, snapmod_add_pairs(s, 0, pairs, 1));
	KUNIT_EXPECT_EQ(test, -ERANGE, snapmod_add_pairs(s, 0, pairs, 2));
	KUNIT_EXPECT_EQ(test, -EOPNOTSUPP, snapmod_set_words(s, 0, words, 2));
	KUNIT_EXPECT_EQ(test, 0, snapmod_scan_range_words(s, 0, 1, view, 2));
	KUNIT_EXPECT_MEMEQ(test, counted, view, sizeof(counted));

	config.kind = SNAPMOD_KIND_HISTOGRAM;
	KUNIT_EXPECT_EQ(test, -EDOM, PTR_ERR(snapmod_create_histogram(&config, bounds, 2)));
	s = for_test(test, snapmod_create_histogram(&config, bounds, 1));
	KUNIT_EXPECT_EQ(test, 0, snapmod_observe(s, 0, 5));
	KUNIT_EXPECT_EQ(test, 0, snapmod_observe(s, 1, 6));
	KUNIT_EXPECT_EQ(test, 0, snapmod_reduce_range(s, 0, 2, SNAPMOD_FN_SUM, view, 4));
	KUNIT_EXPECT_MEMEQ(test, observed, view, sizeof(observed));
}

static void null_arguments_are_refused(struct kunit *test)
{
	struct snapmod_config config = { .kind = SNAPMOD_KIND_HISTOGRAM, .components = 1 };
	struct snapmod *s = create(test, SNAPMOD_KIND_REGISTER, 1);
	struct snapmod_callbacks callbacks = {};
	const s64 bound = 5;
	const u32 index = 0;

	KUNIT_EXPECT_EQ(test, -EFAULT, snapmod_fold(s, &index, 1, NULL, NULL));
	KUNIT_EXPECT_EQ(test, -EFAULT, snapmod_fold_range(s, 0, 1, NULL, NULL));
	KUNIT_EXPECT_EQ(test, -EFAULT, snapmod_reduce(s, &index, 1, SNAPMOD_FN_SUM, NULL, 1));
	KUNIT_EXPECT_EQ(test, -EFAULT, snapmod_reduce_range(s, 0, 1, SNAPMOD_FN_SUM, NULL, 1));
	KUNIT_EXPECT_EQ(test, -EFAULT, snapmod_scan_range(s, 0, 1, NULL));
	KUNIT_EXPECT_EQ(test, -EFAULT, snapmod_set_words(s, 0, NULL, 1));

	KUNIT_EXPECT_EQ(test, -EFAULT, PTR_ERR(snapmod_create(NULL)));
	KUNIT_EXPECT_EQ(test, -EFAULT, PTR_ERR(snapmod_create_fields(NULL, "a")));
	KUNIT_EXPECT_EQ(test, -EFAULT, PTR_ERR(snapmod_create_with(NULL, &callbacks)));
	KUNIT_EXPECT_EQ(test, -EFAULT, PTR_ERR(snapmod_create_with(&config, NULL)));
	KUNIT_EXPECT_EQ(test, -EFAULT, PTR_ERR(snapmod_create_histogram(NULL, &bound, 1)));
	KUNIT_EXPECT_EQ(test, -EFAULT, PTR_ERR(snapmod_create_histogram(&config, NULL, 1)));

	s = for_test(test, snapmod_create_histogram(&config, &bound, 1));
	KUNIT_EXPECT_EQ(test, -EFAULT, snapmod_bounds(s, NULL, 1));
	s = create(test, SNAPMOD_KIND_ACTIVE_SET, 1);
	KUNIT_EXPECT_EQ(test, -EFAULT, snapmod_members(s, NULL, 1));
}

struct nest {
	struct snapmod *s;
	int depth, added;
};

static void go_deeper(void *state, u32 index, const u64 *words)
{
	struct nest *nest = state;
	u64 before = *words;

	nest->depth++;
	nest->added += !snapmod_add(nest->s, 0, 1, NULL);
	if (snapmod_fold_range(nest->s, 0, 1, go_deeper, nest) == -EBUSY)
		nest->depth *= 10;
	/* A deeper call must not have used this one's view. */
	nest->added += 100 * (*words != before);
}

static const struct snapmod_config built_in_objects[] = {
	{ .kind = SNAPMOD_KIND_COUNTER, .components = 8, .algorithm = SNAPMOD_DEFAULT_ALGORITHM },
	{ .kind = SNAPMOD_KIND_COUNTER, .components = 8, .algorithm = SNAPMOD_EPOCHS },
	{ .kind = SNAPMOD_KIND_REGISTER, .components = 8, .algorithm = SNAPMOD_EPOCHS },
};

static void describe(const struct snapmod_config *config, char *text)
{
	snprintf(text, KUNIT_PARAM_DESC_SIZE, "%s %s", config->algorithm,
		 config->kind == SNAPMOD_KIND_COUNTER ? "counter" : "registers");
}

KUNIT_ARRAY_PARAM(built_in, built_in_objects, describe);

static void calls_nest_to_the_limit(struct kunit *test)
{
	struct nest nest = { .s = for_test(test, snapmod_create(test->param_value)) };
	u64 value;

	KUNIT_EXPECT_EQ(test, 0, snapmod_fold_range(nest.s, 0, 1, go_deeper, &nest));
	KUNIT_EXPECT_EQ(test, 10 * SNAPMOD_MAX_DEPTH, nest.depth);
	KUNIT_EXPECT_EQ(test, SNAPMOD_MAX_DEPTH - 1, nest.added);
	KUNIT_EXPECT_EQ(test, 0, snapmod_scan_range(nest.s, 0, 1, &value));
	KUNIT_EXPECT_EQ(test, SNAPMOD_MAX_DEPTH - 1, value);
}

static void kernel_limits(struct kunit *test)
{
	struct snapmod_config config = { .components = 1, .max_scan = SNAPMOD_KERNEL_MAX_SCAN + 1 };
	struct snapmod_info info;

	KUNIT_EXPECT_EQ(test, -E2BIG, PTR_ERR(snapmod_create(&config)));
	snapmod_info(create(test, SNAPMOD_KIND_REGISTER, 100000), &info);
	KUNIT_EXPECT_EQ(test, SNAPMOD_KERNEL_DEFAULT_SCAN, info.config.max_scan);
	KUNIT_EXPECT_EQ(test, SNAPMOD_KERNEL_DEFAULT_SCANNERS, info.config.max_scanners);
	KUNIT_EXPECT_EQ(test, nr_cpu_ids * SNAPMOD_MAX_DEPTH, info.slots);
}

static void publish_and_attach(struct kunit *test)
{
	struct snapmod *s = create(test, SNAPMOD_KIND_REGISTER, 100), *attached;
	struct snapmod *other = create(test, SNAPMOD_KIND_REGISTER, 1);
	struct snapmod_limits short_scans = { .scan_words = 99 }, one_scanner = { .scanners = 1 };
	u64 value;

	KUNIT_EXPECT_EQ(test, -EINVAL, snapmod_publish(s, "a/b", 0444));
	KUNIT_EXPECT_EQ(test, -EINVAL, snapmod_publish(s, "kunit", 04444));
	KUNIT_ASSERT_EQ(test, 0, snapmod_publish(s, "kunit", 0444));
	KUNIT_EXPECT_EQ(test, -EBUSY, snapmod_publish(s, "again", 0444));
	KUNIT_EXPECT_EQ(test, -EEXIST, snapmod_publish(other, "kunit", 0444));
	KUNIT_EXPECT_EQ(test, -E2BIG, PTR_ERR(snapmod_attach("kernel.kunit", &short_scans)));
	KUNIT_EXPECT_EQ(test, -E2BIG, PTR_ERR(snapmod_attach("kernel.kunit", &one_scanner)));

	attached = for_test(test, snapmod_attach("kernel.kunit", NULL));
	KUNIT_EXPECT_EQ(test, 0, snapmod_set(s, 99, 4));
	kunit_release_action(test, put, s);
	KUNIT_EXPECT_EQ(test, -ENOENT, PTR_ERR(snapmod_attach("kernel.kunit", NULL)));
	KUNIT_EXPECT_EQ(test, 0, snapmod_scan_range(attached, 99, 1, &value));
	KUNIT_EXPECT_EQ(test, 4, value);
}

static void attach_limits_its_memory(struct kunit *test)
{
	struct snapmod_limits enough = { .row_words = SNAPMOD_KERNEL_DEFAULT_ROW_WORDS + 1 };
	struct snapmod *s = create(test, SNAPMOD_KIND_COUNTER, enough.row_words);

	KUNIT_ASSERT_EQ(test, 0, snapmod_publish(s, "kunit", 0444));
	KUNIT_EXPECT_EQ(test, -E2BIG, PTR_ERR(snapmod_attach("kernel.kunit", NULL)));
	for_test(test, snapmod_attach("kernel.kunit", &enough));
}

static void active_set(struct kunit *test)
{
	struct snapmod *s = create(test, SNAPMOD_KIND_ACTIVE_SET, 128);
	u64 members[2], expected[] = { 0, BIT_ULL(63) };

	KUNIT_EXPECT_EQ(test, 0, snapmod_join(s, 0));
	KUNIT_EXPECT_EQ(test, 0, snapmod_join(s, 127));
	KUNIT_EXPECT_EQ(test, -EBUSY, snapmod_join(s, 127));
	KUNIT_EXPECT_EQ(test, 0, snapmod_leave(s, 0));
	KUNIT_EXPECT_EQ(test, -ENOENT, snapmod_leave(s, 0));
	KUNIT_EXPECT_EQ(test, 0, snapmod_members(s, members, 2));
	KUNIT_EXPECT_MEMEQ(test, expected, members, sizeof(members));
}

static int write_laps(void *runner)
{
	while (!kthread_should_stop()) {
		runner_step(runner);
		cond_resched();
	}
	return 0;
}

static void a_writer_helps_a_scanner(struct kunit *test)
{
	struct snapmod *s = create(test, SNAPMOD_KIND_REGISTER, LAP_COMPONENTS);
	struct runner *runners = kunit_kcalloc(test, 2, sizeof(*runners), GFP_KERNEL);
	unsigned long end = jiffies + 200 * HZ;
	struct task_struct *writer;
	struct snapmod_info info;
	int i, faults = 0;

	KUNIT_ASSERT_NOT_NULL(test, runners);
	runner_init(&runners[0], s, SNAPMOD_KIND_REGISTER, 0);
	runner_init(&runners[1], s, SNAPMOD_KIND_REGISTER, 1);
	if (num_online_cpus() < 2)
		kunit_skip(test, "needs two CPUs");
	writer = kthread_run(write_laps, &runners[1], "snapmod_writer");
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, writer);
	do {
		for (i = 0; i < 100; i++)
			faults += runner_scan(&runners[0]);
		cond_resched();
		snapmod_info(s, &info);
	} while (!faults && info.stats.helped < 20 && time_before(jiffies, end));
	kthread_stop(writer);

	KUNIT_EXPECT_EQ(test, 0, faults);
	KUNIT_EXPECT_GE(test, info.stats.helped, 20);
	KUNIT_EXPECT_LE(test, info.stats.max_rounds, 2);
}

static void the_largest_scan(struct kunit *test)
{
	struct snapmod_config config = {
		.components = SNAPMOD_KERNEL_MAX_SCAN,
		.max_scan = SNAPMOD_KERNEL_MAX_SCAN,
	};
	struct snapmod *s = for_test(test, snapmod_create(&config));
	u64 *view = kunit_kcalloc(test, config.max_scan, sizeof(*view), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, view);
	KUNIT_EXPECT_EQ(test, 0, snapmod_set(s, config.max_scan - 1, 7));
	KUNIT_EXPECT_EQ(test, 0, snapmod_scan_range(s, 0, config.max_scan, view));
	KUNIT_EXPECT_EQ(test, 7, view[config.max_scan - 1]);
}

static void each_allocation_fails_in_turn(struct kunit *test)
{
	const struct snapmod_config *config = test->param_value;
	struct snapmod_limits limits = { .any_algorithm = true };
	unsigned int nth, refusals = 0;
	bool injected = true;

	for (nth = 1; injected; nth++) {
		struct snapmod *s, *attached = NULL, *writer = NULL;
		int err;

		fail_allocation(nth);
		s = snapmod_create(config);
		err = PTR_ERR_OR_ZERO(s) ?: snapmod_publish(s, "kunit", 0444);
		if (!err) {
			attached = snapmod_attach("kernel.kunit", &limits);
			err = PTR_ERR_OR_ZERO(attached) ?: snapmod_add(attached, 0, 1, NULL);
		}
		if (!err && !strcmp(config->algorithm, SNAPMOD_EPOCHS)) {
			writer = snapmod_open_writer(s);
			err = PTR_ERR_OR_ZERO(writer) ?: snapmod_add(writer, 0, 1, NULL);
		}
		injected = fail_allocation(0);
		snapmod_put(writer);
		snapmod_put(attached);
		snapmod_put(s);
		KUNIT_ASSERT_TRUE(test, !err || (injected && err == -ENOMEM));
		refusals += !!err;
	}
	if (!refusals)
		kunit_skip(test, "needs fault injection that includes sleeping allocations");
	KUNIT_EXPECT_GT(test, refusals, nr_cpu_ids * SNAPMOD_MAX_DEPTH);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(updates_and_scans),
	KUNIT_CASE(records_counters_and_histograms),
	KUNIT_CASE(null_arguments_are_refused),
	KUNIT_CASE_PARAM(calls_nest_to_the_limit, built_in_gen_params),
	KUNIT_CASE(kernel_limits),
	KUNIT_CASE(publish_and_attach),
	KUNIT_CASE(attach_limits_its_memory),
	KUNIT_CASE(active_set),
	KUNIT_CASE(the_largest_scan),
	KUNIT_CASE_PARAM(each_allocation_fails_in_turn, built_in_gen_params),
	KUNIT_CASE_SLOW(a_writer_helps_a_scanner),
	{}
};

static struct kunit_suite suite = {
	.name = "snapmod_api",
	.test_cases = cases,
};

kunit_test_suite(suite);

MODULE_DESCRIPTION("KUnit tests of snapmod's exported API");
MODULE_LICENSE("Dual MIT/GPL");
