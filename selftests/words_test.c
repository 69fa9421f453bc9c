// SPDX-License-Identifier: GPL-2.0 OR MIT
/* What records, counters, histograms and reductions mean, with nothing racing. */
#include "common.h"

#define NAME	"selftest-words"
#define SIZE	4

#define EXPECT_WORDS(s, index, ...) do {						\
	const int64_t expected_[] = { __VA_ARGS__ };					\
	uint64_t words_[ARRAY_SIZE(expected_)];						\
											\
	EXPECT_EQ(0, snapmod_scan_range_words(s, index, 1, words_, ARRAY_SIZE(words_)));	\
	EXPECT_EQ(0, memcmp(expected_, words_, sizeof(words_)));			\
} while (0)

static bool only_ioctls;

/* Taking mmap() away is how a 32-bit program, or an old library, is left with the ioctls. */
void *mmap(void *address, size_t size, int protection, int flags, int fd, off_t offset)
{
	if (only_ioctls && fd >= 0)
		return MAP_FAILED;
	return (void *)syscall(SYS_mmap, address, size, protection, flags, fd, offset);
}

FIXTURE(words) {};
FIXTURE_TEARDOWN(words) {}

FIXTURE_VARIANT(words) {
	bool only_ioctls;
};

FIXTURE_VARIANT_ADD(words, mapped) { false };
FIXTURE_VARIANT_ADD(words, by_ioctl) { true };

FIXTURE_SETUP(words)
{
	if (ON_LOCAL && variant->only_ioctls)
		SKIP(return, NEEDS_MMAP);
	only_ioctls = variant->only_ioctls;
}

static struct snapmod *make(uint32_t kind, uint32_t words, uint32_t flags)
{
	struct snapmod_config config = { kind, SIZE, words, .flags = flags };

	return snapmod_create(NULL, &config, 0);
}

static struct snapmod *histogram(const int64_t *bounds, size_t count, uint32_t flags)
{
	struct snapmod_config config = { .components = SIZE, .flags = flags };

	return snapmod_create_histogram(NULL, &config, bounds, count, 0);
}

TEST_F(words, a_record_is_set_whole)
{
	struct snapmod *s = must(make(SNAPMOD_KIND_RECORD, SNAPMOD_MAX_WORDS, 0));
	uint64_t words[SNAPMOD_MAX_WORDS], view[3][SNAPMOD_MAX_WORDS];
	static const uint64_t zeroes[SNAPMOD_MAX_WORDS];
	uint32_t indices[] = { 3, 0, 3 };

	for (int turn = 0; turn < 5; turn++) {
		for (size_t i = 0; i < SNAPMOD_MAX_WORDS; i++)
			words[i] = 1000 * turn + i;
		EXPECT_EQ(0, snapmod_set_words(s, 3, words, SNAPMOD_MAX_WORDS));
		EXPECT_EQ(0, snapmod_scan_words(s, indices, 3, *view, 3 * SNAPMOD_MAX_WORDS));
		EXPECT_EQ(0, memcmp(words, view[0], sizeof(words)));
		EXPECT_EQ(0, memcmp(zeroes, view[1], sizeof(words)));
		EXPECT_EQ(0, memcmp(words, view[2], sizeof(words)));
	}
	EXPECT_EQ(variant->only_ioctls ? 5 : 0, info_of(s).stats.scans);
}

TEST_F(words, a_counter_takes_words_and_pairs)
{
	struct snapmod *s = must(make(SNAPMOD_KIND_COUNTER, 3, 0));
	struct snapmod_pair pairs[] = { { 2, 10 }, { 0, -5 }, { 2, 100 } };

	EXPECT_EQ(0, info_of(s).rows);
	EXPECT_EQ(0, snapmod_add_words(s, 1, (int64_t[]){ 1, -2, 3 }, 3));
	EXPECT_EQ(0, snapmod_add_pairs(s, 1, pairs, 3));
	EXPECT_EQ(0, snapmod_add_pairs(s, 1, pairs, 0));
	EXPECT_WORDS(s, 0, 0, 0, 0);
	EXPECT_WORDS(s, 1, -4, -2, 113);
	EXPECT_EQ(getpagesize(), info_of(s).row_size);
	EXPECT_EQ(info_of(s).rows, info_of(s).used_rows);
}

