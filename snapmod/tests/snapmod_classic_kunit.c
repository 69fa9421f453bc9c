// SPDX-License-Identifier: GPL-2.0 OR MIT
/* One suite for every algorithm that is loaded, and the callbacks that some of them take. */
#include <linux/fs.h>
#include <linux/kthread.h>
#include <linux/module.h>

#include "kunit_objects.h"

#define SIZE		6
#define ALGORITHMS	15

static const void *next_algorithm(const void *previous, char *description)
{
	static struct snapmod_algorithm_info info;
	static u32 number;

	number = previous ? number + 1 : 0;
	if (snapmod_algorithm(number, &info))
		return NULL;
	strscpy(description, info.name, KUNIT_PARAM_DESC_SIZE);
	return &info;
}

static struct snapmod_config config_for(const char *algorithm)
{
	struct snapmod_config config = { .components = SIZE };

	strscpy(config.algorithm, algorithm, sizeof(config.algorithm));
	return config;
}

static void all_are_there(struct kunit *test)
{
	struct snapmod_config unknown = config_for("afek");
	struct snapmod_algorithm_info info;

	KUNIT_EXPECT_EQ(test, 0, snapmod_algorithm(ALGORITHMS - 1, &info));
	KUNIT_EXPECT_EQ(test, -ENOENT, snapmod_algorithm(ALGORITHMS, &info));
	KUNIT_EXPECT_EQ(test, -ENOPKG, PTR_ERR(snapmod_create(&unknown)));
}

static void check_members(struct kunit *test, struct snapmod *s)
{
	u64 members;
	int i;

	KUNIT_EXPECT_EQ(test, 0, snapmod_join(s, 2));
	KUNIT_EXPECT_EQ(test, -EBUSY, snapmod_join(s, 2));
	for (i = 0; i < 100; i++) {
		KUNIT_EXPECT_EQ(test, 0, snapmod_join(s, 5) ?: snapmod_members(s, &members, 1));
		KUNIT_EXPECT_EQ(test, BIT(2) | BIT(5), members);
		KUNIT_EXPECT_EQ(test, 0, snapmod_leave(s, 5) ?: snapmod_members(s, &members, 1));
		KUNIT_EXPECT_EQ(test, BIT(2), members);
	}
	KUNIT_EXPECT_EQ(test, -EOPNOTSUPP, snapmod_set(s, 0, 1));
}

static void calls_mean_the_same(struct kunit *test)
{
	const struct snapmod_algorithm_info *algorithm = test->param_value;
	struct snapmod_config config = config_for(algorithm->name);
	struct snapmod *s = for_test(test, snapmod_create(&config));
	int adds = algorithm->features & SNAPMOD_FEAT_ADDS ? 0 : -EOPNOTSUPP;
	u64 view[3], old = 0, expected[] = { 9, 0, 9 };
	u32 indices[] = { 5, 0, 5 };
	int err;

	if (algorithm->features & SNAPMOD_FEAT_ACTIVE_SET)
		return check_members(test, s);
	KUNIT_EXPECT_EQ(test, 0, snapmod_set(s, 1, 30));
	KUNIT_EXPECT_EQ(test, 0, snapmod_set(s, 5, adds ? 9 : 5));
	KUNIT_EXPECT_EQ(test, adds, snapmod_add(s, 5, 2, &old));
	KUNIT_EXPECT_EQ(test, adds, snapmod_cmpxchg(s, 5, 5, 1, NULL));
	KUNIT_EXPECT_EQ(test, adds, snapmod_cmpxchg(s, 5, 7, 9, NULL));
	KUNIT_EXPECT_EQ(test, adds ? 0 : 5, old);
	KUNIT_EXPECT_EQ(test, 0, snapmod_scan(s, indices, 3, view));
	KUNIT_EXPECT_MEMEQ(test, expected, view, sizeof(view));
	KUNIT_EXPECT_EQ(test, 0, snapmod_scan(s, NULL, 0, NULL));
	KUNIT_EXPECT_EQ(test, 0, snapmod_reduce_range(s, 0, SIZE, SNAPMOD_FN_SUM, view, 1));
	KUNIT_EXPECT_EQ(test, 39, view[0]);
	KUNIT_EXPECT_EQ(test, -ERANGE, snapmod_set(s, SIZE, 1));
	KUNIT_EXPECT_EQ(test, -ERANGE, snapmod_scan_range(s, SIZE, 1, view));

	preempt_disable();
	err = snapmod_set(s, 0, 1);
	preempt_enable();
	KUNIT_EXPECT_EQ(test, algorithm->features & SNAPMOD_FEAT_EVERY_KIND ? 0 : -EOPNOTSUPP, err);
}

