// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The exported API on the epochs algorithm. */
#include <linux/module.h>
#include <linux/timer.h>

#include "kunit_objects.h"
#include "laps.h"

static struct snapmod_config config_of(u32 kind, u32 components, u32 words)
{
	return (struct snapmod_config){
		.kind = kind, .components = components, .words = words, .algorithm = SNAPMOD_EPOCHS,
	};
}

static struct snapmod *create(struct kunit *test, u32 kind, u32 components, u32 words)
{
	struct snapmod_config config = config_of(kind, components, words);

	return for_test(test, snapmod_create(&config));
}

/* Whether the first two components hold @wanted. */
static bool has_words(struct snapmod *s, const u64 *wanted, size_t size)
{
	u64 view[8];

	return !snapmod_scan_range_words(s, 0, 2, view, size / sizeof(*view)) &&
	       !memcmp(wanted, view, size);
}

#define HOLDS(s, ...) has_words(s, (u64[]){ __VA_ARGS__ }, sizeof((u64[]){ __VA_ARGS__ }))

static const struct snapmod_change transfer[] = {
	{ .index = 0, .value = -2 }, { .index = 1, .value = 2 },
};

static const struct snapmod_change set_and_add[] = {
	{ .index = 1, .op = SNAPMOD_CHANGE_SET, .value = 40 }, { .index = 1, .value = 2 },
};

static void use_registers(struct kunit *test, struct snapmod *s)
{
	u64 old;

	KUNIT_EXPECT_EQ(test, 0, snapmod_set(s, 0, 5));
	KUNIT_EXPECT_EQ(test, 0, snapmod_add(s, 0, 2, &old));
	KUNIT_EXPECT_EQ(test, 5, old);
	KUNIT_EXPECT_EQ(test, 0, snapmod_cmpxchg(s, 0, 5, 1, &old));
	KUNIT_EXPECT_EQ(test, 7, old);
	KUNIT_EXPECT_EQ(test, 0, snapmod_cmpxchg(s, 0, 7, 9, NULL));
	KUNIT_EXPECT_EQ(test, 0, snapmod_batch(s, set_and_add, 2));
	KUNIT_EXPECT_EQ(test, 0, snapmod_batch(s, transfer, 2));
	KUNIT_EXPECT_TRUE(test, HOLDS(s, 7, 44));
	KUNIT_EXPECT_EQ(test, 0, snapmod_reduce_range(s, 0, 2, SNAPMOD_FN_SUM, &old, 1));
	KUNIT_EXPECT_EQ(test, 51, old);
}

static void use_records(struct kunit *test, struct snapmod *s)
{
	const struct snapmod_pair pair = { 1, -4 };
	const s64 deltas[] = { 1, 1 };
	const u64 words[] = { 3, 9 };

	KUNIT_EXPECT_EQ(test, 0, snapmod_set_words(s, 0, words, 2));
	KUNIT_EXPECT_EQ(test, 0, snapmod_add_words(s, 0, deltas, 2));
	KUNIT_EXPECT_EQ(test, 0, snapmod_add_pairs(s, 0, &pair, 1));
	KUNIT_EXPECT_EQ(test, 0, snapmod_batch(s, set_and_add, 2));
	KUNIT_EXPECT_EQ(test, -EINVAL, snapmod_set(s, 0, 1));
	KUNIT_EXPECT_TRUE(test, HOLDS(s, 4, 6, 42, 0));
}

static void registers_and_records(struct kunit *test)
{
	struct snapmod *registers = create(test, SNAPMOD_KIND_REGISTER, 2, 1);
	struct snapmod *records = create(test, SNAPMOD_KIND_RECORD, 2, 2);

	use_registers(test, registers);
	use_registers(test, for_test(test, snapmod_open_writer(registers)));
	use_records(test, records);
	use_records(test, for_test(test, snapmod_open_writer(records)));
}

