// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Tables of structs: their calls, races among them, and writers that are killed. */
#include <linux/seccomp.h>
#include <sys/stat.h>

#include "common.h"

#define NAME	"selftest-structs"
#define NOBODY	65534
#define RACERS	4
#define COUNT	(1 + RACERS)
#define MOST	SNAPMOD_MAX_STRUCT_SIZE

/* Each racer counts in its own field, and in the total. */
struct tally {
	uint64_t of[RACERS], total;
};

static struct snapmod *table;

static struct race {
	uint32_t arrived, overlaps, inside, stop;
	uint64_t done[RACERS], losses[RACERS];
	uint32_t rows[RACERS];
} *race;

typedef int replace_fn(struct snapmod *s, uint32_t index, void *expected, const void *value,
		       size_t size);

static int replace_by_ioctl(struct snapmod *s, uint32_t index, void *expected, const void *value,
			    size_t size)
{
	struct snapmod_replace_args args = {
		index, 0, (uintptr_t)expected, (uintptr_t)value, size
	};

	return call(snapmod_fd(s), SNAPMOD_IOC_REPLACE, &args);
}

FIXTURE(structs) {};

FIXTURE_SETUP(structs)
{
	snapmod_remove(NAME);
	table = must(snapmod_structs(NAME, sizeof(struct tally), COUNT, 0));
	race = shared_memory(sizeof(*race));
}

FIXTURE_TEARDOWN(structs)
{
	snapmod_remove(NAME);
}

/* The bytes lie at an odd address, between two that must stay as they are. */
static bool holds_its_bytes(struct snapmod *s, size_t size, replace_fn *replace)
{
	char first[1 + MOST], second[1 + MOST], got[1 + MOST + 1] = { 'a' };
	static const char zeroes[MOST];

	for (size_t i = 0; i <= size; i++)
		first[i] = 1 + (i + size) % 255;
	memcpy(second, first, 1 + size);
	second[size] ^= 0x80;
	memset(got + 1, 'z', size + 1);
	return !snapmod_store(s, 1, first + 1, size) &&
	       !snapmod_load(s, 0, got + 1, size) && !memcmp(got + 1, zeroes, size) &&
	       replace(s, 1, got + 1, second + 1, size) == -EAGAIN &&
	       !memcmp(got + 1, first + 1, size) &&
	       !replace(s, 1, got + 1, second + 1, size) && !memcmp(got + 1, first + 1, size) &&
	       replace(s, 1, got + 1, first + 1, size) == -EAGAIN &&
	       !memcmp(got + 1, second + 1, size) &&
	       !snapmod_load(s, 1, first + 1, size) && !memcmp(first + 1, second + 1, size) &&
	       got[0] == 'a' && got[1 + size] == 'z';
}

TEST_F_TIMEOUT(structs, any_size_at_any_alignment, PATIENCE)
{
	for (size_t size = 1; size <= MOST; size += size < 80 || size > MOST - 40 ? 1 : 29) {
		struct snapmod *s = must(snapmod_structs(NULL, size, 2, 0));

		ASSERT_TRUE(holds_its_bytes(s, size, snapmod_replace))
			TH_LOG("with %zu bytes", size);
		ASSERT_TRUE(holds_its_bytes(s, size, replace_by_ioctl))
			TH_LOG("with %zu bytes", size);
		snapmod_close(s);
	}
}

TEST_F(structs, plain_records_take_the_calls_too)
{
	struct snapmod *s = object_of((struct snapmod_config){ SNAPMOD_KIND_RECORD, 2, 3 });
	char bytes[20];

	EXPECT_TRUE(holds_its_bytes(s, 3 * sizeof(uint64_t), snapmod_replace));
	EXPECT_EQ(-EINVAL, snapmod_load(s, 0, bytes, sizeof(bytes)));
}