static void ignore_component(void *state, u32 index, const u64 *words)
{
}

static void an_rcu_section_is_atomic_context(struct kunit *test)
{
	const struct snapmod_algorithm_info *algorithm = test->param_value;
	int expected = algorithm->features & SNAPMOD_FEAT_EVERY_KIND ? 0 : -EOPNOTSUPP;
	struct snapmod_config config = config_for(algorithm->name);
	struct snapmod *s = for_test(test, snapmod_create(&config));
	int set, scan, reduce, fold;
	u64 value;

	if (!IS_ENABLED(CONFIG_PREEMPT_RCU) && !IS_ENABLED(CONFIG_PREEMPT_COUNT))
		kunit_skip(test, "this kernel keeps no count of RCU sections");
	/* An active set's calls never sleep. */
	if (algorithm->features & SNAPMOD_FEAT_ACTIVE_SET)
		return;
	rcu_read_lock();
	set = snapmod_set(s, 0, 1);
	scan = snapmod_scan_range(s, 0, 1, &value);
	reduce = snapmod_reduce_range(s, 0, SIZE, SNAPMOD_FN_SUM, &value, 1);
	fold = snapmod_fold_range(s, 0, 1, ignore_component, NULL);
	rcu_read_unlock();
	KUNIT_EXPECT_EQ(test, expected, set);
	KUNIT_EXPECT_EQ(test, expected, scan);
	KUNIT_EXPECT_EQ(test, expected, reduce);
	KUNIT_EXPECT_EQ(test, expected, fold);
	KUNIT_EXPECT_EQ(test, 0, snapmod_scan_range(s, 0, 1, &value));
	KUNIT_EXPECT_EQ(test, expected ? 0 : 1, value);
}

/* The bytes that count against max_memory, or -1. */
static long memory_used(void)
{
	struct file *file = filp_open("/sys/module/snapmod/parameters/memory", O_RDONLY, 0);
	char text[32] = "";
	loff_t offset = 0;
	long bytes;

	if (IS_ERR(file))
		return -1;
	kernel_read(file, text, sizeof(text) - 1, &offset);
	filp_close(file, NULL);
	return kstrtol(text, 10, &bytes) ? -1 : bytes;
}

static void note_memory(void *state, u32 index, const u64 *words)
{
	*(long *)state = memory_used();
}

static void a_folded_view_counts_against_the_cap(struct kunit *test)
{
	struct snapmod_config config = config_for("afek-unbounded");
	struct snapmod *s = for_test(test, snapmod_create(&config));
	long before, during = 0;

	/* Earlier tests may have left memory for RCU to free. */
	rcu_barrier();
	before = memory_used();
	KUNIT_ASSERT_GT(test, before, 0);
	KUNIT_EXPECT_EQ(test, 0, snapmod_fold_range(s, 0, SIZE, note_memory, &during));
	KUNIT_EXPECT_GE(test, during - before, (long)(SIZE * sizeof(u64)));
	KUNIT_EXPECT_EQ(test, before, memory_used());
}

static void limits_hold(struct kunit *test)
{
	const struct snapmod_algorithm_info *algorithm = test->param_value;
	struct snapmod_config config = config_for(algorithm->name);
	struct snapmod *s;
	u64 value;

	if (algorithm->features & SNAPMOD_FEAT_EVERY_KIND)
		return;
	config.processes = algorithm->max_processes + 1;
	KUNIT_EXPECT_EQ(test, -E2BIG, PTR_ERR(snapmod_create(&config)));
	config.processes--;
	config.components = algorithm->max_components + 1;
	KUNIT_EXPECT_EQ(test, -E2BIG, PTR_ERR(snapmod_create(&config)));
	config.components--;
	config.kind = SNAPMOD_KIND_COUNTER;
	KUNIT_EXPECT_EQ(test, -EOPNOTSUPP, PTR_ERR(snapmod_create(&config)));
	config.kind = 0;
	s = for_test(test, snapmod_create(&config));

	KUNIT_ASSERT_EQ(test, 0, snapmod_publish(s, "kunit", 0444));
	KUNIT_EXPECT_EQ(test, -EOPNOTSUPP, PTR_ERR(snapmod_attach("kernel.kunit", NULL)));
	s = for_test(test, snapmod_attach("kernel.kunit",
					  &(struct snapmod_limits){ .any_algorithm = true }));
	if (algorithm->features & SNAPMOD_FEAT_ACTIVE_SET) {
		KUNIT_EXPECT_EQ(test, 0, snapmod_join(s, 63) ?: snapmod_members(s, &value, 1));
		KUNIT_EXPECT_EQ(test, BIT_ULL(63), value);
	} else {
		KUNIT_EXPECT_EQ(test, 0, snapmod_set(s, config.components - 1, 7));
		KUNIT_EXPECT_EQ(test, 0, snapmod_scan_range(s, config.components - 1, 1, &value));
		KUNIT_EXPECT_EQ(test, 7, value);
	}
}

