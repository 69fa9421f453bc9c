/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef SNAPMOD_TESTS_KUNIT_OBJECTS_H
#define SNAPMOD_TESTS_KUNIT_OBJECTS_H

#include <kunit/test.h>
#include <linux/snapmod.h>

static inline void put(void *s)
{
	snapmod_put(s);
}

/* A handle that the end of the test puts. */
static inline struct snapmod *for_test(struct kunit *test, struct snapmod *s)
{
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, s);
	KUNIT_ASSERT_EQ(test, 0, kunit_add_action_or_reset(test, put, s));
	return s;
}

/* Sets the allocation that is to fail, and returns whether the last such one did. */
static inline bool fail_allocation(unsigned int nth)
{
#ifdef CONFIG_FAULT_INJECTION
	return !xchg(&current->fail_nth, nth);
#else
	return false;
#endif
}

#endif