TEST_F(structs, scans_and_sets_have_the_bytes_in_words)
{
	struct snapmod *s = must(snapmod_structs(NULL, 12, 2, 0));
	uint32_t view[8], list[] = { 1, 0 }, value[] = { 1, 2, 3, 4 };
	const uint32_t wanted[] = { 1, 2, 3, 0, 1, 2, 3, 4 };

	EXPECT_EQ(0, snapmod_store(s, 1, value, 12));
	EXPECT_EQ(0, snapmod_set_words(s, 0, (uint64_t *)value, 2));
	EXPECT_EQ(0, snapmod_scan_words(s, list, 2, (uint64_t *)view, 4));
	EXPECT_EQ(0, memcmp(wanted, view, sizeof(view)));
	EXPECT_EQ(0, scan_by_ioctl(s, 1, 0, (uint64_t *)view));
	EXPECT_EQ(0, memcmp(value, view, sizeof(value)));

	/* What lies past the struct's size is not compared. */
	EXPECT_EQ(0, snapmod_replace(s, 0, value, value, 12));
	EXPECT_EQ(0, snapmod_set_words(s, 0, (uint64_t *)value, 2));
	EXPECT_EQ(0, replace_by_ioctl(s, 0, value, value, 12));
}

TEST_F(structs, bad_calls_are_refused_and_change_nothing)
{
	struct snapmod_config epochs = { SNAPMOD_KIND_RECORD, 1, 5, .algorithm = SNAPMOD_EPOCHS };
	struct snapmod *reader = must(snapmod_open(NAME, O_RDONLY));
	struct tally zero = {}, one = { .total = 1 };
	const size_t size = sizeof(one);
	const struct {
		int err;
		struct snapmod *s;
		uint32_t index;
		size_t size;
	} cases[] = {
		{ -ERANGE, table, COUNT, size },
		{ -EINVAL, table, 0, size - 1 },
		{ -EINVAL, table, 0, size + 8 },
		{ -EINVAL, table, 0, 32 },
		{ -EINVAL, table, 0, 0 },
		{ -EINVAL, table, 0, SIZE_MAX / 2 + 1 + size },
		{ -EOPNOTSUPP, must(registers(NULL, 1, 0)), 0, 8 },
		{ -EOPNOTSUPP, must(registers(NULL, 1, 0)), 0, 0 },
		{ -EOPNOTSUPP, must(snapmod_roster(NULL, 1, 0)), 0, 0 },
		{ -EOPNOTSUPP, object_of(epochs), 0, size },
	};

	ASSERT_EQ(0, snapmod_store(table, 0, &zero, size));
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct snapmod *s = cases[i].s;

		EXPECT_EQ(cases[i].err, snapmod_load(s, cases[i].index, &one, cases[i].size));
		EXPECT_EQ(cases[i].err, snapmod_store(s, cases[i].index, &one, cases[i].size));
		EXPECT_EQ(cases[i].err,
			  snapmod_replace(s, cases[i].index, &zero, &one, cases[i].size));
	}
	EXPECT_EQ(-EFAULT, snapmod_load(table, 0, NULL, size));
	EXPECT_EQ(-EFAULT, snapmod_store(table, 0, NULL, size));
	EXPECT_EQ(-EFAULT, snapmod_replace(table, 0, NULL, &one, size));
	EXPECT_EQ(-EFAULT, snapmod_replace(table, 0, &zero, NULL, size));
	EXPECT_EQ(-EFAULT, replace_by_ioctl(table, 0, &zero, (void *)8, size));
	EXPECT_EQ(-EBADF, snapmod_store(reader, 0, &one, size));
	EXPECT_EQ(-EBADF, snapmod_replace(reader, 0, &zero, &one, size));
	EXPECT_EQ(-EOPNOTSUPP, snapmod_add(table, 0, 1, NULL));
	EXPECT_EQ(1, one.total);
	EXPECT_EQ(0, snapmod_load(reader, 0, &one, size));
	EXPECT_EQ(0, one.total);
}

