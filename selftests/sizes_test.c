// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Small sizes have code of their own, and the loop has its ends. Each must do the same. */
#include "common.h"

#define COMPONENTS	140
#define MOST_WORDS	9
#define MOST_CHANGES	9
#define UNTOUCHED	0x5555555555555555

static uint64_t expected[COMPONENTS][MOST_WORDS];
static uint32_t words;

FIXTURE(sizes) {};
FIXTURE_SETUP(sizes) {}
FIXTURE_TEARDOWN(sizes) {}

FIXTURE_VARIANT(sizes) { uint32_t kind; bool epochs, writer; };
FIXTURE_VARIANT_ADD(sizes, records) { SNAPMOD_KIND_RECORD };
FIXTURE_VARIANT_ADD(sizes, counters) { SNAPMOD_KIND_COUNTER };
FIXTURE_VARIANT_ADD(sizes, epochs_records) { SNAPMOD_KIND_RECORD, true };
FIXTURE_VARIANT_ADD(sizes, epochs_counters) { SNAPMOD_KIND_COUNTER, true };
FIXTURE_VARIANT_ADD(sizes, records_by_writer) { SNAPMOD_KIND_RECORD, true, true };
FIXTURE_VARIANT_ADD(sizes, counters_by_writer) { SNAPMOD_KIND_COUNTER, true, true };

static void update_whole(struct snapmod *s, uint32_t index, bool is_set)
{
	uint64_t values[MOST_WORDS];

	for (uint32_t i = 0; i < words; i++) {
		values[i] = random();
		expected[index][i] = values[i] + (is_set ? 0 : expected[index][i]);
	}
	must_work(is_set ? snapmod_set_words(s, index, values, words) :
			   snapmod_add_words(s, index, (int64_t *)values, words));
}

static void add_pairs(struct snapmod *s, uint32_t index, size_t count)
{
	struct snapmod_pair pairs[MOST_WORDS];

	for (size_t i = 0; i < count; i++) {
		pairs[i] = (struct snapmod_pair){ random() % words, random() };
		expected[index][pairs[i].word] += pairs[i].delta;
	}
	must_work(snapmod_add_pairs(s, index, pairs, count));
}

static void add_batch(struct snapmod *s, size_t count)
{
	struct snapmod_change changes[MOST_CHANGES];

	for (size_t i = 0; i < count; i++) {
		changes[i] = (struct snapmod_change){
			random() % COMPONENTS, random() % words, SNAPMOD_CHANGE_ADD, random()
		};
		expected[changes[i].index][changes[i].word] += changes[i].value;
	}
	must_work(snapmod_batch(s, changes, count));
}

/* It leaves @view ready for the next scan. */
static bool has_exactly(uint64_t *view, const uint32_t *indices, size_t count)
{
	bool right = view[count * words] == UNTOUCHED;

	for (size_t i = 0; i < count; i++)
		right &= !memcmp(&view[i * words], expected[indices[i]], words * sizeof(*view));
	memset(view, 0x55, count * words * sizeof(*view));
	return right;
}

static bool scans_are_right(struct snapmod *s, size_t count)
{
	static uint64_t view[COMPONENTS * MOST_WORDS];
	uint32_t list[COMPONENTS], range[COMPONENTS];
	size_t length = count * words;
	struct snapmod_prepared *prepared;
	bool right = true;

	memset(view, 0x55, sizeof(view));
	for (size_t i = 0; i < count; i++) {
		list[i] = random() % COMPONENTS;
		range[i] = 3 + i;
	}
	right &= !snapmod_scan_words(s, list, count, view, length) &&
		 has_exactly(view, list, count);
	right &= !snapmod_scan_range_words(s, 3, count, view, length) &&
		 has_exactly(view, range, count);
	prepared = must(snapmod_prepare(s, list, count));
	for (int again = 0; again < 3; again++)
		right &= !snapmod_scan_prepared(prepared, view, length) &&
			 has_exactly(view, list, count);
	snapmod_unprepare(prepared);

	for (size_t i = 0; i < count; i++) {
		list[i] += COMPONENTS;
		right &= snapmod_scan_words(s, list, count, view, length) == -ERANGE &&
			 *view == UNTOUCHED;
		list[i] -= COMPONENTS;
	}
	return right;
}

TEST_F(sizes, all_do_the_same)
{
	static const size_t counts[] = { 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 63, 64, 65, 128, 131 };
	bool record = variant->kind == SNAPMOD_KIND_RECORD, adds = variant->epochs || !record;

	for (words = 1; words <= MOST_WORDS; words++) {
		struct snapmod_config config = { variant->kind, COMPONENTS, words };
		struct snapmod *object, *s;

		strcpy(config.algorithm, variant->epochs ? SNAPMOD_EPOCHS : "");
		object = object_of(config);
		s = variant->writer ? must(snapmod_open_writer(object)) : object;
		memset(expected, 0, sizeof(expected));
		for (uint32_t index = 0; index < COMPONENTS; index++) {
			update_whole(s, index, record);
			update_whole(s, index, !adds);
			if (adds)
				add_pairs(s, index, index % (words + 1));
			if (variant->epochs)
				add_batch(s, index % (MOST_CHANGES + 1));
		}
		for (size_t i = 0; i < ARRAY_SIZE(counts); i++) {
			ASSERT_TRUE(scans_are_right(s, counts[i]))
				TH_LOG("%zu components of %u words", counts[i], words);
		}
		if (s != object)
			snapmod_close(s);
		snapmod_close(object);
	}
}

int main(int argc, char **argv)
{
	return run_if_loaded(argc, argv);
}