TEST_F(words, one_word_takes_the_calls_of_both_widths)
{
	struct snapmod *counter = must(make(SNAPMOD_KIND_COUNTER, 0, 0));
	struct snapmod *record = must(make(SNAPMOD_KIND_RECORD, 1, 0));
	struct snapmod *plain = must(make(SNAPMOD_KIND_REGISTER, 0, 0));
	uint64_t value = 5;

	EXPECT_EQ(0, snapmod_set_words(plain, 0, &value, 1));
	EXPECT_EQ(0, snapmod_add_words(plain, 0, (int64_t[]){ -7 }, 1));
	EXPECT_WORDS(plain, 0, -2);
	EXPECT_EQ(0, snapmod_set(record, 0, 9));
	EXPECT_WORDS(record, 0, 9);
	EXPECT_EQ(0, snapmod_add(counter, 0, 3, NULL));
	EXPECT_EQ(-EOPNOTSUPP, snapmod_add(counter, 0, 3, &value));
	EXPECT_EQ(0, snapmod_scan_range(counter, 0, 1, &value));
	EXPECT_EQ(3, value);
}

TEST_F(words, a_bucket_takes_its_bound_and_nothing_above)
{
	int64_t bounds[SNAPMOD_MAX_BOUNDS], read[SNAPMOD_MAX_BOUNDS];

	for (size_t i = 0; i < SNAPMOD_MAX_BOUNDS; i++)
		bounds[i] = 10 * i - 20;
	for (size_t count = 1; count <= SNAPMOD_MAX_BOUNDS; count += count < 9 ? 1 : 58) {
		struct snapmod *s = must(histogram(bounds, count, 0));
		uint64_t words[SNAPMOD_MAX_WORDS];
		int64_t sum = 0;

		for (size_t i = 0; i < count; i++) {
			EXPECT_EQ(0, snapmod_observe(s, 2, bounds[i]));
			EXPECT_EQ(0, snapmod_observe(s, 2, bounds[i] + 1));
			sum += 2 * bounds[i] + 1;
		}
		EXPECT_EQ(0, snapmod_scan_range_words(s, 2, 1, words, count + 3));
		EXPECT_EQ(2 * count, words[SNAPMOD_HISTOGRAM_COUNT]);
		EXPECT_EQ(sum, words[SNAPMOD_HISTOGRAM_SUM]);
		for (size_t i = 0; i <= count; i++)
			EXPECT_EQ(i && i < count ? 2 : 1, words[SNAPMOD_HISTOGRAM_BUCKETS + i]);
		EXPECT_EQ(0, snapmod_bounds(s, read, count));
		EXPECT_EQ(0, memcmp(bounds, read, count * sizeof(*read)));
		EXPECT_EQ(-EMSGSIZE, snapmod_bounds(s, read, count - 1));
		snapmod_close(s);
	}
}

TEST_F(words, bounds_are_signed_unless_the_object_is_not)
{
	const int64_t bounds[] = { 5, INT64_MIN };
	struct snapmod *s = must(histogram(bounds, 2, SNAPMOD_UNSIGNED));

	EXPECT_EQ(0, snapmod_observe(s, 0, -1));
	EXPECT_EQ(0, snapmod_observe(s, 0, 6));
	EXPECT_WORDS(s, 0, 2, 5, 0, 1, 1);
	EXPECT_EQ(-EDOM, refusal(histogram(bounds, 2, 0)));
}

static int reduce(uint32_t flags, uint32_t function, const int64_t values[3], int64_t *result)
{
	struct snapmod *s = must(make(SNAPMOD_KIND_REGISTER, 1, flags));

	for (int i = 0; i < 3; i++)
		snapmod_set(s, i, values[i]);
	return snapmod_reduce_range(s, 0, 3, function, (uint64_t *)result, 1);
}

TEST_F(words, reductions_and_their_overflow)
{
	static const struct {
		uint32_t flags, function;
		int64_t values[3], result;
		int err;
	} cases[] = {
		{ 0, SNAPMOD_FN_SUM, { 3, -7, 5 }, 1 },
		{ 0, SNAPMOD_FN_MIN, { 3, -7, 5 }, -7 },
		{ 0, SNAPMOD_FN_MAX, { 3, -7, 5 }, 5 },
		{ SNAPMOD_UNSIGNED, SNAPMOD_FN_MIN, { 3, -7, 5 }, 3 },
		{ SNAPMOD_UNSIGNED, SNAPMOD_FN_MAX, { 3, -7, 5 }, -7 },
		{ SNAPMOD_UNSIGNED, SNAPMOD_FN_SUM, { 3, -7, 3 }, -1 },
		{ SNAPMOD_UNSIGNED, SNAPMOD_FN_SUM, { 3, -7, 5 }, 1, -EOVERFLOW },
		{ 0, SNAPMOD_FN_SUM, { INT64_MAX, 1, -1 }, INT64_MAX },
		{ 0, SNAPMOD_FN_SUM, { INT64_MAX, 1, 0 }, INT64_MIN, -EOVERFLOW },
		{ 0, SNAPMOD_FN_SUM, { INT64_MIN, 0, -1 }, INT64_MAX, -EOVERFLOW },
		{ 0, SNAPMOD_FN_SUM, { INT64_MIN, INT64_MIN, 0 }, 0, -EOVERFLOW },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		int64_t result = 77;
		int err = reduce(cases[i].flags, cases[i].function, cases[i].values, &result);

		EXPECT_EQ(cases[i].err, err);
		EXPECT_EQ(cases[i].result, result);
	}
}

