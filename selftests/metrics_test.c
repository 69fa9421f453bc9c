// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Declaring metrics, their series, doubles and quantiles, through the library. */
#include <math.h>

#include "cap.h"

#define NAME	"selftest_metric"
#define NOBODY	65534
#define RACERS	16
#define SERIES	1000

#define KEYS(...)	((const char *[]){ __VA_ARGS__, NULL })
#define COUNTER(...)	(&(struct snapmod_metric){ NAME, SNAPMOD_COUNTER, __VA_ARGS__ })
#define GAUGE(...)	(&(struct snapmod_metric){ NAME, SNAPMOD_GAUGE, __VA_ARGS__ })
#define HISTOGRAM(...)	(&(struct snapmod_metric){ NAME, SNAPMOD_HISTOGRAM, __VA_ARGS__ })

static __thread char why[SNAPMOD_WHY_SIZE];

static struct snapmod *declare(const struct snapmod_metric *metric)
{
	return snapmod_declare(metric, sizeof(*metric), why);
}

/* Declares it in place of whatever had its name. */
static struct snapmod *fresh(const struct snapmod_metric *metric)
{
	snapmod_remove(NAME);
	return must(declare(metric));
}

static struct snapmod_metric described(struct snapmod *s)
{
	struct snapmod_metric metric;

	must_work(snapmod_describe(s, &metric, sizeof(metric)));
	return metric;
}

#define EXPECT_WHY(err, words, result) do {		\
	EXPECT_EQ(-(err), result);			\
	EXPECT_NE(NULL, strstr(why, words))		\
		TH_LOG("it said: %s", why);		\
} while (0)

#define EXPECT_REFUSED(err, words, metric) EXPECT_WHY(err, words, refusal(declare(metric)))

FIXTURE(metric) {};
FIXTURE_SETUP(metric) {}

FIXTURE_TEARDOWN(metric)
{
	snapmod_remove(NAME);
}

TEST_F(metric, has_defaults)
{
	struct snapmod *s = fresh(COUNTER());
	struct snapmod_metric again;
	u64 serial = described(s).serial;

	EXPECT_STREQ(SNAPMOD_EPOCHS, info_of(s).config.algorithm);
	EXPECT_EQ(0600, info_of(s).mode);
	EXPECT_EQ(1, described(s).used);
	EXPECT_EQ(0, snapmod_series(s, NULL, 0, why));

	s = fresh(GAUGE(.keys = "room"));
	EXPECT_EQ(0, info_of(s).config.algorithm[0]);
	EXPECT_EQ(SNAPMOD_KIND_REGISTER, info_of(s).config.kind);
	EXPECT_EQ(10000, described(s).series);
	EXPECT_EQ(0, described(s).used);
	EXPECT_GT(described(s).serial, serial);
	EXPECT_EQ(SNAPMOD_KIND_RECORD, info_of(fresh(GAUGE(.fields = "a,b"))).config.kind);

	EXPECT_EQ(0, described(fresh(HISTOGRAM(.bounds = "1.0,2.5e1"))).decimals);
	s = fresh(HISTOGRAM(.keys = "a", .bounds = "0.5,1"));
	again = described(s);
	EXPECT_EQ(6, again.decimals);
	EXPECT_LT(info_of(s).memory, 256 << 10);
	EXPECT_EQ(0, refusal(declare(&again)));
}

static bool has_bounds(const struct snapmod_metric *metric, const int64_t *wanted, size_t size)
{
	int64_t bounds[SNAPMOD_MAX_BOUNDS] = {};

	must_work(snapmod_bounds(fresh(metric), bounds, ARRAY_SIZE(bounds)));
	return !memcmp(bounds, wanted, size) && !bounds[size / sizeof(*bounds)];
}

#define EXPECT_BOUNDS(metric, ...) \
	EXPECT_TRUE(has_bounds(metric, (s64[]){ __VA_ARGS__ }, sizeof((s64[]){ __VA_ARGS__ })))