static void each_allocation_fails_in_turn(struct kunit *test)
{
	const struct snapmod_algorithm_info *algorithm = test->param_value;
	struct snapmod_config config = config_for(algorithm->name);
	unsigned int nth, refusals = 0;
	bool injected = true;

	config.processes = min(algorithm->max_processes, 2U);
	for (nth = 1; injected; nth++) {
		struct snapmod *s;
		int err;

		fail_allocation(nth);
		s = snapmod_create(&config);
		err = PTR_ERR_OR_ZERO(s) ?: config.processes ? snapmod_set(s, 0, 1) : 0;
		injected = fail_allocation(0);
		if (!IS_ERR(s) && config.processes)
			KUNIT_EXPECT_EQ(test, 0, snapmod_set(s, 0, 2));
		snapmod_put(s);
		KUNIT_ASSERT_TRUE(test, !err || (injected && err == -ENOMEM));
		refusals += !!err;
	}
	if (!refusals)
		kunit_skip(test, "needs fault injection that includes sleeping allocations");
}

/* A table of its owner's: how many buffers were taken and given back, and which are out. */
struct pool {
	struct snapmod *s;
	atomic_long_t taken, returned;
	unsigned long out;
	bool released;
};

enum { TAKEN, OUT, RETURNED, POOL_OBJECTS };

static u64 read_pool(void *context, u32 index)
{
	struct pool *pool = context;

	if (index == OUT)
		return READ_ONCE(pool->out);
	return atomic_long_read(index == TAKEN ? &pool->taken : &pool->returned);
}

static void release_pool(void *context)
{
	((struct pool *)context)->released = true;
}

static void count_one(void *counter)
{
	atomic_long_inc(counter);
}

static void flip_buffer(void *out)
{
	change_bit(7, out);
}

static int use_pool(void *context)
{
	struct pool *pool = context;
	int err = 0;

	while (!kthread_should_stop()) {
		err |= snapmod_apply(pool->s, count_one, &pool->taken) ?:
		       snapmod_apply(pool->s, flip_buffer, &pool->out) ?:
		       snapmod_apply(pool->s, flip_buffer, &pool->out) ?:
		       snapmod_apply(pool->s, count_one, &pool->returned);
		cond_resched();
	}
	return err;
}

static void wrap_counters_and_a_bitmap(struct kunit *test, const char *algorithm)
{
	struct pool pool = {};
	struct snapmod_callbacks callbacks = { THIS_MODULE, &pool, read_pool, NULL, release_pool };
	struct snapmod_config config = config_for(algorithm);
	int faults = 0, outs = 0, pins = module_refcount(THIS_MODULE);
	unsigned long end = jiffies + 100 * HZ;
	struct snapmod_info info = {};
	struct task_struct *user;
	struct snapmod *other;
	u64 view[POOL_OBJECTS];

	config.components = POOL_OBJECTS;
	pool.s = snapmod_create_with(&config, &callbacks);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, pool.s);
	KUNIT_EXPECT_EQ(test, -EOPNOTSUPP, snapmod_set(pool.s, 0, 1));
	KUNIT_EXPECT_EQ(test, -EFAULT, snapmod_apply(pool.s, NULL, NULL));
	user = kthread_run(use_pool, &pool, "snapmod_pool");
	while (!IS_ERR(user) && (!outs || info.stats.helped < 3) && time_before(jiffies, end)) {
		faults += snapmod_scan_range(pool.s, 0, POOL_OBJECTS, view) ||
			  view[TAKEN] - view[RETURNED] > 1 ||
			  (view[OUT] && view[TAKEN] == view[RETURNED]);
		outs += !!view[OUT];
		snapmod_info(pool.s, &info);
		cond_resched();
	}
	KUNIT_EXPECT_EQ(test, 0, IS_ERR(user) ? PTR_ERR(user) : kthread_stop(user));
	KUNIT_EXPECT_EQ(test, 0, faults);
	KUNIT_EXPECT_TRUE(test, outs && info.stats.helped >= 3);

	KUNIT_EXPECT_EQ(test, pins, module_refcount(THIS_MODULE));
	KUNIT_EXPECT_EQ(test, 0, snapmod_publish(pool.s, "kunit", 0444));
	KUNIT_EXPECT_EQ(test, -EOPNOTSUPP, PTR_ERR(snapmod_attach("kernel.kunit", NULL)));
	other = snapmod_attach("kernel.kunit", &(struct snapmod_limits){ .any_algorithm = true });
	snapmod_put(pool.s);
	KUNIT_EXPECT_FALSE(test, pool.released);
	KUNIT_EXPECT_EQ(test, pins + 1, module_refcount(THIS_MODULE));
	snapmod_put(other);
	KUNIT_EXPECT_TRUE(test, pool.released);
	KUNIT_EXPECT_EQ(test, pins, module_refcount(THIS_MODULE));
}