static void counters_and_histograms(struct kunit *test)
{
	struct snapmod_config config = config_of(SNAPMOD_KIND_HISTOGRAM, 2, 0);
	struct snapmod *s = create(test, SNAPMOD_KIND_COUNTER, 2, 2);
	struct snapmod *writer = for_test(test, snapmod_open_writer(s));
	const struct snapmod_pair pair = { 1, -4 };
	const s64 deltas[] = { 3, 9 }, bound = 5;

	for_test(test, snapmod_open_writer(s));
	KUNIT_EXPECT_EQ(test, 0, snapmod_add_words(s, 0, deltas, 2));
	KUNIT_EXPECT_EQ(test, 0, snapmod_add_pairs(writer, 0, &pair, 1));
	KUNIT_EXPECT_EQ(test, 0, snapmod_batch(writer, transfer, 2));
	KUNIT_EXPECT_EQ(test, -EINVAL, snapmod_batch(s, set_and_add, 2));
	KUNIT_EXPECT_EQ(test, -EOPNOTSUPP, snapmod_set_words(s, 0, (const u64 *)deltas, 2));
	KUNIT_EXPECT_TRUE(test, HOLDS(s, 1, 5, 2, 0));

	s = for_test(test, snapmod_create_histogram(&config, &bound, 1));
	KUNIT_EXPECT_EQ(test, 0, snapmod_observe(s, 0, 5));
	KUNIT_EXPECT_EQ(test, 0, snapmod_observe(s, 0, 6));
	KUNIT_EXPECT_EQ(test, 0, snapmod_batch(s, transfer, 2));
	KUNIT_EXPECT_TRUE(test, HOLDS(s, 0, 11, 1, 1, 2, 0, 0, 0));
}

static void errors_change_nothing(struct kunit *test)
{
	const struct snapmod_change bad_index[] = { { .value = 1 }, { .index = 2 } };
	const struct snapmod_change bad_word[] = { { .value = 1 }, { .word = 1 } };
	const struct snapmod_change bad_op[] = { { .value = 1 }, { .op = 2 } };
	struct snapmod_config config = config_of(SNAPMOD_KIND_ACTIVE_SET, 2, 0);
	struct snapmod *s = create(test, SNAPMOD_KIND_REGISTER, 2, 1);

	KUNIT_EXPECT_EQ(test, -ERANGE, snapmod_batch(s, bad_index, 2));
	KUNIT_EXPECT_EQ(test, -ERANGE, snapmod_batch(s, bad_word, 2));
	KUNIT_EXPECT_EQ(test, -EINVAL, snapmod_batch(s, bad_op, 2));
	KUNIT_EXPECT_EQ(test, -E2BIG, snapmod_batch(s, transfer, SNAPMOD_MAX_BATCH + 1));
	KUNIT_EXPECT_EQ(test, -E2BIG, snapmod_batch(s, transfer, (1UL << 32) + 1));
	KUNIT_EXPECT_EQ(test, -EFAULT, snapmod_batch(s, NULL, 1));
	KUNIT_EXPECT_TRUE(test, HOLDS(s, 0, 0));

	KUNIT_EXPECT_EQ(test, -EOPNOTSUPP, PTR_ERR(snapmod_create(&config)));
	config = config_of(SNAPMOD_KIND_REGISTER, 1, 1);
	config.max_scan = SNAPMOD_KERNEL_MAX_SCAN + 1;
	KUNIT_EXPECT_EQ(test, -E2BIG, PTR_ERR(snapmod_create(&config)));

	config = (struct snapmod_config){ .components = 2 };
	s = for_test(test, snapmod_create(&config));
	KUNIT_EXPECT_EQ(test, -EOPNOTSUPP, snapmod_batch(s, transfer, 2));
	KUNIT_EXPECT_EQ(test, -EOPNOTSUPP, PTR_ERR(snapmod_open_writer(s)));
	KUNIT_EXPECT_TRUE(test, HOLDS(s, 0, 0));
}

static void it_is_listed_only_on_request(struct kunit *test)
{
	struct snapmod_algorithm_info info;
	u32 number;

	for (number = 0; !snapmod_algorithm(number, &info); number++)
		KUNIT_EXPECT_STRNEQ(test, SNAPMOD_EPOCHS, info.name);
	KUNIT_EXPECT_EQ(test, 0, snapmod_algorithm_with(1, SNAPMOD_ALL_ALGORITHMS, &info));
	KUNIT_EXPECT_STREQ(test, SNAPMOD_EPOCHS, info.name);
	KUNIT_EXPECT_EQ(test, -EINVAL, snapmod_algorithm_with(0, 2, &info));
}