TEST_F(metric, reads_bounds_exactly)
{
	EXPECT_BOUNDS(HISTOGRAM(.bounds = "-1.5, 0, 5e-3, .25 ,1_000,1.5E+3, +Inf"),
		      -1500000, 0, 5000, 250000, 1000000000, 1500000000);
	EXPECT_BOUNDS(HISTOGRAM(.bounds = "-9223372036854775808,9223372036854775807,INF"),
		      INT64_MIN, INT64_MAX);
	EXPECT_BOUNDS(HISTOGRAM(.decimals = 18, .bounds = "9.22337203685477580700000"), INT64_MAX);
	EXPECT_BOUNDS(HISTOGRAM(SNAPMOD_EXPONENTIAL, .bounds = "512,4,3"), 512, 2048, 8192);
	EXPECT_BOUNDS(HISTOGRAM(SNAPMOD_EXPONENTIAL, .bounds = "0.001,1.5,6"),
		      1000, 1500, 2250, 3375, 5063, 7594);
	EXPECT_BOUNDS(HISTOGRAM(SNAPMOD_EXPONENTIAL | SNAPMOD_NO_DECIMALS, .bounds = "3,1.5,4"),
		      3, 5, 7, 10);
	EXPECT_BOUNDS(HISTOGRAM(SNAPMOD_EXPONENTIAL, .bounds = "9,1e6,4"),
		      9, 9000000, 9000000000000, 9000000000000000000);
}

TEST_F(metric, drops_the_noise_of_doubles)
{
	EXPECT_BOUNDS(HISTOGRAM(.bounds = "0.1,0.30000000000000004,0.7999999999999999"),
		      100000, 300000, 800000);
	EXPECT_BOUNDS(HISTOGRAM(.bounds = "0.1000000000000000055511151231257827,9.99999999999998"),
		      100000, 10000000);
	EXPECT_BOUNDS(HISTOGRAM(.bounds = "-0.10000000000000003,-2.7755575615628914e-17,0.1"),
		      -100000, 0, 100000);
	EXPECT_BOUNDS(HISTOGRAM(.bounds = "3.0000000000000004,1100000.0000000002"), 3, 1100000);
	EXPECT_BOUNDS(HISTOGRAM(SNAPMOD_EXPONENTIAL, .bounds = "1,1.1000000000000001,2"),
		      1000000, 1100000);

	/* What fits is exact, however it looks. */
	EXPECT_BOUNDS(HISTOGRAM(.decimals = 17, .bounds = ".30000000000000004"), 30000000000000004);
	EXPECT_BOUNDS(HISTOGRAM(.bounds = "1000000000000.000001"), 1000000000000000001);
	EXPECT_REFUSED(ERANGE, "round it", HISTOGRAM(.bounds = "1700000000.0001234"));
	EXPECT_REFUSED(ERANGE, "round it", HISTOGRAM(.bounds = "0.3000000000001"));
	EXPECT_REFUSED(ERANGE, "round it", HISTOGRAM(.bounds = "2.7755575615628914e-17"));
}

/* As a client computes them, with each step's error carried into the next. */
TEST_F(metric, takes_computed_bounds)
{
	static const int steps[] = { 1, 5, 7, 10, 30, 110 };

	for (size_t n = 0; n < 2 * ARRAY_SIZE(steps); n++) {
		struct snapmod_metric *metric = HISTOGRAM();
		int step = steps[n / 2], first = n % 2 ? -30 * step : step;
		double bound = first / 100.0;
		char *end = metric->bounds;
		s64 wanted[60];

		for (size_t i = 0; i < ARRAY_SIZE(wanted); i++, bound += step / 100.0) {
			end += sprintf(end, "%s%.17g", i ? "," : "", bound);
			wanted[i] = (first + (s64)i * step) * 10000;
		}
		EXPECT_TRUE(has_bounds(metric, wanted, sizeof(wanted)));
	}
}

TEST_F(metric, advises_only_decimals_that_leave_room)
{
	EXPECT_REFUSED(ERANGE, "needs 9 decimals", HISTOGRAM(.bounds = "1e-9,10"));
	EXPECT_REFUSED(ERANGE, "1.5e-7 needs 8 decimals", HISTOGRAM(.bounds = "1e-7,1.5e-7"));
	EXPECT_REFUSED(ERANGE, "needs 7 decimals", HISTOGRAM(.bounds = "3.0000000000000004e-7"));
	EXPECT_REFUSED(ERANGE, "round it", HISTOGRAM(.bounds = "0.3333333333333333"));
	EXPECT_REFUSED(ERANGE, "round it", HISTOGRAM(.bounds = "1e-19"));
	EXPECT_REFUSED(ERANGE, "round it", HISTOGRAM(.bounds = "1e-9,1e9"));
	EXPECT_REFUSED(ERANGE, "round it", HISTOGRAM(.bounds = "-1e9,1e-9"));
	EXPECT_REFUSED(ERANGE, "round it", HISTOGRAM(SNAPMOD_EXPONENTIAL, .bounds = "1e-9,10,18"));
}

