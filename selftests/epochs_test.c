// SPDX-License-Identifier: GPL-2.0 OR MIT
/* What each call means on the epochs algorithm, and that its errors change nothing. */
#include "epochs.h"

#define COMPONENTS	300
#define MOST_WORDS	5
#define SET		SNAPMOD_CHANGE_SET

static struct snapmod *object;
static uint32_t kind, words;
/* What the object should hold. */
static uint64_t expected[COMPONENTS * MOST_WORDS];

static uint64_t any_word(void)
{
	return (uint64_t)random() << 33 ^ random();
}

/* Few enough that they repeat. */
static uint32_t any_index(void)
{
	return random() % 16 * (COMPONENTS - 1) / 15;
}

static void expect_change(struct snapmod_change change)
{
	uint64_t *word = &expected[change.index * words + change.word];

	*word = change.op == SET ? change.value : *word + change.value;
}

static void must_give(int wanted, int result, const char *name)
{
	if (result != wanted) {
		fprintf(stderr, "# %s gave %d, and not %d\n", name, result, wanted);
		abort();
	}
}

/* Returns whether the call was to work. */
static bool suits(bool kind_has_it, int result, const char *name)
{
	must_give(kind_has_it ? 0 : -EOPNOTSUPP, result, name);
	return kind_has_it;
}

static void try_whole_components(struct snapmod *s)
{
	uint32_t index = any_index();
	uint64_t values[MOST_WORDS];

	for (uint32_t i = 0; i < words; i++)
		values[i] = any_word();
	if (suits(has_one_row(kind), snapmod_set_words(s, index, values, words), "set_words"))
		memcpy(&expected[index * words], values, words * sizeof(*values));
	index = any_index();
	if (suits(kind != SNAPMOD_KIND_HISTOGRAM,
		  snapmod_add_words(s, index, (int64_t *)values, words), "add_words"))
		for (uint32_t i = 0; i < words; i++)
			expected[index * words + i] += values[i];
}

static bool has_pairs(void)
{
	return kind == SNAPMOD_KIND_RECORD || kind == SNAPMOD_KIND_COUNTER;
}

static void try_some_words(struct snapmod *s)
{
	uint32_t index = any_index(), count = random() % (words + 1);
	struct snapmod_pair pairs[MOST_WORDS];
	int64_t value = random() % 40 - 5;
	uint64_t *component = &expected[index * words];

	for (uint32_t i = 0; i < count; i++)
		pairs[i] = (struct snapmod_pair){ random() % words, any_word() };
	if (suits(has_pairs(), snapmod_add_pairs(s, index, pairs, count), "add_pairs"))
		for (uint32_t i = 0; i < count; i++)
			component[pairs[i].word] += pairs[i].delta;
	if (suits(kind == SNAPMOD_KIND_HISTOGRAM, snapmod_observe(s, index, value), "observe")) {
		component[SNAPMOD_HISTOGRAM_COUNT]++;
		component[SNAPMOD_HISTOGRAM_SUM] += value;
		component[SNAPMOD_HISTOGRAM_BUCKETS + (value > 10) + (value > 20)]++;
	}
}

/* Returns whether the old values were right. */
static bool try_one_word(struct snapmod *s)
{
	uint32_t index = any_index();
	uint64_t value = any_word(), *word = &expected[index], guess, old;
	bool right = true;

	if (suits(has_one_row(kind), snapmod_set(s, index, value), "set"))
		*word = value;
	must_give(0, snapmod_add(s, index, -3, NULL), "add");
	*word -= 3;
	if (suits(kind == SNAPMOD_KIND_REGISTER, snapmod_add(s, index, value, &old), "fetch add")) {
		right &= old == *word;
		*word += value;
	}
	guess = *word + random() % 2;
	if (suits(kind == SNAPMOD_KIND_REGISTER, snapmod_cmpxchg(s, index, guess, 5, &old),
		  "cmpxchg")) {
		right &= old == *word;
		*word = old == guess ? 5 : old;
	}
	return right;
}

