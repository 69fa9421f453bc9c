// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <linux/irq_work.h>
#include <linux/module.h>

#include "kunit_objects.h"

#define NAME "kunit_roster"

/* The result, or the error. */
static s64 reduced(struct snapmod *s, u32 function)
{
	u64 result;
	int err = snapmod_reduce_members(s, function, &result);

	return err ? err : (s64)result;
}

static int attaching(const struct snapmod_limits *limits)
{
	struct snapmod *s = snapmod_attach("kernel." NAME, limits);

	snapmod_put(s);
	return PTR_ERR_OR_ZERO(s);
}

static void seats_are_entered_set_and_left(struct kunit *test)
{
	struct snapmod *s = for_test(test, snapmod_roster(NULL, 3, 0));
	struct snapmod_member members[2];
	u64 held;

	KUNIT_EXPECT_EQ(test, -ENODATA, reduced(s, SNAPMOD_FN_MIN));
	KUNIT_EXPECT_EQ(test, -ENOENT, snapmod_set(s, 0, 1));
	KUNIT_EXPECT_EQ(test, 0, snapmod_enter(s, 9));
	KUNIT_EXPECT_EQ(test, 1, snapmod_enter(s, 0));
	KUNIT_EXPECT_EQ(test, 2, snapmod_enter(s, 5));
	KUNIT_EXPECT_EQ(test, -ENOSPC, snapmod_enter(s, 1));
	KUNIT_EXPECT_EQ(test, 0, snapmod_set(s, 2, 4));
	KUNIT_EXPECT_EQ(test, 4, reduced(s, SNAPMOD_FN_MIN));
	KUNIT_EXPECT_EQ(test, 9, reduced(s, SNAPMOD_FN_MAX));
	KUNIT_EXPECT_EQ(test, 13, reduced(s, SNAPMOD_FN_SUM));
	KUNIT_EXPECT_EQ(test, -EMSGSIZE, snapmod_scan_members(s, members, 1));
	KUNIT_ASSERT_EQ(test, 2, snapmod_scan_members(s, members, 2));
	KUNIT_EXPECT_EQ(test, 2, members[1].seat);
	KUNIT_EXPECT_EQ(test, 4, members[1].value);
	KUNIT_EXPECT_EQ(test, 0, snapmod_seat_pid(s, 1));

	KUNIT_EXPECT_EQ(test, 0, snapmod_leave(s, 0));
	KUNIT_EXPECT_EQ(test, -ENOENT, snapmod_leave(s, 0));
	KUNIT_EXPECT_EQ(test, -ENOENT, snapmod_set(s, 0, 1));
	KUNIT_EXPECT_EQ(test, -ENOENT, snapmod_seat_pid(s, 0));
	KUNIT_EXPECT_EQ(test, 0, snapmod_members(s, &held, 1));
	KUNIT_EXPECT_EQ(test, 6, held);
	KUNIT_EXPECT_EQ(test, 0, snapmod_enter(s, U64_MAX));
	KUNIT_EXPECT_EQ(test, -EOVERFLOW, reduced(s, SNAPMOD_FN_SUM));
}

static void bad_calls_are_refused(struct kunit *test)
{
	struct snapmod_config config = { .components = 1 };
	struct snapmod *plain = for_test(test, snapmod_create(&config));
	struct snapmod *s = for_test(test, snapmod_roster(NULL, 1, 0));
	u64 word;

	KUNIT_EXPECT_EQ(test, -EINVAL, PTR_ERR(snapmod_roster(NULL, 0, 0)));
	KUNIT_EXPECT_EQ(test, -EINVAL, PTR_ERR(snapmod_roster("", 1, 0)));
	KUNIT_EXPECT_EQ(test, -E2BIG, PTR_ERR(snapmod_roster(NULL, SNAPMOD_MAX_MEMBERS + 1, 0)));
	KUNIT_EXPECT_EQ(test, 0, snapmod_enter(s, 1));
	KUNIT_EXPECT_EQ(test, -ERANGE, snapmod_set(s, 1, 1));
	KUNIT_EXPECT_EQ(test, -ERANGE, snapmod_leave(s, 1));
	KUNIT_EXPECT_EQ(test, -ERANGE, snapmod_seat_pid(s, 1));
	KUNIT_EXPECT_EQ(test, -EINVAL, reduced(s, SNAPMOD_FN_OWN));
	KUNIT_EXPECT_EQ(test, -EFAULT, snapmod_reduce_members(s, SNAPMOD_FN_MIN, NULL));
	KUNIT_EXPECT_EQ(test, -EFAULT, snapmod_scan_members(s, NULL, 1));
	KUNIT_EXPECT_EQ(test, -EOPNOTSUPP, snapmod_add(s, 0, 1, NULL));
	KUNIT_EXPECT_EQ(test, -EOPNOTSUPP, snapmod_cmpxchg(s, 0, 1, 2, NULL));
	KUNIT_EXPECT_EQ(test, -EOPNOTSUPP, snapmod_join(s, 0));
	KUNIT_EXPECT_EQ(test, -EOPNOTSUPP, snapmod_scan_range(s, 0, 1, &word));
	KUNIT_EXPECT_EQ(test, -EOPNOTSUPP, snapmod_reduce_range(s, 0, 1, SNAPMOD_FN_MIN, &word, 1));

	KUNIT_EXPECT_EQ(test, -EOPNOTSUPP, snapmod_enter(plain, 1));
	KUNIT_EXPECT_EQ(test, -EOPNOTSUPP, reduced(plain, SNAPMOD_FN_MIN));
	KUNIT_EXPECT_EQ(test, -EOPNOTSUPP, snapmod_scan_members(plain, NULL, 0));
	KUNIT_EXPECT_EQ(test, -EOPNOTSUPP, snapmod_seat_pid(plain, 0));
}