TEST_F(metric, refuses_bad_bounds)
{
	EXPECT_REFUSED(EINVAL, "needs bounds", HISTOGRAM());
	EXPECT_REFUSED(EINVAL, "needs bounds", HISTOGRAM(.bounds = "+Inf"));
	EXPECT_REFUSED(EINVAL, "only a histogram", GAUGE(.bounds = "1"));
	EXPECT_REFUSED(EINVAL, "'Inf' is not a number", HISTOGRAM(.bounds = "1,Inf,2"));
	EXPECT_REFUSED(EINVAL, "'' is not a number", HISTOGRAM(.bounds = "1,"));
	EXPECT_REFUSED(EINVAL, "'000' is not a number", HISTOGRAM(.bounds = "1,000"));
	EXPECT_REFUSED(EINVAL, "'1e' is not a number", HISTOGRAM(.bounds = "1e"));
	EXPECT_REFUSED(EDOM, "out of order: 0.5 then 0.5", HISTOGRAM(.bounds = "0.5,.50"));
	EXPECT_REFUSED(EDOM, "too close", HISTOGRAM(.bounds = "9007199254740992,9007199254740993"));
	EXPECT_REFUSED(ERANGE, "1e-7 needs 7 decimals, not 6", HISTOGRAM(.bounds = "1e-7"));
	EXPECT_REFUSED(ERANGE, "needs 1 decimals", HISTOGRAM(SNAPMOD_NO_DECIMALS, .bounds = ".5"));
	EXPECT_REFUSED(ERANGE, "out of range", HISTOGRAM(.bounds = "9223372036854775808"));
	EXPECT_REFUSED(ERANGE, "out of range", HISTOGRAM(.bounds = "18446744073709551616"));
	EXPECT_REFUSED(ERANGE, "out of range", HISTOGRAM(.bounds = "1e99999999999"));
	EXPECT_REFUSED(ERANGE, "number 64", HISTOGRAM(SNAPMOD_EXPONENTIAL, .bounds = "1,2,64"));
	EXPECT_REFUSED(ERANGE, "round to", HISTOGRAM(SNAPMOD_EXPONENTIAL, .bounds = "1e-6,1.1,3"));
	EXPECT_REFUSED(EINVAL, "a factor", HISTOGRAM(SNAPMOD_EXPONENTIAL, .bounds = "1,1,3"));
	EXPECT_REFUSED(EINVAL, "a start", HISTOGRAM(SNAPMOD_EXPONENTIAL, .bounds = "0,2,3"));
	EXPECT_REFUSED(E2BIG, "125", HISTOGRAM(SNAPMOD_EXPONENTIAL, .bounds = "1,1.1,126"));
	EXPECT_EQ(-ENOENT, snapmod_remove(NAME));
}

TEST_F(metric, a_kind_is_no_type_and_a_type_is_no_kind)
{
	for (uint32_t kind = SNAPMOD_KIND_REGISTER; kind <= SNAPMOD_KIND_HISTOGRAM; kind++)
		EXPECT_REFUSED(EINVAL, "the type is not", (&(struct snapmod_metric){ NAME, kind }));
	for (uint32_t type = SNAPMOD_COUNTER; type <= SNAPMOD_HISTOGRAM; type++) {
		EXPECT_EQ(NULL, snapmod_create(NULL, &(struct snapmod_config){ type, 1 }, 0));
		EXPECT_EQ(EINVAL, errno);
	}
}