static void try_a_batch(struct snapmod *s)
{
	const size_t counts[] = { 0, 1, 2, 2, 3, 40, SNAPMOD_MAX_BATCH };
	size_t count = counts[random() % ARRAY_SIZE(counts)];
	struct snapmod_change changes[SNAPMOD_MAX_BATCH];

	for (size_t i = 0; i < count; i++) {
		uint16_t op = has_one_row(kind) && random() % 2 ? SET : SNAPMOD_CHANGE_ADD;

		changes[i] = (struct snapmod_change){ any_index(), random() % words, op };
		changes[i].value = any_word();
		expect_change(changes[i]);
	}
	must_give(0, snapmod_batch(s, changes, count), "batch");
}

/* In the mapping, in the kernel's quick rounds, and at the cuts. */
static bool is_as_expected(struct snapmod *s)
{
	uint64_t views[3][COMPONENTS * MOST_WORDS] = {};

	must_work(snapmod_scan_range_words(s, 0, COMPONENTS, views[0], ARRAY_SIZE(views[0])));
	must_work(scan_by_ioctl(s, COMPONENTS, 0, views[1]));
	must_work(scan_by_ioctl(s, COMPONENTS, SNAPMOD_SCAN_CONTENDED, views[2]));
	for (size_t i = 0; i < ARRAY_SIZE(views); i++)
		if (memcmp(views[i], expected, sizeof(expected)))
			return false;
	return true;
}

static const uint32_t listed[] = { COMPONENTS - 1, 0, 19, 0 };

static void add_first_word(void *sum, uint32_t index, const uint64_t *component)
{
	*(uint64_t *)sum += component[0] * (index + 1);
}

static bool lists_are_as_expected(struct snapmod *s, struct snapmod_prepared *prepared)
{
	uint64_t views[3][ARRAY_SIZE(listed) * MOST_WORDS] = {}, greatest[MOST_WORDS];
	uint64_t folded = 0, sum = 0;
	int64_t most = INT64_MIN;

	for (size_t i = 0; i < ARRAY_SIZE(listed); i++) {
		const uint64_t *component = &expected[listed[i] * words];

		memcpy(&views[0][i * words], component, words * sizeof(*component));
		add_first_word(&sum, listed[i], component);
		most = (int64_t)component[words - 1] > most ? (int64_t)component[words - 1] : most;
	}
	must_work(snapmod_scan_words(s, listed, ARRAY_SIZE(listed), views[1], ARRAY_SIZE(*views)));
	must_work(snapmod_scan_prepared(prepared, views[2], ARRAY_SIZE(*views)));
	must_work(snapmod_reduce(s, listed, ARRAY_SIZE(listed), SNAPMOD_FN_MAX, greatest, words));
	must_work(snapmod_fold(s, listed, ARRAY_SIZE(listed), add_first_word, &folded));
	return !memcmp(views[0], views[1], sizeof(*views)) &&
	       !memcmp(views[0], views[2], sizeof(*views)) &&
	       (int64_t)greatest[words - 1] == most && folded == sum;
}

FIXTURE(each) {};
FIXTURE_TEARDOWN(each) {}

/* Some sizes have code of their own. */
FIXTURE_VARIANT(each) { uint32_t kind, words; };
FIXTURE_VARIANT_ADD(each, registers) { SNAPMOD_KIND_REGISTER, 1 };
FIXTURE_VARIANT_ADD(each, records_of_1) { SNAPMOD_KIND_RECORD, 1 };
FIXTURE_VARIANT_ADD(each, records_of_2) { SNAPMOD_KIND_RECORD, 2 };
FIXTURE_VARIANT_ADD(each, records_of_3) { SNAPMOD_KIND_RECORD, 3 };
FIXTURE_VARIANT_ADD(each, records_of_4) { SNAPMOD_KIND_RECORD, 4 };
FIXTURE_VARIANT_ADD(each, counters_of_1) { SNAPMOD_KIND_COUNTER, 1 };
FIXTURE_VARIANT_ADD(each, counters_of_2) { SNAPMOD_KIND_COUNTER, 2 };
FIXTURE_VARIANT_ADD(each, counters_of_4) { SNAPMOD_KIND_COUNTER, 4 };
FIXTURE_VARIANT_ADD(each, histograms) { SNAPMOD_KIND_HISTOGRAM, 5 };

FIXTURE_SETUP(each)
{
	srandom(1);
	kind = variant->kind;
	words = variant->words;
	object = epochs_object(kind, COMPONENTS, words);
}

