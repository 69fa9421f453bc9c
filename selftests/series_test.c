// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Series that come and go, in each type of metric. */
#include <linux/seccomp.h>

#include "common.h"

#define NAME		"selftest_series"
#define KEY(value)	((const char *[]){ "key", value, NULL })
#define MOST_WORDS	4

FIXTURE(series) {};

FIXTURE_VARIANT(series) {
	uint32_t type, flags;
	const char *fields;
};

FIXTURE_VARIANT_ADD(series, percpu) { SNAPMOD_COUNTER, SNAPMOD_PERCPU, "" };
FIXTURE_VARIANT_ADD(series, counter) { SNAPMOD_COUNTER, 0, "a,b" };
FIXTURE_VARIANT_ADD(series, histogram) { SNAPMOD_HISTOGRAM, 0, "" };
FIXTURE_VARIANT_ADD(series, gauge) { SNAPMOD_GAUGE, 0, "" };
FIXTURE_VARIANT_ADD(series, gauge_of_two) { SNAPMOD_GAUGE, 0, "a,b" };

static struct snapmod_metric metric;
static char why[SNAPMOD_WHY_SIZE];
static struct snapmod *s;

FIXTURE_SETUP(series)
{
	metric = (struct snapmod_metric){
		NAME, variant->type, variant->flags | SNAPMOD_REMOVABLE, 2, .keys = "key",
	};
	strcpy(metric.fields, variant->fields);
	strcpy(metric.bounds, variant->type == SNAPMOD_HISTOGRAM ? "1" : "");
	snapmod_remove(NAME);
}

FIXTURE_TEARDOWN(series)
{
	snapmod_remove(NAME);
}

static void declare(void)
{
	s = must(snapmod_declare(&metric, sizeof(metric), NULL));
}

static int find(const char *value)
{
	return snapmod_series(s, KEY(value), 0, why);
}

/* On a new series, this leaves @value where value_of() looks. */
static int update(int number, uint64_t value)
{
	uint64_t words[] = { value, value };
	size_t count = *metric.fields ? 2 : 1;

	if (metric.type == SNAPMOD_HISTOGRAM)
		return snapmod_observe(s, number, value);
	return metric.type == SNAPMOD_GAUGE ? snapmod_set_words(s, number, words, count) :
					      snapmod_add_words(s, number, (int64_t *)words, count);
}

static int64_t value_of(uint32_t number)
{
	uint64_t words[MOST_WORDS];
	int err = snapmod_scan_words(s, &number, 1, words, MOST_WORDS);

	return err ?: (int64_t)words[metric.type == SNAPMOD_HISTOGRAM ? SNAPMOD_HISTOGRAM_SUM : 0];
}

TEST_F(series, a_removed_series_leaves_its_room_and_nothing_else)
{
	uint64_t view[2 * MOST_WORDS];
	char values[SNAPMOD_VALUES_SIZE];
	uint32_t kept, old, new, words;

	declare();
	words = info_of(s).config.words;
	old = find("old");
	kept = find("kept");
	EXPECT_EQ(0, update(old, 5) ?: update(kept, 6));
	EXPECT_EQ(5, value_of(old));
	EXPECT_EQ(-ENOSPC, find("new"));
	EXPECT_EQ(1, info_of(s).stats.full_lookups);

	EXPECT_EQ(0, snapmod_remove_series(s, KEY("old"), why));
	EXPECT_EQ(-ENOENT, snapmod_remove_series(s, KEY("old"), why));
	EXPECT_EQ(-ESTALE, update(old, 1));
	EXPECT_EQ(kept, snapmod_next_series(s, -1, values));
	EXPECT_STREQ("kept", values);
	EXPECT_EQ(-ENOENT, snapmod_next_series(s, kept, values));

	new = find("old");
	EXPECT_EQ(old + SNAPMOD_MAX_REMOVABLE, new);
	EXPECT_EQ(0, value_of(new));
	EXPECT_EQ(-ESTALE, update(old, 1));
	EXPECT_EQ(0, update(new, 7));
	EXPECT_EQ(7, value_of(new));
	EXPECT_EQ(-ESTALE, snapmod_reduce(s, &old, 1, SNAPMOD_FN_SUM, view, MOST_WORDS));
	EXPECT_EQ(-ESTALE, snapmod_scan_words(s, (uint32_t[]){ old, kept }, 2, view, 2 * words));
	EXPECT_EQ(0, view[0] | view[words - 1]);
	EXPECT_EQ(6, view[words + (metric.type == SNAPMOD_HISTOGRAM)]);
}