TEST_F(metric, refuses_what_could_not_be_exported)
{
	struct snapmod_metric metric = { "a.b", SNAPMOD_GAUGE };

	EXPECT_REFUSED(EINVAL, "'a.b' is not a valid name", &metric);
	strcpy(metric.name, "9\033");
	EXPECT_REFUSED(EINVAL, "'9?' is not a valid name", &metric);
	strcpy(metric.name, "kernel.a");
	EXPECT_REFUSED(EPERM, "kernel code", &metric);
	strcpy(metric.name, "snapmod");
	strcpy(metric.fields, "value");
	EXPECT_REFUSED(EINVAL, "'snapmod_value' is reserved", &metric);
	memset(metric.description, 'x', sizeof(metric.description));
	EXPECT_REFUSED(ENAMETOOLONG, "description", &metric);

	EXPECT_REFUSED(EINVAL, "type", (&(struct snapmod_metric){ NAME }));
	EXPECT_REFUSED(EINVAL, "flag", GAUGE(.flags = 4));
	EXPECT_REFUSED(EINVAL, "mode", GAUGE(.mode = 01000));
	EXPECT_REFUSED(EINVAL, "'m/s' is not a valid unit", GAUGE(.unit = "m/s"));
	EXPECT_REFUSED(EINVAL, "'' is not a valid key", GAUGE(.keys = "a,"));
	EXPECT_REFUSED(EINVAL, "'a' is given twice", GAUGE(.keys = "a,b,a"));
	EXPECT_REFUSED(EINVAL, "'__b' is reserved", GAUGE(.keys = "a,__b"));
	EXPECT_REFUSED(EINVAL, "'le' is reserved", HISTOGRAM(.keys = "le", .bounds = "1"));
	EXPECT_REFUSED(E2BIG, "16 keys", GAUGE(.keys = "a,b,c,d,e,f,g,h,i,j,k,l,m,n,o,p,q"));
	EXPECT_REFUSED(EINVAL, "'a b' is not a valid field", COUNTER(.fields = "a b"));
	EXPECT_REFUSED(EINVAL, "both be exported", COUNTER(.fields = "a,a_total"));
	EXPECT_REFUSED(EINVAL, "no fields", HISTOGRAM(.fields = "a", .bounds = "1"));
	EXPECT_REFUSED(E2BIG, "18 decimals", GAUGE(.decimals = 19));
	EXPECT_REFUSED(EINVAL, "only one series", GAUGE(.series = 2));
	EXPECT_REFUSED(E2BIG, "1048576 series", GAUGE(.series = SNAPMOD_MAX_SCAN + 1, .keys = "a"));
	EXPECT_EQ(-ENOENT, snapmod_remove(NAME));
}

TEST_F(metric, may_grow_at_its_end)
{
	struct {
		struct snapmod_metric metric;
		u64 more;
	} later = { { NAME, SNAPMOD_GAUGE }, 1 };
	struct snapmod *s;

	EXPECT_WHY(E2BIG, "too old", refusal(snapmod_declare(&later.metric, sizeof(later), why)));
	EXPECT_WHY(EINVAL, "size", refusal(snapmod_declare(&later.metric, 8, why)));
	EXPECT_EQ(-EFAULT, refusal(snapmod_declare(NULL, sizeof(later), NULL)));
	s = fresh(GAUGE());
	EXPECT_EQ(0, snapmod_describe(s, &later.metric, sizeof(later)));
	EXPECT_EQ(0, later.more);
	EXPECT_EQ(0, refusal(snapmod_declare(&later.metric, sizeof(later), NULL)));
}

TEST_F(metric, may_belong_to_a_service)
{
	struct snapmod_metric metric = *GAUGE(.service = "selftest-shop");
	struct snapmod *plain = fresh(COUNTER()), *s = must(declare(&metric));

	EXPECT_STREQ("selftest-shop." NAME, info_of(s).name);
	EXPECT_STREQ(NAME, described(s).name);
	EXPECT_STREQ("selftest-shop", described(s).service);
	EXPECT_STREQ("", described(plain).service);
	EXPECT_EQ(described(s).serial, described(must(declare(&metric))).serial);
	EXPECT_EQ(0, snapmod_remove("selftest-shop." NAME));

	EXPECT_REFUSED(EINVAL, "'a.b' is not a valid service", GAUGE(.service = "a.b"));
	EXPECT_REFUSED(EINVAL, "'-a' is not a valid service", GAUGE(.service = "-a"));
	EXPECT_REFUSED(EPERM, "a name of kernel code", GAUGE(.service = "kernel"));
	EXPECT_REFUSED(EINVAL, "'service' is reserved", GAUGE(.keys = "a,service", .service = "a"));
	EXPECT_WHY(EINVAL, "size",
		   refusal(snapmod_declare(&metric, offsetof(struct snapmod_metric, service) + 8,
					   why)));
	memset(metric.name, 'x', SNAPMOD_NAME_SIZE - strlen("selftest-shop."));
	EXPECT_REFUSED(ENAMETOOLONG, "with 'selftest-shop.' in front", &metric);
	memset(metric.service, 'x', sizeof(metric.service));
	EXPECT_REFUSED(ENAMETOOLONG, "for the service", &metric);
}