TEST_F_TIMEOUT(each, call_does_what_it_says, PATIENCE)
{
	/* By the plain handle, and by one writer handle after another. */
	for (int turn = 0; turn < 4; turn++) {
		struct snapmod *s = turn % 2 ? must(snapmod_open_writer(object)) : object;
		struct snapmod_prepared *prepared;

		prepared = must(snapmod_prepare(s, listed, ARRAY_SIZE(listed)));
		for (int i = 0; i < 20; i++) {
			try_whole_components(s);
			ASSERT_TRUE(lists_are_as_expected(s, prepared));
			try_some_words(s);
			ASSERT_TRUE(words > 1 || try_one_word(s));
			ASSERT_TRUE(lists_are_as_expected(s, prepared));
			try_a_batch(s);
			ASSERT_TRUE(lists_are_as_expected(s, prepared));
			ASSERT_TRUE(is_as_expected(i % 2 ? s : object));
		}
		snapmod_unprepare(prepared);
		if (s != object)
			snapmod_close(s);
	}
	EXPECT_EQ(80, epoch_state_of(object)->epoch);
}

/* The bad change comes last, in a batch of two and in a longer one. */
static bool is_refused(struct snapmod *s, struct snapmod_change bad, int err)
{
	struct snapmod_change changes[] = { { 0, .value = 1 }, { 1, .value = 1 }, bad };

	return snapmod_batch(s, changes, 3) == err && snapmod_batch(s, changes + 1, 2) == err &&
	       batch_by_ioctl(s, changes, 3) == err;
}

TEST_F(each, bad_batch_changes_nothing)
{
	static struct snapmod_change many[SNAPMOD_MAX_BATCH + 1] = { { .value = 1 } };
	struct snapmod_batch_args flagged = { (uintptr_t)many, 1, 1 };

	try_a_batch(object);
	for (int turn = 0; turn < 2; turn++) {
		struct snapmod *s = turn ? must(snapmod_open_writer(object)) : object;

		EXPECT_TRUE(is_refused(s, (struct snapmod_change){ COMPONENTS }, -ERANGE));
		EXPECT_TRUE(is_refused(s, (struct snapmod_change){ UINT32_MAX }, -ERANGE));
		EXPECT_TRUE(is_refused(s, (struct snapmod_change){ 0, words }, -ERANGE));
		EXPECT_TRUE(is_refused(s, (struct snapmod_change){ 0, UINT16_MAX }, -ERANGE));
		EXPECT_TRUE(is_refused(s, (struct snapmod_change){ 0, 0, SET + 1 }, -EINVAL));
		EXPECT_TRUE(is_refused(s, (struct snapmod_change){ 0, 0, 0x100 }, -EINVAL));
		EXPECT_TRUE(has_one_row(kind) ||
			    is_refused(s, (struct snapmod_change){ 0, 0, SET }, -EINVAL));
		EXPECT_EQ(-E2BIG, snapmod_batch(s, many, ARRAY_SIZE(many)));
		EXPECT_EQ(-E2BIG, snapmod_batch(s, many, SIZE_MAX / 2 + 2));
		EXPECT_EQ(-E2BIG, batch_by_ioctl(s, many, UINT32_MAX));
		EXPECT_EQ(-EFAULT, snapmod_batch(s, NULL, 2));
		EXPECT_EQ(-EINVAL, call(snapmod_fd(s), SNAPMOD_IOC_BATCH, &flagged));
		EXPECT_EQ(0, snapmod_batch(s, NULL, 0));
		EXPECT_TRUE(is_as_expected(s));
	}
}