TEST_F(series, only_a_live_number_reaches_a_series)
{
	char values[SNAPMOD_VALUES_SIZE];
	uint64_t view[MOST_WORDS];
	struct snapmod_change changes[2] = { { .value = 1 }, { .value = 1 } };
	uint32_t number;

	declare();
	number = find("a");
	for (uint32_t index = 0; index < 2; index++) {
		EXPECT_EQ(-ENOENT, update(index, 1));
		EXPECT_EQ(-ENOENT, value_of(index));
	}
	EXPECT_EQ(-ERANGE, update(2, 1));
	EXPECT_EQ(-ERANGE, update(number + 2, 1));
	EXPECT_EQ(-ERANGE, update(number | 1U << 31, 1));
	EXPECT_EQ(-ERANGE, update(-1, 1));
	EXPECT_EQ(-ERANGE, value_of(number | 1U << 31));
	EXPECT_EQ(-ESTALE, update(number + 1, 1));
	EXPECT_EQ(-EOPNOTSUPP, snapmod_scan_range_words(s, 0, 1, view, MOST_WORDS));
	EXPECT_EQ(-EOPNOTSUPP, snapmod_list_series(s, 0, values, sizeof(values)));
	EXPECT_EQ(-EOPNOTSUPP, refusal(snapmod_open_writer(s)));
	changes[0].index = number;
	changes[1].index = number + SNAPMOD_MAX_REMOVABLE;
	EXPECT_EQ(metric.type == SNAPMOD_GAUGE ? -EOPNOTSUPP : -ESTALE,
		  snapmod_batch(s, changes, 2));
	EXPECT_EQ(0, snapmod_scan_words(s, &number, 1, view, MOST_WORDS));
	EXPECT_EQ(0, view[0]);
}

TEST_F(series, a_removal_can_be_refused)
{
	struct snapmod *reader;

	strcpy(metric.overflow, "other");
	declare();
	reader = must(snapmod_open(NAME, O_RDONLY));
	EXPECT_LE(0, find("a"));
	EXPECT_EQ(-EBADF, snapmod_remove_series(reader, KEY("a"), why));
	EXPECT_EQ(-EINVAL, snapmod_remove_series(s, (const char *[]){ "b", "a", NULL }, why));
	EXPECT_EQ(-EPERM, snapmod_remove_series(s, KEY("other"), why));

	metric.flags &= ~SNAPMOD_REMOVABLE;
	EXPECT_EQ(-EEXIST, refusal(snapmod_declare(&metric, sizeof(metric), why)));
	EXPECT_STREQ("it exists, and is removable", why);
	snapmod_remove(NAME);
	declare();
	EXPECT_EQ(-EOPNOTSUPP, snapmod_remove_series(s, KEY("other"), why));
	EXPECT_NE(NULL, strstr(why, "SNAPMOD_REMOVABLE"));

	snapmod_remove(NAME);
	metric.series = 1;
	EXPECT_EQ(-EINVAL, refusal(snapmod_declare(&metric, sizeof(metric), why)));
	metric.flags |= SNAPMOD_REMOVABLE;
	metric.series = SNAPMOD_MAX_REMOVABLE + 1;
	EXPECT_EQ(-E2BIG, refusal(snapmod_declare(&metric, sizeof(metric), why)));
}

TEST_F(series, the_overflow_series_takes_what_does_not_fit)
{
	int other;

	strcpy(metric.overflow, "other");
	declare();
	other = snapmod_series(s, KEY("other"), SNAPMOD_SERIES_EXISTING, why);
	EXPECT_LE(0, other);
	EXPECT_NE(other, find("a"));
	EXPECT_EQ(other, find("b"));
	EXPECT_EQ(-ENOENT, snapmod_series(s, KEY("b"), SNAPMOD_SERIES_EXISTING, why));
	EXPECT_EQ(1, info_of(s).stats.full_lookups);
	EXPECT_EQ(0, snapmod_remove_series(s, KEY("a"), why));
	EXPECT_NE(other, find("b"));
}