TEST_F(structs, the_constructor_opens_only_what_was_asked_for)
{
	struct snapmod_config records = { SNAPMOD_KIND_RECORD, COUNT, 5 };
	struct tally tally = { .total = 7 };
	const size_t size = sizeof(tally);

	EXPECT_EQ(0600, info_of(table).mode);
	EXPECT_EQ(size, info_of(table).config.struct_size);
	EXPECT_EQ(0, snapmod_store(must(snapmod_structs(NAME, size, COUNT, 0)), 2, &tally, size));
	EXPECT_EQ(0, snapmod_replace(table, 2, &tally, &tally, size));
	EXPECT_EQ(-EEXIST, refusal(snapmod_structs(NAME, size - 1, COUNT, 0)));
	EXPECT_EQ(-EEXIST, refusal(snapmod_structs(NAME, size, COUNT + 1, 0)));
	EXPECT_EQ(-EEXIST, refusal(snapmod_roster(NAME, COUNT, 0)));
	EXPECT_EQ(-EINVAL, refusal(snapmod_structs(NAME, 0, COUNT, 0)));
	EXPECT_EQ(-EINVAL, refusal(snapmod_structs(NAME, size, 0, 0)));
	EXPECT_EQ(-EINVAL, refusal(snapmod_structs(NAME, size, COUNT, 01600)));
	EXPECT_EQ(-EINVAL, refusal(snapmod_structs("", size, COUNT, 0)));
	EXPECT_EQ(-E2BIG, refusal(snapmod_structs(NAME, MOST + 1, COUNT, 0)));
	EXPECT_EQ(-E2BIG, refusal(snapmod_structs(NAME, SIZE_MAX / 2 + 1 + size, COUNT, 0)));
	EXPECT_EQ(-E2BIG, refusal(snapmod_structs(NULL, MOST, SNAPMOD_MAX_COMPONENTS, 0)));
	EXPECT_EQ(-EPERM, refusal(snapmod_structs(SNAPMOD_KERNEL_PREFIX NAME, size, COUNT, 0)));

	ASSERT_EQ(0, snapmod_remove(NAME));
	must(snapmod_create(NAME, &records, 0600));
	EXPECT_EQ(-EEXIST, refusal(snapmod_structs(NAME, size, COUNT, 0)));
}

TEST_F(structs, a_config_can_ask_for_them)
{
	static const struct snapmod_config bad[] = {
		{ SNAPMOD_KIND_REGISTER, 1, .struct_size = 8 },
		{ SNAPMOD_KIND_COUNTER, 1, .struct_size = 8 },
		{ SNAPMOD_KIND_RECORD, 1, 1, .struct_size = 9 },
		{ SNAPMOD_KIND_RECORD, 1, .struct_size = 8, .algorithm = SNAPMOD_EPOCHS },
	};
	struct snapmod_config config = info_of(table).config;

	EXPECT_TRUE(holds_its_bytes(object_of(config), sizeof(struct tally), snapmod_replace));
	for (size_t i = 0; i < ARRAY_SIZE(bad); i++)
		EXPECT_EQ(-EINVAL, refusal(snapmod_create(NULL, &bad[i], 0)));
	config.struct_size = UINT32_MAX;
	EXPECT_EQ(-E2BIG, refusal(snapmod_create(NULL, &config, 0)));
}

static int open_as(uid_t user, mode_t mode)
{
	int err;

	must_work(outcome(seteuid(user)));
	err = refusal(snapmod_structs(NAME, sizeof(struct tally), COUNT, mode));
	must_work(outcome(seteuid(0)));
	return err;
}

TEST_F(structs, another_users_must_be_asked_for)
{
	struct stat device;

	if (!can_disrupt())
		SKIP(return, "%s", lack);
	ASSERT_EQ(0, stat(SNAPMOD_DEVICE, &device));
	ASSERT_EQ(0, setegid(device.st_gid));
	EXPECT_EQ(-EACCES, open_as(NOBODY, 0666));
	ASSERT_EQ(0, snapmod_remove(NAME));
	ASSERT_EQ(0, open_as(NOBODY, 0666));
	EXPECT_EQ(-EEXIST, open_as(0, 0));
	EXPECT_EQ(0, open_as(0, 0666));
}

static void meet(uint32_t nth)
{
	bump(race->arrived, 1);
	while (load(race->arrived) < RACERS * nth)
		sched_yield();
}

static bool adds_up(const struct tally *tally)
{
	uint64_t sum = 0;

	for (int i = 0; i < RACERS; i++)
		sum += tally->of[i];
	return sum == tally->total;
}

/* @old is a guess, and is then what was stored. Any struct that it finds must be whole. */
static void count(struct snapmod *s, replace_fn *replace, long racer, struct tally *old)
{
	for (;;) {
		struct tally new = *old;
		int err;

		new.of[racer]++;
		new.total++;
		err = replace(s, 0, old, &new, sizeof(new));
		if (!err) {
			*old = new;
			return;
		}
		must_work(err != -EAGAIN ? err : adds_up(old) ? 0 : -EILSEQ);
		bump(race->losses[racer], 1);
	}
}