static void weigh(void *total, uint32_t index, const uint64_t *words)
{
	*(uint64_t *)total += index * words[1];
}

TEST_F(words, reductions_go_word_by_word)
{
	struct snapmod_config config = { SNAPMOD_KIND_COUNTER, 1000, 2 };
	struct snapmod *s = must(snapmod_create(NULL, &config, 0));
	uint32_t indices[] = { 999, 1, 999 };
	uint64_t out[2], total = 0;

	EXPECT_EQ(0, snapmod_add_words(s, 1, (int64_t[]){ 9, 2 }, 2));
	EXPECT_EQ(0, snapmod_add_words(s, 999, (int64_t[]){ 4, 3 }, 2));
	EXPECT_EQ(0, snapmod_reduce(s, indices, 3, SNAPMOD_FN_MAX, out, 2));
	EXPECT_TRUE(out[0] == 9 && out[1] == 3);
	EXPECT_EQ(0, snapmod_reduce_range(s, 0, 1000, SNAPMOD_FN_SUM, out, 2));
	EXPECT_TRUE(out[0] == 13 && out[1] == 5);
	EXPECT_EQ(0, snapmod_reduce(s, NULL, 0, SNAPMOD_FN_SUM, out, 2));
	EXPECT_TRUE(!out[0] && !out[1]);
	EXPECT_EQ(0, snapmod_fold(s, indices, 3, weigh, &total));
	EXPECT_EQ(0, snapmod_fold_range(s, 1, 999, weigh, &total));
	EXPECT_EQ(3 * 999 * 3 + 2 * 2, total);

	EXPECT_EQ(-ENODATA, snapmod_reduce(s, NULL, 0, SNAPMOD_FN_MIN, out, 2));
	EXPECT_EQ(-EINVAL, snapmod_reduce(s, indices, 3, 0, out, 2));
	EXPECT_EQ(-EMSGSIZE, snapmod_reduce(s, indices, 3, SNAPMOD_FN_SUM, out, 1));
	EXPECT_EQ(-ERANGE, snapmod_reduce_range(s, 1, 1000, SNAPMOD_FN_SUM, out, 2));
	EXPECT_EQ(-E2BIG, snapmod_fold_range(s, 0, SIZE_MAX, weigh, &total));
}

TEST_F(words, a_prepared_scan_sees_each_change)
{
	struct snapmod *s = must(registers(NULL, 200, 0));
	struct snapmod *wide = must(make(SNAPMOD_KIND_RECORD, 2, 0));
	uint64_t view[101], values[200] = {};
	struct snapmod_prepared *p;
	uint32_t indices[100];

	for (size_t i = 0; i < ARRAY_SIZE(indices); i++)
		indices[i] = random() % 200;
	for (size_t count = 0; count <= ARRAY_SIZE(indices); count++) {
		p = must(snapmod_prepare(s, indices, count));
		for (size_t turn = 0; turn < 2 * count + 2; turn++) {
			uint32_t index = indices[turn / 2 % ARRAY_SIZE(indices)];

			view[count] = 77;
			ASSERT_EQ(0, snapmod_scan_prepared(p, view, count));
			for (size_t i = 0; i < count; i++)
				ASSERT_EQ(values[indices[i]], view[i]);
			ASSERT_EQ(77, view[count]);
			if (turn % 2)
				must_work(snapmod_set(s, index, ++values[index]));
		}
		EXPECT_EQ(count ? -EMSGSIZE : 0, snapmod_scan_prepared(p, view, count - !!count));
		snapmod_unprepare(p);
	}

	EXPECT_EQ(0, snapmod_set_words(wide, 1, (uint64_t[]){ 4, 5 }, 2));
	p = must(snapmod_prepare(wide, (uint32_t[]){ 1 }, 1));
	EXPECT_EQ(0, snapmod_scan_prepared(p, view, 2));
	EXPECT_TRUE(view[0] == 4 && view[1] == 5);
	EXPECT_TRUE(!snapmod_prepare(wide, (uint32_t[]){ SIZE }, 1) && errno == ERANGE);
	EXPECT_TRUE(!snapmod_prepare(wide, indices, 100) && errno == E2BIG);
}

