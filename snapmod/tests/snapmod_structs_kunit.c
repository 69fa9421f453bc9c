// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <linux/irq_work.h>
#include <linux/module.h>

#include "kunit_objects.h"

#define NAME "kunit_structs"

static int attaching(void)
{
	struct snapmod *s = snapmod_attach("kernel." NAME, NULL);

	snapmod_put(s);
	return PTR_ERR_OR_ZERO(s);
}

/* At odd addresses, and KASAN watches the end of each. */
static void try_size(struct kunit *test, struct snapmod *s, size_t size)
{
	u8 *value = kunit_kmalloc(test, 1 + size, GFP_KERNEL);
	u8 *got = kunit_kmalloc(test, 1 + size, GFP_KERNEL);

	KUNIT_ASSERT_TRUE(test, value && got);
	memset(++value, 0x5a, size);
	memset(++got, 1, size);
	KUNIT_EXPECT_EQ(test, 0, snapmod_store(s, 1, value, size));
	KUNIT_EXPECT_EQ(test, 0, snapmod_load(s, 0, got, size));
	KUNIT_EXPECT_NULL(test, memchr_inv(got, 0, size));

	value[size - 1]++;
	KUNIT_EXPECT_EQ(test, -EAGAIN, snapmod_replace(s, 1, got, value, size));
	KUNIT_EXPECT_NULL(test, memchr_inv(got, 0x5a, size));
	KUNIT_EXPECT_EQ(test, 0, snapmod_replace(s, 1, got, value, size));
	KUNIT_EXPECT_NULL(test, memchr_inv(got, 0x5a, size));
	KUNIT_EXPECT_EQ(test, -EAGAIN, snapmod_replace(s, 1, got, got, size));
	KUNIT_EXPECT_EQ(test, 0, memcmp(got, value, size));
	memset(got, 0, size);
	KUNIT_EXPECT_EQ(test, 0, snapmod_load(s, 1, got, size));
	KUNIT_EXPECT_EQ(test, 0, memcmp(got, value, size));
}

static void structs_are_loaded_stored_and_replaced(struct kunit *test)
{
	static const size_t sizes[] = { 1, 8, 13, 32, 64, 71, SNAPMOD_MAX_STRUCT_SIZE };
	struct snapmod_config records = { SNAPMOD_KIND_RECORD, 2, 3 };
	size_t i;

	for (i = 0; i < ARRAY_SIZE(sizes); i++)
		try_size(test, for_test(test, snapmod_structs(NULL, sizes[i], 2, 0)), sizes[i]);
	try_size(test, for_test(test, snapmod_create(&records)), 3 * sizeof(u64));
}

static void bad_calls_are_refused(struct kunit *test)
{
	struct snapmod_config config = { .components = 1 };
	struct snapmod *plain = for_test(test, snapmod_create(&config));
	struct snapmod *s = for_test(test, snapmod_structs(NULL, sizeof(u64), 1, 0));
	u64 word = 0;

	KUNIT_EXPECT_EQ(test, -EINVAL, PTR_ERR(snapmod_structs(NULL, 0, 1, 0)));
	KUNIT_EXPECT_EQ(test, -EINVAL, PTR_ERR(snapmod_structs(NULL, 1, 0, 0)));
	KUNIT_EXPECT_EQ(test, -EINVAL, PTR_ERR(snapmod_structs("", 1, 1, 0)));
	KUNIT_EXPECT_EQ(test, -E2BIG, PTR_ERR(snapmod_structs(NULL, BIT(32) + 1, 1, 0)));
	KUNIT_EXPECT_EQ(test, -ERANGE, snapmod_load(s, 1, &word, 8));
	KUNIT_EXPECT_EQ(test, -ERANGE, snapmod_store(s, 1, &word, 8));
	KUNIT_EXPECT_EQ(test, -ERANGE, snapmod_replace(s, 1, &word, &word, 8));
	KUNIT_EXPECT_EQ(test, -EINVAL, snapmod_load(s, 0, &word, 7));
	KUNIT_EXPECT_EQ(test, -EINVAL, snapmod_store(s, 0, &word, 7));
	KUNIT_EXPECT_EQ(test, -EINVAL, snapmod_replace(s, 0, &word, &word, 7));
	KUNIT_EXPECT_EQ(test, -EFAULT, snapmod_load(s, 0, NULL, 8));
	KUNIT_EXPECT_EQ(test, -EFAULT, snapmod_store(s, 0, NULL, 8));
	KUNIT_EXPECT_EQ(test, -EFAULT, snapmod_replace(s, 0, NULL, &word, 8));
	KUNIT_EXPECT_EQ(test, -EFAULT, snapmod_replace(s, 0, &word, NULL, 8));
	KUNIT_EXPECT_EQ(test, -EOPNOTSUPP, snapmod_load(plain, 0, &word, 8));
	KUNIT_EXPECT_EQ(test, -EOPNOTSUPP, snapmod_store(plain, 0, &word, 8));
	KUNIT_EXPECT_EQ(test, -EOPNOTSUPP, snapmod_replace(plain, 0, &word, &word, 8));
}