static void a_writer_keeps_others_out_until_it_is_put(struct kunit *test)
{
	struct snapmod *s = create(test, SNAPMOD_KIND_REGISTER, 2, 1);
	struct snapmod *writer = for_test(test, snapmod_open_writer(s));

	KUNIT_EXPECT_EQ(test, -EBUSY, PTR_ERR(snapmod_open_writer(s)));
	KUNIT_EXPECT_EQ(test, -EBUSY, PTR_ERR(snapmod_open_writer(writer)));
	KUNIT_EXPECT_EQ(test, -EBUSY, snapmod_set(s, 0, 1));
	KUNIT_EXPECT_EQ(test, -EBUSY, snapmod_add(s, 0, 1, NULL));
	KUNIT_EXPECT_EQ(test, -EBUSY, snapmod_cmpxchg(s, 0, 0, 1, NULL));
	KUNIT_EXPECT_EQ(test, -EBUSY, snapmod_batch(s, transfer, 2));
	KUNIT_EXPECT_TRUE(test, HOLDS(s, 0, 0));
	kunit_release_action(test, put, writer);
	KUNIT_EXPECT_EQ(test, 0, snapmod_set(s, 0, 3));

	writer = for_test(test, snapmod_open_writer(s));
	kunit_release_action(test, put, s);
	KUNIT_EXPECT_EQ(test, 0, snapmod_batch(writer, transfer, 2));
	KUNIT_EXPECT_TRUE(test, HOLDS(writer, 1, 2));
}

static void a_writer_pins_the_owner_only_if_its_source_does(struct kunit *test)
{
	struct snapmod_config config = config_of(SNAPMOD_KIND_REGISTER, 2, 1);
	struct snapmod_callbacks callbacks = { .owner = THIS_MODULE };
	struct snapmod *s = for_test(test, snapmod_create_with(&config, &callbacks));
	struct snapmod_limits any = { .any_algorithm = true };
	int pins = module_refcount(THIS_MODULE);
	struct snapmod *writer, *attached;

	writer = for_test(test, snapmod_open_writer(s));
	KUNIT_EXPECT_EQ(test, -EBUSY, PTR_ERR(snapmod_open_writer(s)));
	KUNIT_EXPECT_EQ(test, pins, module_refcount(THIS_MODULE));
	kunit_release_action(test, put, writer);
	KUNIT_EXPECT_EQ(test, pins, module_refcount(THIS_MODULE));

	KUNIT_ASSERT_EQ(test, 0, snapmod_publish(s, "kunit", 0444));
	attached = for_test(test, snapmod_attach("kernel.kunit", &any));
	writer = for_test(test, snapmod_open_writer(attached));
	KUNIT_EXPECT_EQ(test, -EBUSY, PTR_ERR(snapmod_open_writer(attached)));
	kunit_release_action(test, put, attached);
	KUNIT_EXPECT_EQ(test, pins + 1, module_refcount(THIS_MODULE));
	kunit_release_action(test, put, writer);
	KUNIT_EXPECT_EQ(test, pins, module_refcount(THIS_MODULE));
}

struct interrupter {
	struct timer_list timer;
	struct runner runner;
	u32 results[LAP_RESULTS];
};

static void interrupt(struct timer_list *timer)
{
	struct interrupter *interrupter = container_of(timer, struct interrupter, timer);
	u32 *count = &interrupter->results[runner_add_to_total(&interrupter->runner)];

	WRITE_ONCE(*count, *count + 1);
	interrupter->results[LAP_TORN] += runner_scan(&interrupter->runner) != LAP_GOOD;
}