TEST_F(metric, says_what_differs)
{
	struct snapmod *s = fresh(HISTOGRAM(.bounds = "0.5,1", .description = "Old."));

	EXPECT_EQ(0, refusal(declare(HISTOGRAM(.bounds = ".5,1.0,Inf", .description = "New."))));
	EXPECT_EQ(0, strcmp("Old.", described(s).description));
	EXPECT_REFUSED(EEXIST, "type 'histogram', not 'gauge'", GAUGE());
	EXPECT_REFUSED(EEXIST, "2 bounds, not 1", HISTOGRAM(.bounds = "1"));
	EXPECT_REFUSED(EEXIST, "is 0.5, not 0.25", HISTOGRAM(.bounds = "0.25,1"));
	EXPECT_REFUSED(EEXIST, "6 decimals, not 1", HISTOGRAM(.decimals = 1, .bounds = "0.5,1"));
	fresh(GAUGE(.keys = "a,b"));
	EXPECT_REFUSED(EEXIST, "keys 'a,b', not 'a'", GAUGE(.keys = "a"));
	EXPECT_REFUSED(EEXIST, "fields '', not 'f'", GAUGE(.keys = "a,b", .fields = "f"));
	EXPECT_REFUSED(EEXIST, "unit '', not 'bytes'", GAUGE(.keys = "a,b", .unit = "bytes"));
	EXPECT_REFUSED(EEXIST, "10000 series, not 5", GAUGE(.keys = "a,b", .series = 5));
	EXPECT_REFUSED(EEXIST, "mode 600, not 644", GAUGE(.keys = "a,b", .mode = 0644));

	snapmod_remove(NAME);
	s = must(registers(NAME, 1, 0600));
	EXPECT_REFUSED(EEXIST, "made by create", GAUGE());
	EXPECT_WHY(EOPNOTSUPP, "made by create", snapmod_series(s, NULL, 0, why));
	EXPECT_EQ(-EOPNOTSUPP, snapmod_set_double(s, 0, 1));
	EXPECT_EQ(-EOPNOTSUPP, snapmod_list_series(s, 0, why, sizeof(why)));
}

static int declare_as(uid_t uid, u32 mode)
{
	struct snapmod_declare_args args = {
		(uintptr_t)GAUGE(.mode = mode), (uintptr_t)why, sizeof(struct snapmod_metric)
	};
	int device = open_device(), result;

	must_work(outcome(seteuid(uid)));
	result = call(device, SNAPMOD_IOC_DECLARE, &args);
	must_work(outcome(seteuid(0)));
	return result < 0 ? result : 0;
}

TEST_F(metric, of_another_user_is_shared_only_on_purpose)
{
	if (geteuid())
		SKIP(return, "needs root, to become another user");
	ASSERT_EQ(0, declare_as(NOBODY, 0666));
	EXPECT_WHY(EEXIST, "belongs to user 65534", declare_as(0, 0));
	EXPECT_WHY(EEXIST, "belongs to user 65534", declare_as(1000, 0));
	EXPECT_EQ(0, declare_as(1000, 0666));
	snapmod_remove(NAME);
	ASSERT_EQ(0, declare_as(0, 0644));
	EXPECT_WHY(EACCES, "forbids", declare_as(NOBODY, 0644));
	fresh(GAUGE(.mode = 0666));
	EXPECT_EQ(0, declare_as(NOBODY, 0));
}

TEST_F(metric, is_given_to_workers_by_its_group_or_its_handle)
{
	struct snapmod *s;

	if (geteuid())
		SKIP(return, "needs root");
	s = fresh(GAUGE(.keys = "a"));
	must_work(outcome(seteuid(NOBODY)));
	EXPECT_EQ(0, snapmod_series(s, KEYS("a", "x"), 0, why));
	EXPECT_EQ(0, snapmod_set(s, 0, 1));
	must_work(outcome(seteuid(0)));

	must_work(outcome(setegid(NOBODY)));
	EXPECT_EQ(NOBODY, info_of(fresh(GAUGE(.mode = 0660))).gid);
	EXPECT_EQ(0, declare_as(NOBODY, 0660));
}