TEST_F(each, other_bad_update_changes_nothing)
{
	struct snapmod *s = must(snapmod_open_writer(object));
	uint64_t values[MOST_WORDS + 1] = { 1 };

	if (kind == SNAPMOD_KIND_HISTOGRAM) {
		EXPECT_EQ(-ERANGE, snapmod_observe(s, COMPONENTS, 1));
	} else {
		EXPECT_EQ(-ERANGE, snapmod_add_words(s, COMPONENTS, (int64_t *)values, words));
		EXPECT_EQ(-EINVAL, snapmod_add_words(s, 0, (int64_t *)values, words + 1));
		EXPECT_EQ(-EFAULT, snapmod_add_words(s, 0, NULL, words));
	}
	EXPECT_EQ(has_pairs() ? -ERANGE : -EOPNOTSUPP,
		  snapmod_add_pairs(s, 0, &(struct snapmod_pair){ words, 1 }, 1));
	if (has_one_row(kind)) {
		EXPECT_EQ(-ERANGE, snapmod_set_words(s, COMPONENTS, values, words));
		EXPECT_EQ(-EINVAL, snapmod_set_words(s, 0, values, words + 1));
		EXPECT_EQ(-EFAULT, snapmod_set_words(s, 0, NULL, words));
		EXPECT_TRUE(words > 1 ? snapmod_set(s, 0, 1) == -EINVAL :
					snapmod_set(s, COMPONENTS, 1) == -ERANGE);
	}
	if (kind == SNAPMOD_KIND_REGISTER) {
		EXPECT_EQ(-ERANGE, snapmod_add(s, COMPONENTS, 1, values));
		EXPECT_EQ(-ERANGE, snapmod_cmpxchg(s, COMPONENTS, 0, 1, values));
	}
	EXPECT_TRUE(is_as_expected(s));
}

TEST(a_batch_that_runs_into_a_bad_page_changes_nothing)
{
	char *pages = shared_memory(2 * getpagesize());
	struct snapmod_change *last = (struct snapmod_change *)(pages + getpagesize()) - 1;

	if (ON_LOCAL)
		SKIP(return, NEEDS_MODULE("page faults"));
	object = epochs_object(SNAPMOD_KIND_REGISTER, COMPONENTS, 1);
	last->value = 1;
	ASSERT_EQ(0, mprotect(pages + getpagesize(), 1, PROT_NONE));
	EXPECT_EQ(-EFAULT, batch_by_ioctl(object, last, 2));
	EXPECT_EQ(-EFAULT, batch_by_ioctl(object, last, SNAPMOD_MAX_BATCH));
	EXPECT_TRUE(is_as_expected(object));
}

TEST(a_read_only_handle_changes_nothing)
{
	struct snapmod_config config = { .components = COMPONENTS, .algorithm = SNAPMOD_EPOCHS };

	for (int i = 0; i < 2; i++) {
		config.kind = i ? SNAPMOD_KIND_COUNTER : SNAPMOD_KIND_REGISTER;
		snapmod_close(must(snapmod_create("selftest-epochs", &config, 0600)));
		object = must(snapmod_open("selftest-epochs", O_RDONLY));
		ASSERT_EQ(0, snapmod_remove("selftest-epochs"));
		EXPECT_EQ(-EBADF, snapmod_batch(object, &(struct snapmod_change){ .value = 1 }, 1));
		EXPECT_EQ(-EBADF, snapmod_add(object, 0, 1, NULL));
		EXPECT_EQ(-EBADF, refusal(snapmod_open_writer(object)));
		EXPECT_TRUE(is_as_expected(object));
	}
}

TEST(other_algorithms_have_no_batches_or_writer_handles)
{
	struct snapmod_config config = { .components = COMPONENTS };
	struct snapmod_change change = { .value = 1 };

	for (config.kind = 0; config.kind <= SNAPMOD_KIND_COUNTER; config.kind++) {
		object = object_of(config);
		EXPECT_EQ(-EOPNOTSUPP, snapmod_batch(object, &change, 1));
		EXPECT_EQ(-EOPNOTSUPP, snapmod_batch(object, NULL, 0));
		EXPECT_EQ(-EOPNOTSUPP, refusal(snapmod_open_writer(object)));
		EXPECT_TRUE(config.kind == SNAPMOD_KIND_ACTIVE_SET || is_as_expected(object));
	}
}

static int creation(struct snapmod_config config)
{
	strcpy(config.algorithm, SNAPMOD_EPOCHS);
	return refusal(snapmod_create(NULL, &config, 0));
}

