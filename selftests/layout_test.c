// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The mapping's layouts, by the manual and in plain numbers. The library shares its code with
 * the kernel, so no other test would notice if both changed. Old programs would.
 */
#include "epochs.h"

static uint64_t *words_of(struct snapmod *s, int region, int protection)
{
	return must(map_region(s, region, protection));
}

TEST(a_register_is_a_value_and_a_tag)
{
	struct snapmod *s = must(registers(NULL, 3, 0));
	uint64_t *cells = words_of(s, SNAPMOD_REGION_CELLS, PROT_READ | PROT_WRITE), value;

	EXPECT_EQ(1, info_of(s).layout);
	EXPECT_EQ(0, snapmod_set(s, 2, 40));
	EXPECT_EQ(0, memcmp(cells, (uint64_t[]){ 0, 0, 0, 0, 40, 3 }, 48));
	EXPECT_EQ(0, snapmod_add(s, 2, 2, NULL));
	EXPECT_EQ(0, memcmp(cells, (uint64_t[]){ 0, 0, 0, 0, 42, 4 }, 48));
	cells[0] = 7;
	EXPECT_EQ(0, scan_by_ioctl(s, 1, 0, &value));
	EXPECT_EQ(7, value);
}

TEST(a_record_is_the_number_of_a_buffer)
{
	struct snapmod *s = object_of((struct snapmod_config){ SNAPMOD_KIND_RECORD, 2, 3 });
	uint64_t *buffers = words_of(s, SNAPMOD_REGION_BUFFERS, PROT_READ);
	uint64_t *cells = words_of(s, SNAPMOD_REGION_CELLS, PROT_READ);
	uint64_t words[] = { 4, 5, 6 };

	EXPECT_EQ(0, snapmod_set_words(s, 1, words, 3));
	EXPECT_EQ(0, memcmp(&buffers[3 * cells[2]], words, sizeof(words)));
	EXPECT_EQ(3, cells[3]);
}

/* Where things are in a row of two components of two words, counted in words. */
enum { HEAD, LOGGED_WORD, LOGGED_VALUE, SEQUENCE = 8, FIRST_WORD, SECOND_WORD };

static struct snapmod *counter(void)
{
	return object_of((struct snapmod_config){ SNAPMOD_KIND_COUNTER, 2, 2 });
}

static uint64_t second_word(struct snapmod *s)
{
	uint64_t view[4];

	must_work(scan_by_ioctl(s, 2, 0, view));
	return view[3];
}

static int only_used_row(struct snapmod *s)
{
	uint64_t *used = words_of(s, SNAPMOD_REGION_USED_ROWS, PROT_READ);
	int row = 0;

	must_work(info_of(s).used_rows == 1 ? 0 : -EINVAL);
	while (!(used[row / 64] >> row % 64 & 1))
		row++;
	return row;
}

TEST(the_kernel_reads_a_row_that_was_written_by_hand)
{
	struct snapmod *s = counter();
	uint64_t *row = words_of(s, SNAPMOD_REGION_USER_ROWS, PROT_READ | PROT_WRITE);
	struct snapmod_info info = info_of(s);

	if (ON_LOCAL)
		SKIP(return, NEEDS_MMAP);
	ASSERT_EQ(0, call(snapmod_fd(s), SNAPMOD_IOC_CLAIM_ROW, &(struct snapmod_index_args){}));
	EXPECT_EQ(info.regions[SNAPMOD_REGION_KERNEL_ROWS].size / info.row_size, only_used_row(s));
	row[SECOND_WORD] = 30;
	memcpy(&row[HEAD], (uint32_t[]){ 1, 1 }, 8);
	row[LOGGED_WORD] = 1;
	row[LOGGED_VALUE] = 30;
	row[SEQUENCE] = 1;
	row[SECOND_WORD] = 35;
	EXPECT_EQ(30, second_word(s));
	row[SEQUENCE] = 2;
	EXPECT_EQ(35, second_word(s));
}

TEST(a_row_of_the_kernel_can_be_read_by_hand)
{
	struct snapmod_pair pair = { 1, 9 };
	struct snapmod_words_args args = { .index = 1, .address = (uintptr_t)&pair, .count = 1 };
	struct snapmod *s = counter();
	uint64_t *row = words_of(s, SNAPMOD_REGION_KERNEL_ROWS, PROT_READ);

	if (ON_LOCAL)
		SKIP(return, NEEDS_MMAP);
	ASSERT_EQ(0, call(snapmod_fd(s), SNAPMOD_IOC_ADD_PAIRS, &args));
	row += only_used_row(s) * info_of(s).row_size / 8;
	EXPECT_EQ(0, memcmp(&row[HEAD], (uint32_t[]){ 1, 1 }, 8));
	EXPECT_EQ(0, memcmp(&row[LOGGED_WORD], (uint64_t[]){ 1, 0 }, 16));
	EXPECT_EQ(0, memcmp(&row[SEQUENCE], (uint64_t[]){ 2, 0, 9 }, 24));
}

/* Where things are in layout 2, counted in words. A row has two components of two words. */
enum { EPOCH, PAGE_SIZES, SETTLED = 16 };
enum { POSITION, BEGUN, ACKED, ACKED_AT, LOG_0 = 16, LOG_1 = 536, SHARE = 1059, SAVED = 1065 };