static void update_with_no_system_call(long number)
{
	int err = update(number, 1) ?: outcome(prctl(PR_SET_SECCOMP, SECCOMP_MODE_STRICT));

	for (int i = 0; !err && i < 100; i++)
		err = update(number, 1);
	syscall(SYS_exit, !!err);
}

TEST_F(series, updates_make_a_system_call_only_where_a_plain_metrics_do)
{
	bool is_mapped = !variant->flags && (variant->type != SNAPMOD_GAUGE || !*variant->fields);

	declare();
	EXPECT_EQ(is_mapped ? SNAPMOD_MAPPED_UPDATES : 0, snapmod_mapped(s));
	if (is_mapped && !ON_LOCAL)
		EXPECT_EQ(0, status_of(spawn(update_with_no_system_call, find("a"))));
}

/* Each removal is of the oldest series. */
static uint64_t pass_through(int from, int to, int live)
{
	char value[16];

	for (int i = from; i < to; i++) {
		int number;

		sprintf(value, "%06d", i);
		number = find(value);
		if (number < 0 || value_of(number) || update(number, 1))
			return 0;
		sprintf(value, "%06d", i - live);
		if (i >= live && snapmod_remove_series(s, KEY(value), NULL))
			return 0;
	}
	return info_of(s).memory;
}

TEST_F_TIMEOUT(series, many_pass_through_and_memory_stands_still, PATIENCE)
{
	uint64_t memory;

	metric.series = 50;
	declare();
	/* Every component gets its memory first, and the cleaner has its row. */
	must_work(pass_through(0, 100, 49) ? 0 : -EIO);
	for (int i = 51; i < 95; i++) {
		char value[16];

		sprintf(value, "%06d", i);
		EXPECT_EQ(0, snapmod_remove_series(s, KEY(value), NULL));
	}
	memory = pass_through(100, 200, 5);
	EXPECT_NE(0, memory);
	EXPECT_EQ(memory, pass_through(200, 1000, 5));
}

/* There are more of them than the cleaner passes over in one run. */
TEST(shares_that_stay_marked_hold_back_only_their_own_room)
{
	const int marked = SNAPMOD_MAX_ROWS + 100;
	struct snapmod_epoch_row *row;
	char value[16];
	int number;

	if (ON_LOCAL)
		SKIP(return, "needs the module, for mmap()");
	metric = (struct snapmod_metric){
		NAME, SNAPMOD_COUNTER, SNAPMOD_REMOVABLE, marked + 1, .keys = "key",
	};
	declare();
	snapmod_remove(NAME);
	for (int i = 0; i <= marked; i++) {
		sprintf(value, "%d", i);
		number = find(value);
		ASSERT_EQ(i, number % SNAPMOD_MAX_REMOVABLE);
	}
	ASSERT_EQ(0, update(number, 5));
	row = must(map_region(s, SNAPMOD_REGION_USER_ROWS, PROT_READ | PROT_WRITE));
	for (int i = 0; i < marked; i++)
		row->shares[2 * i] = 2 * row->position + 1;
	for (int i = 0; i <= marked; i++) {
		sprintf(value, "%d", i);
		ASSERT_EQ(0, snapmod_remove_series(s, KEY(value), NULL));
	}
	ASSERT_TRUE(eventually((number = find("new")) >= 0));
	EXPECT_EQ(marked, number % SNAPMOD_MAX_REMOVABLE);
	EXPECT_EQ(0, value_of(number));
	EXPECT_EQ(-ENOSPC, find("another"));
}

#define KEYS		6
#define WRITERS		3
#define REMOVERS	2
#define WORKERS		(WRITERS + REMOVERS)
#define ONE_UPDATE	(1ULL << 32)

static struct {
	struct {
		bool in_update;
	} __attribute__((__aligned__(64))) workers[WORKERS];
	uint64_t errors, stale, removals;
	bool stop;
} *race;