TEST_F(words, a_bad_update_changes_nothing)
{
	struct snapmod *counter = must(make(SNAPMOD_KIND_COUNTER, 2, 0));
	struct snapmod *record = must(make(SNAPMOD_KIND_RECORD, 2, 0));
	struct snapmod *buckets = must(histogram((int64_t[]){ 1 }, 1, 0));
	struct snapmod_pair pairs[] = { { 0, 1 }, { 2, 1 }, { 1ULL << 32, 1 } };
	uint64_t words[4] = { 1, 1, 1, 1 };
	const int64_t *deltas = (int64_t *)words;

	EXPECT_EQ(-EINVAL, snapmod_set_words(record, 0, words, 1));
	EXPECT_EQ(-EINVAL, snapmod_set_words(record, 0, words, 3));
	EXPECT_EQ(-EINVAL, snapmod_set(record, 0, 1));
	EXPECT_EQ(-ERANGE, snapmod_set_words(record, SIZE, words, 2));
	EXPECT_EQ(-EFAULT, snapmod_set_words(record, 0, NULL, 2));
	EXPECT_EQ(-EOPNOTSUPP, snapmod_add_words(record, 0, deltas, 2));
	EXPECT_EQ(-EOPNOTSUPP, snapmod_cmpxchg(record, 0, 0, 1, NULL));

	EXPECT_EQ(-EINVAL, snapmod_add_words(counter, 0, deltas, 3));
	EXPECT_EQ(-EINVAL, snapmod_add_words(counter, 0, deltas, (1ULL << 32) + 2));
	EXPECT_EQ(-EINVAL, snapmod_add(counter, 0, 1, NULL));
	EXPECT_EQ(-EINVAL, snapmod_add_pairs(counter, 0, pairs, 3));
	EXPECT_EQ(-ERANGE, snapmod_add_pairs(counter, 0, pairs, 2));
	EXPECT_EQ(-ERANGE, snapmod_add_pairs(counter, 0, &pairs[2], 1));
	EXPECT_EQ(-ERANGE, snapmod_add_words(counter, SIZE, deltas, 2));
	EXPECT_EQ(-EFAULT, snapmod_add_pairs(counter, 0, NULL, 1));
	EXPECT_EQ(-EOPNOTSUPP, snapmod_set_words(counter, 0, words, 2));
	EXPECT_EQ(-EOPNOTSUPP, snapmod_set(counter, 0, 1));
	EXPECT_EQ(-EOPNOTSUPP, snapmod_observe(counter, 0, 1));

	EXPECT_EQ(-EOPNOTSUPP, snapmod_add_words(buckets, 0, deltas, 4));
	EXPECT_EQ(-ERANGE, snapmod_observe(buckets, SIZE, 1));
	EXPECT_EQ(-EINVAL, snapmod_scan_range(record, 0, 1, words));
	EXPECT_EQ(-EMSGSIZE, snapmod_scan_range_words(counter, 0, 2, words, 3));

	EXPECT_WORDS(record, 0, 0, 0);
	EXPECT_WORDS(counter, 0, 0, 0);
	EXPECT_WORDS(buckets, 0, 0, 0, 0, 0);
	EXPECT_EQ(0, info_of(counter).rows);
}

static struct snapmod *with_fields(const char *fields, uint32_t words)
{
	struct snapmod_config config = { SNAPMOD_KIND_RECORD, SIZE, words };

	return snapmod_create_fields(NAME, &config, fields, 0600);
}