/* The head of a log's last run, which is in component 1. */
#define LAST_RUN(word, length) (1 | (uint64_t)(word) << 32 | (uint64_t)(length) << 48 | 1ULL << 63)

#define WORDS_ARE(address, ...) \
	(!memcmp(address, (uint64_t[]){ __VA_ARGS__ }, sizeof((uint64_t[]){ __VA_ARGS__ })))

static uint64_t second_word_at_the_cuts(struct snapmod *s)
{
	uint64_t view[4];

	must_work(scan_by_ioctl(s, 2, SNAPMOD_SCAN_CONTENDED, view));
	return view[3];
}

FIXTURE(layout2) {};
FIXTURE_TEARDOWN(layout2) {}
FIXTURE_VARIANT(layout2) { uint32_t kind; };
FIXTURE_VARIANT_ADD(layout2, records) { SNAPMOD_KIND_RECORD };
FIXTURE_VARIANT_ADD(layout2, counters) { SNAPMOD_KIND_COUNTER };

FIXTURE_SETUP(layout2)
{
	if (ON_LOCAL)
		SKIP(return, NEEDS_MMAP);
}

TEST_F(layout2, a_row_can_be_read_by_hand)
{
	struct snapmod *s = epochs_object(variant->kind, 2, 2);
	struct snapmod *writer = must(snapmod_open_writer(s));
	bool alone = has_one_row(variant->kind);
	uint64_t *state = words_of(s, 0, PROT_READ), *row = words_of(s, alone ? 4 : 5, PROT_READ);

	EXPECT_EQ(2, info_of(s).layout);
	EXPECT_EQ(getpagesize(), 1 << (uint32_t)state[PAGE_SIZES]);
	EXPECT_EQ(1, state[PAGE_SIZES] >> 32);
	EXPECT_EQ(0, snapmod_add_words(writer, 1, (int64_t[]){ 3, 9 }, 2));
	EXPECT_TRUE(WORDS_ARE(&row[POSITION], 1, alone, 0, 0));
	EXPECT_TRUE(WORDS_ARE(&row[LOG_1], 1, LAST_RUN(0, 2), 0, 0));
	EXPECT_TRUE(WORDS_ARE(&row[SHARE], 2 - alone, 3, 9));

	EXPECT_EQ(9, second_word_at_the_cuts(s));
	EXPECT_EQ(1, state[EPOCH]);
	EXPECT_EQ(1, state[SETTLED] >> 16);
	EXPECT_EQ(0, snapmod_batch(writer, &(struct snapmod_change){ 1, 1, .value = 4 }, 1));
	EXPECT_TRUE(WORDS_ARE(&row[POSITION], 2, 2 * alone, 1, 1));
	EXPECT_TRUE(WORDS_ARE(&row[LOG_0], 2, LAST_RUN(1, 1), 9));
	EXPECT_TRUE(WORDS_ARE(&row[SHARE], 4 - alone, 3, 13));
	EXPECT_TRUE(WORDS_ARE(&row[SAVED], 2 - alone, 3, 9));
}

static bool every_scan_finds(struct snapmod *s, uint64_t value)
{
	uint64_t view[2];

	must_work(snapmod_scan_range_words(s, 1, 1, view, 2));
	return view[1] == value && second_word(s) == value && second_word_at_the_cuts(s) == value;
}

/* All of an update but its commit. */
static void begin_by_hand(uint64_t *row, uint64_t *log, uint64_t value)
{
	log[0] = row[POSITION] + 1;
	row[BEGUN] = log[0];
	log[1] = LAST_RUN(1, 1);
	log[2] = row[SHARE + 2];
	row[SHARE] = 2 * log[0] - 1;
	row[SHARE + 2] = value;
}

TEST_F(layout2, a_row_can_be_written_by_hand_and_is_taken_over)
{
	struct snapmod *s = epochs_object(variant->kind, 2, 2);
	uint64_t *row = words_of(s, 6, PROT_READ | PROT_WRITE);

	begin_by_hand(row, &row[LOG_1], 30);
	EXPECT_TRUE(every_scan_finds(s, 0));
	row[POSITION] = 1;
	EXPECT_TRUE(every_scan_finds(s, 30));

	begin_by_hand(row, &row[LOG_0], 35);
	EXPECT_TRUE(every_scan_finds(s, 30));
	ASSERT_EQ(0, munmap(row, info_of(s).row_size));
	EXPECT_TRUE(every_scan_finds(s, 30));
	row = words_of(s, 6, PROT_READ | PROT_WRITE);
	EXPECT_EQ(2, row[POSITION]);
	EXPECT_EQ(0, row[ACKED]);
	EXPECT_EQ(30, row[SHARE + 2]);
}

TEST(info_fills_a_struct_of_any_length)
{
	struct snapmod *s = counter();
	struct snapmod_info info[2];

	memset(info, 0xff, sizeof(info));
	EXPECT_EQ(0, snapmod_info(s, info, offsetof(struct snapmod_info, config.words)));
	EXPECT_EQ(2, info[0].config.components);
	EXPECT_EQ(UINT32_MAX, info[0].config.words);
	EXPECT_EQ(0, snapmod_info(s, info, sizeof(info)));
	EXPECT_EQ(2, info[0].config.words);
	EXPECT_EQ(0, info[1].config.words);
}

int main(int argc, char **argv)
{
	return run_if_loaded(argc, argv);
}