static void an_interrupt_of_a_writer_is_refused_but_can_scan(struct kunit *test)
{
	struct interrupter *interrupter = kunit_kzalloc(test, sizeof(*interrupter), GFP_KERNEL);
	struct runner *runner = kunit_kzalloc(test, sizeof(*runner), GFP_KERNEL);
	struct snapmod *s = create(test, SNAPMOD_KIND_RECORD, LAP_COMPONENTS, LAP_WORDS);
	struct snapmod *writer = for_test(test, snapmod_open_writer(s));
	unsigned long end = jiffies + 200 * HZ;
	u64 adds = 0, total[LAP_WORDS];

	KUNIT_ASSERT_TRUE(test, interrupter && runner);
	runner_init(runner, writer, LAP_EPOCHS | SNAPMOD_KIND_RECORD, 0);
	runner_init(&interrupter->runner, writer, runner->flavour, 1);
	timer_setup(&interrupter->timer, interrupt, TIMER_PINNED);
	/* On another CPU the timer would be a second writer, and not an interrupt. */
	migrate_disable();
	while (READ_ONCE(interrupter->results[LAP_BUSY]) < 20 && time_before(jiffies, end)) {
		if (!timer_pending(&interrupter->timer))
			mod_timer(&interrupter->timer, jiffies);
		adds += runner_add_to_total(runner) == LAP_GOOD;
		cond_resched();
	}
	timer_delete_sync(&interrupter->timer);
	migrate_enable();

	KUNIT_EXPECT_GE(test, interrupter->results[LAP_BUSY], 20);
	KUNIT_EXPECT_EQ(test, 0, interrupter->results[LAP_ERROR] + interrupter->results[LAP_TORN]);
	KUNIT_EXPECT_EQ(test, 0, snapmod_scan_range_words(s, LAP_TOTAL, 1, total, LAP_WORDS));
	KUNIT_EXPECT_EQ(test, adds + interrupter->results[LAP_GOOD], total[0]);
}

static void attach_takes_one_writer_only_on_request(struct kunit *test)
{
	struct snapmod_limits any = { .any_algorithm = true }, few_rows = { .rows = 1 };
	struct snapmod_limits short_scans = { .scan_words = 99, .any_algorithm = true };
	u32 kinds[] = { SNAPMOD_KIND_REGISTER, SNAPMOD_KIND_RECORD, SNAPMOD_KIND_COUNTER };
	size_t i;

	for (i = 0; i < ARRAY_SIZE(kinds); i++) {
		struct snapmod *s = create(test, kinds[i], 100, 1), *attached;
		bool counter = kinds[i] == SNAPMOD_KIND_COUNTER;

		KUNIT_ASSERT_EQ(test, 0, snapmod_publish(s, "kunit", 0444));
		KUNIT_EXPECT_EQ(test, counter ? -E2BIG : -EOPNOTSUPP,
				PTR_ERR(snapmod_attach("kernel.kunit", &few_rows)));
		KUNIT_EXPECT_EQ(test, -E2BIG,
				PTR_ERR(snapmod_attach("kernel.kunit", &short_scans)));
		attached = for_test(test, snapmod_attach("kernel.kunit", counter ? NULL : &any));
		KUNIT_EXPECT_EQ(test, 0, snapmod_batch(attached, transfer, 2));
		KUNIT_EXPECT_TRUE(test, HOLDS(s, -2, 2));
		kunit_release_action(test, put, s);
	}
}

static struct kunit_case cases[] = {
	KUNIT_CASE(registers_and_records),
	KUNIT_CASE(counters_and_histograms),
	KUNIT_CASE(errors_change_nothing),
	KUNIT_CASE(it_is_listed_only_on_request),
	KUNIT_CASE(a_writer_keeps_others_out_until_it_is_put),
	KUNIT_CASE(a_writer_pins_the_owner_only_if_its_source_does),
	KUNIT_CASE(attach_takes_one_writer_only_on_request),
	KUNIT_CASE_SLOW(an_interrupt_of_a_writer_is_refused_but_can_scan),
	{}
};

static struct kunit_suite suite = {
	.name = "snapmod_epochs",
	.test_cases = cases,
};

kunit_test_suite(suite);

MODULE_DESCRIPTION("KUnit tests of snapmod's epochs algorithm");
MODULE_LICENSE("Dual MIT/GPL");