TEST(bad_shapes)
{
	static char many[SNAPMOD_MAX_WORDS * SNAPMOD_TEXT_SIZE + 1];
	int64_t bounds[SNAPMOD_MAX_BOUNDS + 1] = { 1, 3, 3, 2 };
	struct snapmod_config huge = { SNAPMOD_KIND_COUNTER, (1 << 20) + 1, SNAPMOD_MAX_WORDS };

	EXPECT_EQ(-EDOM, refusal(histogram(bounds, 3, 0)));
	EXPECT_EQ(-EDOM, refusal(histogram(&bounds[2], 2, 0)));
	EXPECT_EQ(-EINVAL, refusal(histogram(bounds, 0, 0)));
	EXPECT_EQ(-EFAULT, refusal(histogram(NULL, 1, 0)));
	EXPECT_EQ(-E2BIG, refusal(histogram(bounds, ARRAY_SIZE(bounds), 0)));
	EXPECT_EQ(-EINVAL, refusal(make(SNAPMOD_KIND_HISTOGRAM, 4, 0)));
	EXPECT_EQ(-EINVAL, refusal(make(SNAPMOD_KIND_REGISTER, 2, 0)));
	EXPECT_EQ(-E2BIG, refusal(make(SNAPMOD_KIND_RECORD, SNAPMOD_MAX_WORDS + 1, 0)));
	EXPECT_EQ(-E2BIG, refusal(snapmod_create(NULL, &huge, 0)));
	huge.components--;
	EXPECT_EQ(0, refusal(snapmod_create(NULL, &huge, 0)));
	huge.max_rows = SNAPMOD_MAX_ROWS + 1;
	EXPECT_EQ(-E2BIG, refusal(snapmod_create(NULL, &huge, 0)));

	EXPECT_EQ(-EINVAL, refusal(with_fields("a,b", 3)));
	EXPECT_EQ(-EINVAL, refusal(with_fields("a,,b", 0)));
	EXPECT_EQ(-EINVAL, refusal(with_fields("a,b,", 0)));
	EXPECT_EQ(-EINVAL, refusal(with_fields("a,b,a", 0)));
	memset(many, 'a', SNAPMOD_TEXT_SIZE);
	EXPECT_EQ(-ENAMETOOLONG, refusal(with_fields(many, 0)));
	for (size_t i = 0; i < SNAPMOD_MAX_WORDS; i++)
		sprintf(&many[i * SNAPMOD_TEXT_SIZE], "%0*zu,", SNAPMOD_TEXT_SIZE - 1, i);
	EXPECT_EQ(-E2BIG, refusal(with_fields(many, 0)));
	EXPECT_EQ(-ENOENT, snapmod_remove(NAME));
	many[sizeof(many) - 2] = 0;
	EXPECT_EQ(0, refusal(with_fields(many, 0)));
	EXPECT_EQ(0, snapmod_remove(NAME));
}

TEST(any_reader_gets_the_fields_and_labels)
{
	struct snapmod *writer = must(with_fields("ab,a,\xff\n", 0));
	struct snapmod *reader = must(snapmod_open(NAME, O_RDONLY));
	char text[SNAPMOD_TEXT_SIZE], longest[SNAPMOD_TEXT_SIZE + 1] = "";
	struct snapmod_text_args unended = {};

	EXPECT_EQ(0, snapmod_remove(NAME));
	EXPECT_EQ(3, info_of(reader).config.words);
	EXPECT_EQ(0, snapmod_field(reader, 2, text));
	EXPECT_STREQ("\xff\n", text);
	EXPECT_EQ(-ERANGE, snapmod_field(reader, 3, text));

	memset(longest, 'x', SNAPMOD_TEXT_SIZE);
	memset(unended.text, 'x', SNAPMOD_TEXT_SIZE);
	EXPECT_EQ(0, snapmod_set_label(writer, 1, "first"));
	EXPECT_EQ(0, snapmod_set_label(writer, 1, longest + 1));
	EXPECT_EQ(-ENAMETOOLONG, snapmod_set_label(writer, 1, longest));
	EXPECT_EQ(-ENAMETOOLONG, call(snapmod_fd(writer), SNAPMOD_IOC_SET_LABEL, &unended));
	EXPECT_EQ(-EBADF, snapmod_set_label(reader, 1, "no"));
	EXPECT_EQ(-ERANGE, snapmod_set_label(writer, SIZE, "no"));
	EXPECT_EQ(0, snapmod_label(reader, 1, text));
	EXPECT_STREQ(longest + 1, text);
	EXPECT_EQ(0, snapmod_set_label(writer, 1, NULL));
	EXPECT_EQ(0, snapmod_label(reader, 1, text));
	EXPECT_STREQ("", text);
}

TEST(only_user_rows_can_be_mapped_for_writing)
{
	if (ON_LOCAL)
		SKIP(return, NEEDS_MMAP);
	for (uint32_t kind = SNAPMOD_KIND_RECORD; kind <= SNAPMOD_KIND_COUNTER; kind++) {
		struct snapmod *s = must(make(kind, 2, 0));

		for (int i = 0; i < SNAPMOD_REGIONS; i++) {
			size_t size = info_of(s).regions[i].size;
			void *mapped = size ? must(map_region(s, i, PROT_READ)) : NULL;
			int err = outcome(mprotect(mapped, size, PROT_READ | PROT_WRITE));

			EXPECT_EQ(!size || i == SNAPMOD_REGION_USER_ROWS ? 0 : -EACCES, err);
		}
	}
}

int main(int argc, char **argv)
{
	return run_if_loaded(argc, argv);
}