/* If all have one table, it has the count of each. */
static void construct(long racer)
{
	for (uint32_t lap = 0; lap < 50; lap++) {
		struct tally tally = {};
		struct snapmod *s;

		meet(2 * lap + 1);
		bump(race->overlaps, !!bump(race->inside, 1));
		s = must(snapmod_structs(NAME, sizeof(tally), 4096, 0));
		bump(race->inside, -1);
		count(s, snapmod_replace, racer, &tally);
		meet(2 * lap + 2);
		must_work(snapmod_load(s, 0, &tally, sizeof(tally)) ?: -(tally.total != RACERS));
		if (!racer)
			must_work(snapmod_remove(NAME));
		snapmod_close(s);
	}
}

TEST_F_TIMEOUT(structs, racing_constructors_get_one_table, PATIENCE)
{
	struct racer racers[RACERS];

	ASSERT_EQ(0, snapmod_remove(NAME));
	while (!race->overlaps) {
		race->arrived = 0;
		for (int i = 0; i < RACERS; i++)
			start_racer(&racers[i], construct, i);
		for (int i = 0; i < RACERS; i++)
			ASSERT_EQ(0, end_racer(&racers[i]));
	}
}

static void keep_counting(long racer)
{
	struct tally tally = {};

	while (!load(race->stop)) {
		count(table, racer % 2 ? replace_by_ioctl : snapmod_replace, racer, &tally);
		bump(race->done[racer], 1);
	}
}

static bool all_have_lost(uint64_t times)
{
	for (int i = 0; i < RACERS; i++)
		if (load(race->losses[i]) < times)
			return false;
	return true;
}

TEST_F_TIMEOUT(structs, racing_replaces_lose_no_change, PATIENCE)
{
	struct racer racers[RACERS];
	struct tally tally;

	for (int i = 0; i < RACERS; i++)
		start_racer(&racers[i], keep_counting, i);
	while (!all_have_lost(100) || !info_of(table).stats.helped) {
		ASSERT_EQ(0, snapmod_load(table, 0, &tally, sizeof(tally)));
		ASSERT_TRUE(adds_up(&tally));
		ASSERT_EQ(0, scan_by_ioctl(table, 1, SNAPMOD_SCAN_CONTENDED, tally.of));
		ASSERT_TRUE(adds_up(&tally));
	}
	store(race->stop, true);
	for (int i = 0; i < RACERS; i++)
		ASSERT_EQ(0, end_racer(&racers[i]));
	ASSERT_EQ(0, snapmod_load(table, 0, &tally, sizeof(tally)));
	EXPECT_EQ(0, memcmp(race->done, tally.of, sizeof(tally.of)));
	EXPECT_TRUE(is_unmarked(table));
}

/* The rest reads the mapping by the layout in the manual, and not by the library's code. */
#define ROWS	SNAPMOD_DEFAULT_STRUCT_ROWS

static const struct snapmod_struct_row *rows;
static const struct snapmod_cell *cells;
static const struct buffer {
	struct tally tally;
	uint64_t stamp;
} __attribute__((__aligned__(SNAPMOD_BUFFER_ALIGN))) *buffers;

static void map_table(void)
{
	rows = must(map_region(table, SNAPMOD_REGION_STRUCT_ROWS, PROT_READ));
	buffers = must(map_region(table, SNAPMOD_REGION_BUFFERS, PROT_READ));
	cells = cells_of(table);
}

static const struct buffer *buffer_of(uint64_t ticket)
{
	return &buffers[ticket % SNAPMOD_TICKET_STEP];
}

/* Takes every row over. Then each buffer must be in one cell, or be one row's spare. */
static bool has_every_buffer(void)
{
	size_t most = info_of(table).regions[SNAPMOD_REGION_STRUCT_ROWS].size / sizeof(*rows);
	struct snapmod_claim_args claim = {};
	size_t count = COUNT;
	bool *held;

	while (call(snapmod_fd(table), SNAPMOD_IOC_CLAIM_KEYED_ROW, &claim) >= 0)
		claim.key++;
	while (count - COUNT < most && rows[count - COUNT].spare)
		count++;
	held = must(calloc(count, sizeof(*held)));
	for (size_t i = 0; i < count; i++) {
		uint64_t ticket = i < COUNT ? cells[i].value : rows[i - COUNT].spare;
		size_t number = buffer_of(ticket) - buffers;

		if (number >= count || held[number] || buffers[number].stamp != ticket)
			return false;
		held[number] = true;
	}
	return count > COUNT + ROWS;
}