TEST(it_has_no_active_set_processes_or_function)
{
	EXPECT_EQ(-EOPNOTSUPP, creation((struct snapmod_config){ SNAPMOD_KIND_ACTIVE_SET, 1 }));
	EXPECT_EQ(-EOPNOTSUPP, creation((struct snapmod_config){ 0, 1, .processes = 2 }));
	EXPECT_EQ(-EOPNOTSUPP,
		  creation((struct snapmod_config){ 0, 1, .function = SNAPMOD_FN_SUM }));
	EXPECT_EQ(-EINVAL, creation((struct snapmod_config){ 0, 1, .max_rows = 1 }));
}

TEST(it_is_listed_only_on_request)
{
	struct snapmod_algorithm_info plain, flagged;
	uint32_t number;

	ASSERT_EQ(0, snapmod_algorithm_with(1, SNAPMOD_ALL_ALGORITHMS, &flagged));
	EXPECT_STREQ("epochs", flagged.name);
	EXPECT_TRUE(flagged.features & SNAPMOD_FEAT_BATCHES);
	for (number = 0; !snapmod_algorithm(number, &plain); number++) {
		EXPECT_STRNE("epochs", plain.name);
		EXPECT_FALSE(plain.features & SNAPMOD_FEAT_BATCHES);
		ASSERT_EQ(0, snapmod_algorithm_with(number + !!number, SNAPMOD_ALL_ALGORITHMS,
						    &flagged));
		EXPECT_EQ(0, memcmp(&plain, &flagged, sizeof(plain)));
	}
	EXPECT_EQ(-ENOENT, snapmod_algorithm_with(number + 1, SNAPMOD_ALL_ALGORITHMS, &flagged));
	EXPECT_EQ(-ENOENT, snapmod_algorithm_with(number, 0, &flagged));
	EXPECT_EQ(-EINVAL, snapmod_algorithm_with(0, 2, &flagged));
	EXPECT_EQ(-EINVAL, snapmod_algorithm_with(0, 3, &flagged));
}

/* A counter has no memory for its components until it has a row. */
static uint32_t default_max_scan(uint32_t components)
{
	struct snapmod_config config = { SNAPMOD_KIND_COUNTER, components, 4, .max_rows = 1,
					 .algorithm = SNAPMOD_EPOCHS };
	struct snapmod *s = object_of(config);

	config = info_of(s).config;
	snapmod_close(s);
	return config.max_scan;
}

TEST(max_scan_is_the_whole_object_up_to_its_limit)
{
	struct snapmod_config config = { SNAPMOD_KIND_COUNTER, 1, 4, 1 << 22, .max_rows = 1 };

	EXPECT_EQ(16, default_max_scan(1));
	EXPECT_EQ(1 << 20, default_max_scan(1 << 20));
	EXPECT_EQ(1 << 22, default_max_scan((1 << 22) + 1));
	EXPECT_EQ(0, creation(config));
	EXPECT_EQ(-E2BIG, refusal(snapmod_create(NULL, &config, 0)));
	config.max_scan++;
	EXPECT_EQ(-E2BIG, creation(config));
}

FIXTURE(large) {};
FIXTURE_SETUP(large) {}
FIXTURE_TEARDOWN(large) {}

TEST_F_TIMEOUT(large, a_scan_may_pass_the_default_algorithms_limit, PATIENCE)
{
	uint32_t count = SNAPMOD_MAX_SCAN / SNAPMOD_MAX_WORDS + 1;
	size_t length = count * SNAPMOD_MAX_WORDS;
	uint64_t *view = must(calloc(length, sizeof(*view)));
	struct snapmod_change last = { count - 1, SNAPMOD_MAX_WORDS - 1, .value = 7 };

	for (int i = 0; i < 2; i++) {
		object = epochs_object(i ? SNAPMOD_KIND_COUNTER : SNAPMOD_KIND_RECORD, count,
				       SNAPMOD_MAX_WORDS);
		EXPECT_EQ(0, snapmod_batch(object, &last, 1));
		EXPECT_EQ(0, snapmod_scan_range_words(object, 0, count, view, length));
		EXPECT_EQ(7, view[length - 1]);
		EXPECT_EQ(0, snapmod_batch(object, &last, 1));
		EXPECT_EQ(0, scan_by_ioctl(object, count, 0, view));
		EXPECT_EQ(14, view[length - 1]);
		view[length - 1] = 0;
		snapmod_close(object);
	}
}

int main(int argc, char **argv)
{
	return run_if_loaded(argc, argv);
}