TEST_F(metric, finds_series_by_their_keys)
{
	struct snapmod *s = fresh(COUNTER(.series = 4, .keys = "a,b"));
	struct snapmod *reader = must(snapmod_open(NAME, O_RDONLY));
	static const char all[] = "x\0y\0xy\0\0\0xy\0,=\"\0\377";
	char values[SNAPMOD_VALUES_SIZE];

	EXPECT_WHY(ENOENT, "no such", snapmod_series(reader, KEYS("a", "", "b", ""), 0, why));
	EXPECT_EQ(-ENOENT, snapmod_series(s, KEYS("a", "", "b", ""), SNAPMOD_SERIES_EXISTING, why));
	EXPECT_EQ(0, snapmod_series(s, KEYS("b", "y", "a", "x"), 0, NULL));
	EXPECT_EQ(1, snapmod_series(s, KEYS("a", "xy", "b", ""), 0, NULL));
	EXPECT_EQ(2, snapmod_series(s, KEYS("a", "", "b", "xy"), 0, NULL));
	EXPECT_EQ(3, snapmod_series(s, KEYS("a", ",=\"", "b", "\377"), 0, NULL));
	EXPECT_WHY(ENOSPC, "room for 4", snapmod_series(s, KEYS("a", "", "b", ""), 0, why));
	EXPECT_EQ(0, snapmod_series(reader, KEYS("a", "x", "b", "y"), 0, NULL));

	EXPECT_EQ(4, snapmod_list_series(reader, 0, values, sizeof(values)));
	EXPECT_EQ(0, memcmp(all, values, sizeof(all)));
	EXPECT_EQ(1, snapmod_list_series(reader, 1, values, 7));
	EXPECT_EQ(-EMSGSIZE, snapmod_list_series(reader, 1, values, 3));
	EXPECT_EQ(0, snapmod_list_series(reader, 4, values, sizeof(values)));
	EXPECT_EQ(0, snapmod_list_series(reader, UINT32_MAX, values, sizeof(values)));
}

TEST_F(metric, refuses_bad_keys)
{
	struct snapmod *s = fresh(COUNTER(.keys = "a,b"));
	char text[4 * SNAPMOD_VALUES_SIZE] = "";

	EXPECT_WHY(EINVAL, "'b' is missing", snapmod_series(s, KEYS("a", "1"), 0, why));
	EXPECT_WHY(EINVAL, "'a' is missing", snapmod_series(s, NULL, 0, why));
	EXPECT_WHY(EINVAL, "'a' is repeated", snapmod_series(s, KEYS("a", "", "a", ""), 0, why));
	EXPECT_WHY(EINVAL, "unknown key 'a,b'", snapmod_series(s, KEYS("a,b", "1"), 0, why));
	EXPECT_WHY(EINVAL, "'b' has no value", snapmod_series(s, KEYS("a", "1", "b"), 0, why));
	EXPECT_WHY(EINVAL, "flag", snapmod_series(s, KEYS("a", "", "b", ""), 2, why));
	memset(text, 'x', SNAPMOD_VALUES_SIZE - 2);
	EXPECT_WHY(ENAMETOOLONG, "1024", snapmod_series(s, KEYS("a", text, "b", "x"), 0, why));
	EXPECT_EQ(0, described(s).used);
	EXPECT_EQ(0, snapmod_series(s, KEYS("a", text, "b", ""), 0, why));
	memset(text, 'x', sizeof(text) - 1);
	EXPECT_WHY(ENAMETOOLONG, "1024", snapmod_series(s, KEYS("a", text, "b", ""), 0, why));
}

static int numbered(struct snapmod *s, u32 number)
{
	char text[16];

	sprintf(text, "%u", number);
	return snapmod_series(s, KEYS("n", text), 0, why);
}