static void handles_share_a_roster_and_its_name_but_no_seat(struct kunit *test)
{
	struct snapmod *first = snapmod_roster(NAME, 4, 0), *second;

	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, first);
	second = snapmod_roster(NAME, 4, 0);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, second);
	KUNIT_EXPECT_EQ(test, -EEXIST, PTR_ERR(snapmod_roster(NAME, 5, 0)));
	KUNIT_EXPECT_EQ(test, 0, snapmod_enter(first, 3));
	KUNIT_EXPECT_EQ(test, 1, snapmod_enter(second, 7));
	KUNIT_EXPECT_EQ(test, -ENOENT, snapmod_set(second, 0, 1));
	KUNIT_EXPECT_EQ(test, -ENOENT, snapmod_leave(second, 0));
	KUNIT_EXPECT_EQ(test, 3, reduced(second, SNAPMOD_FN_MIN));

	snapmod_put(first);
	KUNIT_EXPECT_EQ(test, 7, reduced(second, SNAPMOD_FN_MIN));
	KUNIT_EXPECT_EQ(test, 0, attaching(NULL));
	snapmod_put(second);
	KUNIT_EXPECT_EQ(test, -ENOENT, attaching(NULL));
}

static void attaching_to_many_seats_needs_a_limit(struct kunit *test)
{
	struct snapmod_limits limits = { .scan_words = SNAPMOD_KERNEL_DEFAULT_SCAN + 1 };
	struct snapmod *s = snapmod_roster(NAME, SNAPMOD_KERNEL_DEFAULT_SCAN, 0);

	KUNIT_EXPECT_EQ(test, 0, attaching(NULL));
	snapmod_put(s);
	for_test(test, snapmod_roster(NAME, limits.scan_words, 0));
	KUNIT_EXPECT_EQ(test, -E2BIG, attaching(NULL));
	KUNIT_EXPECT_EQ(test, 0, attaching(&limits));
}

struct interrupt {
	struct irq_work work;
	struct snapmod *s;
	bool in_hardirq;
	s64 least;
};

static void set_and_reduce(struct irq_work *work)
{
	struct interrupt *interrupt = container_of(work, struct interrupt, work);

	interrupt->in_hardirq = in_hardirq();
	interrupt->least = snapmod_set(interrupt->s, 0, 5) ?: reduced(interrupt->s, SNAPMOD_FN_MIN);
}

static void an_interrupt_sets_and_reduces(struct kunit *test)
{
	struct interrupt interrupt = {
		.work = IRQ_WORK_INIT_HARD(set_and_reduce),
		.s = for_test(test, snapmod_roster(NULL, 2, 0)),
	};

	KUNIT_ASSERT_EQ(test, 0, snapmod_enter(interrupt.s, 0));
	irq_work_queue(&interrupt.work);
	irq_work_sync(&interrupt.work);
	KUNIT_EXPECT_TRUE(test, interrupt.in_hardirq);
	KUNIT_EXPECT_EQ(test, 5, interrupt.least);
}

/* Returns a handle, once the constructor has got through with no failure. */
static struct snapmod *construct_failing(struct kunit *test, int name_error)
{
	unsigned int nth;

	for (nth = 1;; nth++) {
		struct snapmod *s;

		fail_allocation(nth);
		s = snapmod_roster(NAME, 4, 0);
		if (!fail_allocation(0))
			return s;
		if (IS_ERR(s))
			KUNIT_EXPECT_EQ(test, -ENOMEM, PTR_ERR(s));
		snapmod_put(s);
		KUNIT_ASSERT_EQ(test, name_error, attaching(NULL));
	}
}

static void a_failed_constructor_keeps_no_share_of_the_name(struct kunit *test)
{
	struct snapmod *first = construct_failing(test, -ENOENT);

	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, first);
	snapmod_put(construct_failing(test, 0));
	snapmod_put(first);
	KUNIT_EXPECT_EQ(test, -ENOENT, attaching(NULL));
}

static struct kunit_case cases[] = {
	KUNIT_CASE(seats_are_entered_set_and_left),
	KUNIT_CASE(bad_calls_are_refused),
	KUNIT_CASE(handles_share_a_roster_and_its_name_but_no_seat),
	KUNIT_CASE(attaching_to_many_seats_needs_a_limit),
	KUNIT_CASE(an_interrupt_sets_and_reduces),
	KUNIT_CASE_SLOW(a_failed_constructor_keeps_no_share_of_the_name),
	{}
};

static struct kunit_suite suite = {
	.name = "snapmod_roster",
	.test_cases = cases,
};

kunit_test_suite(suite);

MODULE_DESCRIPTION("KUnit tests of kernel code's calls on rosters");
MODULE_LICENSE("Dual MIT/GPL");