static void handles_share_a_table_and_its_name(struct kunit *test)
{
	struct snapmod *first = snapmod_structs(NAME, sizeof(u32), 4, 0), *second;
	u32 value = 7;

	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, first);
	second = snapmod_structs(NAME, sizeof(value), 4, 0);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, second);
	KUNIT_EXPECT_EQ(test, -EEXIST, PTR_ERR(snapmod_structs(NAME, sizeof(value), 5, 0)));
	KUNIT_EXPECT_EQ(test, -EEXIST, PTR_ERR(snapmod_structs(NAME, sizeof(u64), 4, 0)));
	KUNIT_EXPECT_EQ(test, -EEXIST, PTR_ERR(snapmod_roster(NAME, 4, 0)));
	KUNIT_EXPECT_EQ(test, 0, snapmod_store(first, 3, &value, sizeof(value)));

	snapmod_put(first);
	KUNIT_EXPECT_EQ(test, 0, snapmod_replace(second, 3, &value, &value, sizeof(value)));
	KUNIT_EXPECT_EQ(test, 0, attaching());
	snapmod_put(second);
	KUNIT_EXPECT_EQ(test, -ENOENT, attaching());
}

struct counts {
	u64 by_task, by_interrupt, total;
};

struct interrupt {
	struct irq_work work;
	struct snapmod *s;
	bool task_is_in_a_call;
	u64 runs, nested, faults;
};

static int count(struct snapmod *s, bool by_task)
{
	struct counts old, new;
	int err = snapmod_load(s, 0, &old, sizeof(old));

	if (err)
		return err;
	do {
		if (old.by_task + old.by_interrupt != old.total)
			return -EILSEQ;
		new = (struct counts){ old.by_task + by_task, old.by_interrupt + !by_task,
				       old.total + 1 };
		err = snapmod_replace(s, 0, &old, &new, sizeof(new));
	} while (err == -EAGAIN);
	return err ?: snapmod_store(s, 1, &new, sizeof(new));
}

/* It comes again with each tick, on the CPU that queued it. */
static void count_in_interrupt(struct irq_work *work)
{
	struct interrupt *interrupt = container_of(work, struct interrupt, work);

	interrupt->faults += !in_hardirq() || count(interrupt->s, false);
	interrupt->runs++;
	WRITE_ONCE(interrupt->nested, interrupt->nested + READ_ONCE(interrupt->task_is_in_a_call));
}

static void interrupts_lose_no_change(struct kunit *test)
{
	struct interrupt interrupt = {
		.work = __IRQ_WORK_INIT(count_in_interrupt, IRQ_WORK_HARD_IRQ | IRQ_WORK_LAZY),
		.s = for_test(test, snapmod_structs(NULL, sizeof(struct counts), 2, 0)),
	};
	struct counts counts;
	u64 calls;
	int err = 0;

	migrate_disable();
	for (calls = 0; !err && READ_ONCE(interrupt.nested) < 50; calls++) {
		irq_work_queue(&interrupt.work);
		WRITE_ONCE(interrupt.task_is_in_a_call, true);
		err = count(interrupt.s, true);
		WRITE_ONCE(interrupt.task_is_in_a_call, false);
		cond_resched();
	}
	migrate_enable();
	irq_work_sync(&interrupt.work);
	KUNIT_EXPECT_EQ(test, 0, err);
	KUNIT_EXPECT_EQ(test, 0, interrupt.faults);
	KUNIT_ASSERT_EQ(test, 0, snapmod_load(interrupt.s, 0, &counts, sizeof(counts)));
	KUNIT_EXPECT_EQ(test, calls, counts.by_task);
	KUNIT_EXPECT_EQ(test, interrupt.runs, counts.by_interrupt);
}

static void a_failed_constructor_leaves_no_name(struct kunit *test)
{
	unsigned int nth;
	bool failed = true;

	for (nth = 1; failed; nth++) {
		struct snapmod *s;

		fail_allocation(nth);
		s = snapmod_structs(NAME, 8, 1, 0);
		failed = fail_allocation(0);
		if (IS_ERR(s))
			KUNIT_EXPECT_EQ(test, -ENOMEM, PTR_ERR(s));
		snapmod_put(s);
		KUNIT_ASSERT_EQ(test, -ENOENT, attaching());
	}
}

static struct kunit_case cases[] = {
	KUNIT_CASE(structs_are_loaded_stored_and_replaced),
	KUNIT_CASE(bad_calls_are_refused),
	KUNIT_CASE(handles_share_a_table_and_its_name),
	KUNIT_CASE_SLOW(interrupts_lose_no_change),
	KUNIT_CASE_SLOW(a_failed_constructor_leaves_no_name),
	{}
};

static struct kunit_suite suite = {
	.name = "snapmod_structs",
	.test_cases = cases,
};

kunit_test_suite(suite);

MODULE_DESCRIPTION("KUnit tests of kernel code's calls on structs");
MODULE_LICENSE("Dual MIT/GPL");