TEST_F(metric, counts_its_series_against_the_cap)
{
	u64 cap, before, made;
	struct snapmod *s;
	int count = 0;

	if (!can_disrupt())
		SKIP(return, "%s", lack);
	cap = get_cap();
	before = used_memory();
	s = fresh(GAUGE(.keys = "n"));
	made = info_of(s).memory;
	set_cap(used_memory() + 20000);
	while (numbered(s, count) == count)
		count++;
	EXPECT_WHY(ENOMEM, "max_memory", numbered(s, count));
	EXPECT_EQ(0, numbered(s, 0));
	EXPECT_EQ(0, refusal(declare(GAUGE(.keys = "n"))));
	set_cap(cap);
	EXPECT_GT(count, 100);
	EXPECT_LT(count, 20000 / 32);
	EXPECT_GT(info_of(s).memory, made + 32 * count);
	EXPECT_EQ(count, numbered(s, count));
	snapmod_close(s);
	snapmod_remove(NAME);
	EXPECT_TRUE(eventually(used_memory() == before));
}

static struct {
	u32 ready, lookups;
	bool go;
	int indices[RACERS][SERIES];
} *race;

static void declare_and_look_up(long racer)
{
	struct snapmod *s;

	bump(race->ready, 1);
	while (!load(race->go))
		sched_yield();
	s = must(declare(COUNTER(.series = SERIES, .keys = "n")));
	for (u32 i = 0; i < SERIES; i++) {
		/* Each has a start of its own, and half go backwards. */
		u32 number = (racer * 61 + (racer % 2 ? i : SERIES - i)) % SERIES;

		race->indices[racer][number] = numbered(s, number);
		must_work(snapmod_add(s, race->indices[racer][number], 1, NULL));
		if (!(i % 16))
			sched_yield();
	}
	snapmod_close(s);
}

/* Had one racer made all the series, neighbours would have neighbouring components. */
static bool was_interleaved(const int *indices)
{
	int jumps = 0;

	for (int i = 1; i < SERIES; i++)
		jumps += abs(indices[i] - indices[i - 1]) != 1;
	return jumps > RACERS;
}

/* A declarer that loses the race for the name has used up a serial number. */
static bool had_losers(u64 serial_before)
{
	return described(fresh(GAUGE())).serial > serial_before + 2;
}

TEST_F_TIMEOUT(metric, sixteen_declarers_agree_on_every_index, PATIENCE)
{
	bool interleaved = false, collided = false;
	struct racer racers[RACERS];
	u64 view[SERIES];

	race = shared_memory(sizeof(*race));
	while (!interleaved || !collided) {
		u64 serial = described(fresh(GAUGE())).serial;
		struct snapmod *s;

		snapmod_remove(NAME);
		memset(race, 0, sizeof(*race));
		for (int i = 0; i < RACERS; i++)
			start_racer(&racers[i], declare_and_look_up, i);
		ASSERT_TRUE(eventually(load(race->ready) == RACERS));
		store(race->go, true);
		for (int i = 0; i < RACERS; i++)
			ASSERT_EQ(0, end_racer(&racers[i]));
		for (int i = 1; i < RACERS; i++)
			ASSERT_EQ(0, memcmp(race->indices[0], race->indices[i],
					    sizeof(*race->indices)));
		s = must(snapmod_open(NAME, O_RDONLY));
		ASSERT_EQ(0, snapmod_scan_range(s, 0, SERIES, view));
		for (int i = 0; i < SERIES; i++)
			ASSERT_EQ(RACERS, view[i]);
		snapmod_close(s);
		interleaved |= was_interleaved(race->indices[0]);
		collided |= had_losers(serial);
	}
}

#define KILLED_SERIES 100000

/* It counts each lookup before and after, so the count is odd during one. */
static void look_up_for_ever(long first)
{
	struct snapmod *s = must(declare(COUNTER(.series = KILLED_SERIES, .keys = "n")));

	for (u32 number = first;; number = (number + 1) % KILLED_SERIES) {
		bump(race->lookups, 1);
		must_work(numbered(s, number));
		bump(race->lookups, 1);
	}
}

TEST_F_TIMEOUT(metric, a_process_killed_in_a_lookup_harms_nobody, PATIENCE)
{
	struct snapmod *s;
	u32 used = 0;

	if (ON_LOCAL)
		SKIP(return, NEEDS_FORK);
	s = fresh(COUNTER(.series = KILLED_SERIES, .keys = "n"));
	race = shared_memory(sizeof(*race));
	for (int caught = 0; caught < 30; caught += race->lookups % 2) {
		pid_t pid;

		race->lookups = 0;
		pid = spawn(look_up_for_ever, used % KILLED_SERIES);
		ASSERT_TRUE(eventually(load(race->lookups) > 2));
		ASSERT_TRUE(end_child(pid));
		used = described(s).used;
	}
	for (u32 i = 0; i <= used && i < KILLED_SERIES; i++)
		ASSERT_EQ(i, numbered(s, i));
}