/* Every update of a series adds one to the high half of its value, and its key to the low. */
static void keep_writing(long n)
{
	for (int key = n; !load(race->stop); key = (key + 1) % KEYS) {
		int err = 0, number = snapmod_series(s, KEY(((char []){ '1' + key, 0 })), 0, NULL);

		bump(race->errors, number < 0 && number != -ENOSPC);
		for (int i = 0; number >= 0 && !err && i < 20000; i++) {
			store(race->workers[n].in_update, true);
			err = update(number, ONE_UPDATE + 1 + key);
			store(race->workers[n].in_update, false);
		}
		bump(race->stale, err == -ESTALE);
		bump(race->errors, err && err != -ESTALE);
	}
}

static void keep_removing(long unused)
{
	char values[SNAPMOD_VALUES_SIZE];

	for (int number = -1; !load(race->stop); usleep(500)) {
		int err;

		number = snapmod_next_series(s, number, values);
		err = number < 0 ? number : snapmod_remove_series(s, KEY(values), NULL);
		bump(race->removals, !err);
		bump(race->errors, err && err != -ENOENT);
	}
}

/* Returns how many lines have counts, or -1 if one has another series'. */
static int check_export(void)
{
	struct snapmod_export_options options = { .names = (const char *[]){ NAME, NULL } };
	char *text = must(snapmod_export(&options, sizeof(options))), *rest = text, *line;
	int counted = 0;

	while (counted >= 0 && (line = strsep(&rest, "\n"))) {
		const char *key = strstr(line, "{key=\"");
		uint64_t value = key ? strtoull(strrchr(line, ' '), NULL, 10) : 0;

		if (!key || (metric.type == SNAPMOD_HISTOGRAM && !strstr(line, "_sum{")))
			continue;
		counted += !!value;
		if (value % ONE_UPDATE != value / ONE_UPDATE * (key[6] - '0')) {
			printf("# %s\n", line);
			counted = -1;
		}
	}
	free(text);
	return counted;
}

static void start_worker(struct racer *racers, int n)
{
	start_racer(&racers[n], n < WRITERS ? keep_writing : keep_removing, n);
}

/* Returns whether it met an update. A stopped one stays so while others reuse its component. */
static bool stop_or_kill(struct racer *racers, int n, bool kills)
{
	uint64_t removals = load(race->removals);
	bool in_update;

	kill(racers[n].pid, kills ? SIGKILL : SIGSTOP);
	waitpid(racers[n].pid, NULL, WUNTRACED);
	in_update = load(race->workers[n].in_update);
	bump(race->errors, !eventually(load(race->removals) > removals + 1));
	if (!kills)
		return !kill(racers[n].pid, SIGCONT) && in_update;
	store(race->workers[n].in_update, false);
	start_worker(racers, n);
	return in_update;
}

TEST_F_TIMEOUT(series, no_exported_line_has_another_series_counts, 2 * PATIENCE)
{
	const int enough = ON_LOCAL ? 0 : 15;
	int counted = 0, lines = 0, met[2] = {};
	time_t end = time(NULL) + PATIENCE;
	struct racer racers[WORKERS];
	bool raced = false;

	metric.series = KEYS - 2;
	declare();
	seed_random();
	race = shared_memory(sizeof(*race));
	for (int n = 0; n < WORKERS; n++)
		start_worker(racers, n);
	while (!raced && counted >= 0 && !race->errors && time(NULL) < end) {
		/* Not by turns: in step with the cleaner, one kind would find no series alive. */
		bool kills = random() % 2;

		if (!ON_LOCAL)
			met[kills] += stop_or_kill(racers, random() % WORKERS, kills);
		counted = check_export();
		lines += counted;
		raced = lines > 100 && load(race->stale) > 100 &&
			met[0] >= enough && met[1] >= enough;
	}
	store(race->stop, true);
	for (int n = 0; n < WORKERS; n++)
		EXPECT_EQ(0, end_racer(&racers[n]));
	TH_LOG("%llu removals, %llu stale updates, %d stops and %d kills in an update",
	       (__u64)race->removals, (__u64)race->stale, met[0], met[1]);
	EXPECT_LE(0, counted);
	EXPECT_EQ(0, race->errors);
	EXPECT_TRUE(raced);
}

int main(int argc, char **argv)
{
	return run_if_loaded(argc, argv);
}
