// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <linux/module.h>

#include "kunit_objects.h"

#define KEYS(...) ((const char *[]){ __VA_ARGS__, NULL })

static const struct snapmod_metric latency = {
	.name = "kunit_latency",
	.type = SNAPMOD_HISTOGRAM,
	.series = 4,
	.keys = "disk,op",
	.bounds = "0.5,2",
};

static const struct snapmod_metric other = { .name = "kunit_latency", .type = SNAPMOD_GAUGE };

static bool has_name(void)
{
	struct snapmod *s = snapmod_attach("kernel.kunit_latency", NULL);

	snapmod_put(s);
	return !IS_ERR(s);
}

static void declarers_share_a_metric_and_its_name(struct kunit *test)
{
	struct snapmod *first = snapmod_declare(&latency, sizeof(latency), NULL), *second;
	char why[SNAPMOD_WHY_SIZE];
	u64 words[5];

	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, first);
	second = snapmod_declare(&latency, sizeof(latency), NULL);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, second);
	KUNIT_EXPECT_EQ(test, -EEXIST, PTR_ERR(snapmod_declare(&other, sizeof(other), why)));
	KUNIT_EXPECT_STREQ(test, "it exists with the type 'histogram', not 'gauge'", why);

	KUNIT_EXPECT_EQ(test, 0, snapmod_series(first, KEYS("disk", "a", "op", "r"), 0, NULL));
	KUNIT_EXPECT_EQ(test, 1, snapmod_series(second, KEYS("disk", "a", "op", "w"), 0, NULL));
	KUNIT_EXPECT_EQ(test, 1, snapmod_series(first, KEYS("op", "w", "disk", "a"), 0, NULL));
	KUNIT_EXPECT_EQ(test, -EINVAL, snapmod_series(first, KEYS("op", "w"), 0, why));
	KUNIT_EXPECT_STREQ(test, "the key 'disk' is missing", why);
	KUNIT_EXPECT_EQ(test, 0, snapmod_observe(first, 1, 500001));
	KUNIT_EXPECT_EQ(test, 0, snapmod_scan_range_words(second, 1, 1, words, ARRAY_SIZE(words)));
	KUNIT_EXPECT_EQ(test, 1, words[SNAPMOD_HISTOGRAM_BUCKETS + 1]);

	snapmod_put(first);
	KUNIT_EXPECT_TRUE(test, has_name());
	snapmod_put(second);
	KUNIT_EXPECT_FALSE(test, has_name());
}

static void a_service_has_its_own_metric(struct kunit *test)
{
	static const struct snapmod_metric of_service = {
		.name = "kunit_latency", .type = SNAPMOD_GAUGE, .service = "disks",
	};
	struct snapmod *s = snapmod_declare(&of_service, sizeof(of_service), NULL), *found;

	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, s);
	KUNIT_EXPECT_FALSE(test, has_name());
	found = snapmod_attach("kernel.disks.kunit_latency", NULL);
	KUNIT_EXPECT_FALSE(test, IS_ERR(found));
	snapmod_put(found);
	snapmod_put(s);
}

static void bad_declarations_are_refused(struct kunit *test)
{
	struct snapmod_metric *metric = kunit_kzalloc(test, sizeof(*metric) + 1, GFP_KERNEL);
	size_t size = sizeof(*metric);

	KUNIT_ASSERT_NOT_NULL(test, metric);
	*metric = latency;
	KUNIT_EXPECT_EQ(test, -EFAULT, PTR_ERR(snapmod_declare(NULL, size, NULL)));
	KUNIT_EXPECT_EQ(test, -EINVAL, PTR_ERR(snapmod_declare(metric, size - 1, NULL)));
	((char *)metric)[size] = 1;
	KUNIT_EXPECT_EQ(test, -E2BIG, PTR_ERR(snapmod_declare(metric, size + 1, NULL)));
	metric->series = SNAPMOD_KERNEL_MAX_SCAN / 5 + 1;
	KUNIT_EXPECT_EQ(test, -E2BIG, PTR_ERR(snapmod_declare(metric, size, NULL)));
	metric->series = 0;
	memset(metric->name, 'x', SNAPMOD_NAME_SIZE - strlen(SNAPMOD_KERNEL_PREFIX));
	KUNIT_EXPECT_EQ(test, -ENAMETOOLONG, PTR_ERR(snapmod_declare(metric, size, NULL)));
}

/* Returns a handle, once a declaration has got through with no failure. */
static struct snapmod *declare_failing(struct kunit *test, bool exists)
{
	unsigned int nth;

	for (nth = 1;; nth++) {
		struct snapmod *s;

		fail_allocation(nth);
		s = snapmod_declare(&latency, sizeof(latency), NULL);
		if (!fail_allocation(0))
			return s;
		if (IS_ERR(s))
			KUNIT_EXPECT_EQ(test, -ENOMEM, PTR_ERR(s));
		snapmod_put(s);
		KUNIT_ASSERT_EQ(test, exists, has_name());
	}
}

static void a_failed_declaration_keeps_no_share_of_the_name(struct kunit *test)
{
	struct snapmod *first = declare_failing(test, false);

	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, first);
	snapmod_put(declare_failing(test, true));
	snapmod_put(first);
	KUNIT_EXPECT_FALSE(test, has_name());
}

static struct kunit_case cases[] = {
	KUNIT_CASE(declarers_share_a_metric_and_its_name),
	KUNIT_CASE(a_service_has_its_own_metric),
	KUNIT_CASE(bad_declarations_are_refused),
	KUNIT_CASE_SLOW(a_failed_declaration_keeps_no_share_of_the_name),
	{}
};

static struct kunit_suite suite = {
	.name = "snapmod_metrics",
	.test_cases = cases,
};

kunit_test_suite(suite);

MODULE_DESCRIPTION("KUnit tests of the metrics that kernel code declares");
MODULE_LICENSE("Dual MIT/GPL");