TEST_F(structs, a_store_swaps_the_spare_in_and_stamps_the_displaced)
{
	struct tally tally = { .total = 7 };

	map_table();
	EXPECT_EQ(SNAPMOD_LAYOUT_V5, info_of(table).layout);
	ASSERT_EQ(0, snapmod_store(table, 2, &tally, sizeof(tally)));
	EXPECT_EQ(COUNT, cells[2].value);
	EXPECT_EQ(SNAPMOD_TAG_STEP + SNAPMOD_TAG_SET, cells[2].tag);
	EXPECT_EQ(7, buffers[COUNT].tally.total);
	EXPECT_EQ(2, rows[0].index);
	EXPECT_EQ(2, rows[0].intent);
	EXPECT_EQ(2 + SNAPMOD_TICKET_STEP, rows[0].spare);
	EXPECT_TRUE(has_every_buffer());
}

TEST_F(structs, a_thread_with_no_row_goes_by_ioctl)
{
	map_table();
	ASSERT_TRUE(has_every_buffer());
	EXPECT_TRUE(holds_its_bytes(table, sizeof(struct tally), snapmod_replace));
	EXPECT_TRUE(has_every_buffer());
	for (int row = 0; row < ROWS; row++)
		EXPECT_EQ(COUNT + row, rows[row].spare);
}

TEST_F(structs, the_largest_takes_under_256_kb_on_4_cpus)
{
	struct snapmod *s = must(snapmod_structs(NULL, MOST, 1, 0));
	char bytes[MOST] = {};

	if (ON_LOCAL || sysconf(_SC_NPROCESSORS_CONF) > 4)
		SKIP(return, "needs a kernel with at most 4 possible CPUs");
	EXPECT_EQ(0, snapmod_store(s, 0, bytes, MOST));
	printf("# %llu bytes on %ld CPUs\n", info_of(s).memory, sysconf(_SC_NPROCESSORS_CONF));
	fflush(stdout);
	EXPECT_LT(info_of(s).memory, 256000);
}

static char *closed_page;

static void store_in_a_handler(int signal)
{
	struct tally tally = { { 9 }, 9 };

	must_work(snapmod_store(table, 1, &tally, sizeof(tally)));
	mprotect(closed_page, 1, PROT_READ);
}

/* The store faults when it has filled a part of its spare. */
TEST_F(structs, a_signal_handler_keeps_out_of_the_spare)
{
	struct tally got, *value;

	map_table();
	closed_page = shared_memory(2 * getpagesize()) + getpagesize();
	value = (void *)closed_page - sizeof(*value->of);
	*value = (struct tally){ { 1, 2, 3, 4 }, 10 };
	ASSERT_EQ(0, snapmod_store(table, 2, value, sizeof(*value)));
	signal(SIGSEGV, store_in_a_handler);
	mprotect(closed_page, 1, PROT_NONE);

	EXPECT_EQ(0, snapmod_store(table, 0, value, sizeof(*value)));
	EXPECT_EQ(0, snapmod_load(table, 0, &got, sizeof(got)) || memcmp(&got, value, sizeof(got)));
	EXPECT_EQ(0, snapmod_load(table, 1, &got, sizeof(got)));
	EXPECT_EQ(9, got.total);
	EXPECT_TRUE(has_every_buffer());
}

/* A struct of its own is for its first store, its loads and its scans, so none asks for help. */
static void work_confined(long racer)
{
	struct tally tally = {}, own;
	bool bad = snapmod_store(table, 1 + racer, &tally, sizeof(tally)) ||
		   prctl(PR_SET_SECCOMP, SECCOMP_MODE_STRICT);

	while (!bad && !all_have_lost(10)) {
		count(table, snapmod_replace, racer, &tally);
		bad = snapmod_store(table, 1 + racer, &tally, sizeof(tally)) ||
		      snapmod_set_words(table, 1 + racer, tally.of, RACERS + 1) ||
		      snapmod_scan_range_words(table, 1 + racer, 1, own.of, RACERS + 1) ||
		      snapmod_load(table, 1 + racer, &own, sizeof(own)) || own.total != tally.total;
	}
	syscall(SYS_exit, bad);
}