static void a_caller_can_wrap_its_own_objects(struct kunit *test)
{
	const struct snapmod_algorithm_info *algorithm = test->param_value;
	struct snapmod_config config = config_for(algorithm->name);
	struct snapmod_callbacks callbacks = { .read = read_pool };

	if (algorithm->features & SNAPMOD_FEAT_WRAPS)
		wrap_counters_and_a_bitmap(test, algorithm->name);
	else
		KUNIT_EXPECT_EQ(test, -EOPNOTSUPP,
				PTR_ERR(snapmod_create_with(&config, &callbacks)));
}

static u64 count_zeroes(void *unused, const u64 *values, u32 count)
{
	u64 zeroes = 0;

	while (count--)
		zeroes += !values[count];
	return zeroes;
}

static void amram_reduces_by_its_own_function(struct kunit *test)
{
	struct snapmod_callbacks callbacks = { .owner = THIS_MODULE, .function = count_zeroes };
	struct snapmod_config config = config_for("amram");
	struct snapmod *s = for_test(test, snapmod_create_with(&config, &callbacks));
	u64 result;

	KUNIT_EXPECT_EQ(test, 0, snapmod_reduce_range(s, 0, SIZE, SNAPMOD_FN_OWN, &result, 1));
	KUNIT_EXPECT_EQ(test, SIZE, result);
	KUNIT_EXPECT_EQ(test, 0, snapmod_set(s, 4, 1) ?: snapmod_set(s, 0, 1));
	KUNIT_EXPECT_EQ(test, 0, snapmod_reduce_range(s, 0, SIZE, SNAPMOD_FN_OWN, &result, 1));
	KUNIT_EXPECT_EQ(test, SIZE - 2, result);
	KUNIT_EXPECT_EQ(test, -EOPNOTSUPP,
			snapmod_reduce_range(s, 0, SIZE, SNAPMOD_FN_SUM, &result, 1));
	KUNIT_EXPECT_EQ(test, -EOPNOTSUPP,
			snapmod_reduce_range(s, 0, 2, SNAPMOD_FN_OWN, &result, 1));

	s = for_test(test, snapmod_create(&config));
	KUNIT_EXPECT_EQ(test, 0, snapmod_set(s, 1, S64_MAX) ?: snapmod_set(s, 2, 1));
	KUNIT_EXPECT_EQ(test, -EOVERFLOW,
			snapmod_reduce_range(s, 0, SIZE, SNAPMOD_FN_SUM, &result, 1));
}

static struct kunit_case cases[] = {
	KUNIT_CASE(all_are_there),
	KUNIT_CASE_PARAM(calls_mean_the_same, next_algorithm),
	KUNIT_CASE_PARAM(an_rcu_section_is_atomic_context, next_algorithm),
	KUNIT_CASE(a_folded_view_counts_against_the_cap),
	KUNIT_CASE_PARAM_ATTR(limits_hold, next_algorithm, { .speed = KUNIT_SPEED_SLOW }),
	KUNIT_CASE_PARAM(each_allocation_fails_in_turn, next_algorithm),
	KUNIT_CASE_PARAM_ATTR(a_caller_can_wrap_its_own_objects, next_algorithm,
			      { .speed = KUNIT_SPEED_SLOW }),
	KUNIT_CASE(amram_reduces_by_its_own_function),
	{}
};

static struct kunit_suite suite = {
	.name = "snapmod_classic",
	.test_cases = cases,
};

kunit_test_suite(suite);

MODULE_DESCRIPTION("KUnit tests of every algorithm; load snapmod_classic first");
MODULE_LICENSE("Dual MIT/GPL");