static s64 word_of(struct snapmod *s)
{
	u64 word;

	must_work(snapmod_scan_range(s, 0, 1, &word));
	return word;
}

TEST_F(metric, rounds_doubles)
{
	struct snapmod *s = fresh(GAUGE(.decimals = 1));
	s64 word;

	EXPECT_EQ(0, snapmod_set_double(s, 0, 13.6));
	EXPECT_EQ(136, word_of(s));
	EXPECT_EQ(0, snapmod_add_double(must(snapmod_open(NAME, O_RDWR)), 0, -0.25));
	EXPECT_EQ(133, word_of(s));
	EXPECT_EQ(-EDOM, snapmod_set_double(s, 0, NAN));
	EXPECT_EQ(-EOVERFLOW, snapmod_set_double(s, 0, 1e18));
	EXPECT_EQ(-EOVERFLOW, snapmod_add_double(s, 0, -INFINITY));
	EXPECT_EQ(-ERANGE, snapmod_set_double(s, 1, 0));
	EXPECT_EQ(133, word_of(s));

	s = fresh(COUNTER());
	EXPECT_EQ(-EDOM, snapmod_add_double(s, 0, -1));
	EXPECT_EQ(0, snapmod_add_double(s, 0, 0.49999999999999994));
	EXPECT_EQ(0, snapmod_add_double(s, 0, 2.5));
	EXPECT_EQ(3, word_of(s));
	EXPECT_EQ(-EOVERFLOW, snapmod_round(s, 0x1p63, &word));
	EXPECT_EQ(0, snapmod_round(s, -0.5, &word));
	EXPECT_EQ(-1, word);
	EXPECT_EQ(0, snapmod_round(s, 0x1p52 + 1, &word));
	EXPECT_EQ((1LL << 52) + 1, word);
}

static bool is_quantile(struct snapmod *s, const u64 *words, double quantile, double wanted)
{
	double result;

	must_work(snapmod_quantile(s, words, quantile, &result));
	return fabs(result - wanted) < 0.000000001;
}

TEST_F(metric, estimates_quantiles)
{
	static const double values[] = { 0.1, 0.25, 0.275, 0.3, 0.4, 1, 1, 7 };
	struct snapmod *s = fresh(HISTOGRAM(.bounds = "0.005,0.25,1"));
	u64 words[6] = {};
	double result;

	EXPECT_EQ(-ENODATA, snapmod_quantile(s, words, 0.5, &result));
	for (size_t i = 0; i < ARRAY_SIZE(values); i++)
		ASSERT_EQ(0, snapmod_observe_double(s, 0, values[i]));
	ASSERT_EQ(0, snapmod_scan_range_words(s, 0, 1, words, ARRAY_SIZE(words)));
	EXPECT_EQ(0, memcmp(words, (u64[]){ 8, 10325000, 0, 2, 5, 1 }, sizeof(words)));
	EXPECT_TRUE(is_quantile(s, words, 0, 0.005));
	EXPECT_TRUE(is_quantile(s, words, 0.25, 0.25));
	EXPECT_TRUE(is_quantile(s, words, 0.5, 0.55));
	EXPECT_TRUE(is_quantile(s, words, 1, 1));
	EXPECT_TRUE(is_quantile(s, (u64[]){ 2, 0, 2, 0, 0, 0 }, 0.5, 0.0025));
	EXPECT_TRUE(is_quantile(fresh(HISTOGRAM(.bounds = "-3")), (u64[]){ 2, 0, 2, 0 }, 0.5, -3));
	EXPECT_EQ(-EDOM, snapmod_quantile(s, words, 1.1, &result));
	EXPECT_EQ(-EDOM, snapmod_quantile(s, words, NAN, &result));
	EXPECT_EQ(-EOPNOTSUPP, snapmod_quantile(fresh(GAUGE()), words, 0.5, &result));
}

int main(int argc, char **argv)
{
	return run_if_loaded(argc, argv);
}