TEST_F_TIMEOUT(structs, after_a_first_store_racers_make_no_system_call, PATIENCE)
{
	if (ON_LOCAL)
		SKIP(return, "needs processes that share a table");
	EXPECT_EQ(SNAPMOD_MAPPED_SCANS | SNAPMOD_MAPPED_UPDATES, snapmod_mapped(table));
	EXPECT_EQ(SNAPMOD_MAPPED_SCANS, snapmod_mapped(must(snapmod_open(NAME, O_RDONLY))));
	for (int i = 0; i < RACERS; i++)
		spawn(work_confined, i);
	for (int i = 0; i < RACERS; i++) {
		int status = -1;

		wait(&status);
		ASSERT_EQ(0, status);
	}
}

#define KILLS 1500

/* The last racer of this number may have been killed between a change and its note of that. */
static void settle_count(long racer, const struct tally *tally)
{
	must_work(adds_up(tally) && tally->of[racer] - race->done[racer] <= 1 ? 0 : -EILSEQ);
	race->done[racer] = tally->of[racer];
}

/* A timer does the killing, since that finds it running. */
static void count_until_killed(long racer)
{
	struct sigevent event = { .sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGKILL };
	struct itimerspec life = { .it_value.tv_nsec = 500000 + random() % 500000 };
	struct tally tally;
	timer_t timer;
	int row = 0;

	must_work(snapmod_load(table, 0, &tally, sizeof(tally)));
	settle_count(racer, &tally);
	must_work(snapmod_store(table, 1 + racer, &tally, sizeof(tally)));
	while (row < ROWS && load(rows[row].index) != 1 + racer)
		row++;
	must_work(row < ROWS ? 0 : -ENOSPC);
	race->rows[racer] = row;
	count(table, snapmod_replace, racer, &tally);
	bump(race->done[racer], 1);

	must_work(outcome(timer_create(CLOCK_MONOTONIC, &event, &timer)));
	must_work(outcome(timer_settime(timer, 0, &life, NULL)));
	for (;;) {
		count(table, snapmod_replace, racer, &tally);
		must_work(tally.of[racer] == bump(race->done[racer], 1) + 1 ? 0 : -EILSEQ);
	}
}

/* Whether a dead racer's spare had gone into the cell. */
static bool died_with_no_spare(int racer)
{
	uint64_t spare = load(rows[race->rows[racer]].spare);

	return load(cells[0].value) == spare || load(buffer_of(spare)->stamp) != spare;
}

TEST_F_TIMEOUT(structs, killed_writers_tear_nothing_and_lose_no_change_and_no_buffer, PATIENCE)
{
	int kills = 0, in_a_swap = 0, alive = RACERS;
	pid_t racers[RACERS];
	struct tally tally;

	if (ON_LOCAL)
		SKIP(return, "needs processes that share a table");
	seed_random();
	map_table();
	for (int i = 0; i < RACERS; i++)
		racers[i] = spawn(count_until_killed, i);
	while (alive) {
		int status = -1, racer = 0;
		pid_t dead = wait(&status);

		ASSERT_EQ(SIGKILL, status);
		while (racers[racer] != dead)
			racer++;
		in_a_swap += died_with_no_spare(racer);
		ASSERT_EQ(0, snapmod_load(table, 0, &tally, sizeof(tally)));
		settle_count(racer, &tally);
		srandom(random());
		if (++kills < KILLS || in_a_swap < 20 || !all_have_lost(1))
			racers[racer] = spawn(count_until_killed, racer);
		else
			alive--;
	}
	printf("# %d kills, %d of them in a swap; %llu changes\n", kills, in_a_swap,
	       (__u64)tally.total);
	fflush(stdout);
	EXPECT_EQ(0, memcmp(race->done, tally.of, sizeof(tally.of)));
	EXPECT_TRUE(has_every_buffer());
}

int main(int argc, char **argv)
{
	return run_if_loaded(argc, argv);
}
