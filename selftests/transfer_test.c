// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Writers move money between 2,000 accounts by batches, and auditors add it up. It must always
 * come to what was paid in, also while the writers are stopped or killed in mid-update.
 */
#include "epochs.h"

#define ACCOUNTS	2000
#define OPENING		1000
#define WRITERS		3
#define AUDITORS	2
/* Transfers by each writer handle, before it is closed. */
#define TENURE		256

static struct snapmod *bank;
static uint32_t kind;

static struct {
	uint64_t transfers, audits, wrong, handles;
	bool stop;
} *shared;

/* The caller owns the one row, so nobody else changes the balance. */
static uint64_t balance(struct snapmod *s, uint32_t account)
{
	uint64_t value;

	must_work(snapmod_scan_range(s, account, 1, &value));
	return value;
}

/* Most are from one account to another. Long and repeated ones keep their writer in an update. */
static void transfer(struct snapmod *s, unsigned short *state)
{
	size_t count = nrand48(state) % 4 ? 2 : 2 + nrand48(state) % (SNAPMOD_MAX_BATCH - 1);
	struct snapmod_change changes[SNAPMOD_MAX_BATCH];
	uint64_t amount = nrand48(state);

	for (size_t i = 0; i < count; i++)
		changes[i] = (struct snapmod_change){ nrand48(state) % ACCOUNTS, .value = amount };
	changes[0].value *= 1 - (int64_t)count;
	for (int i = 0; i < 8; i++)
		must_work(snapmod_batch(s, changes, count));
	if (!has_one_row(kind))
		return;
	changes[0].op = SNAPMOD_CHANGE_SET;
	changes[0].value += balance(s, changes[0].index);
	must_work(snapmod_batch(s, changes, count));
}

/* On a counter, the first writer uses its thread's row. */
static void keep_transferring(long writer)
{
	unsigned short state[3] = { writer, random(), getpid() };

	while (!load(shared->stop)) {
		struct snapmod *s = writer || has_one_row(kind) ? snapmod_open_writer(bank) : bank;

		if (!s) {
			must_work(errno == EBUSY ? 0 : -errno);
			usleep(1000);
			continue;
		}
		for (int i = 0; i < TENURE; i++) {
			transfer(s, state);
			bump(shared->transfers, 1);
		}
		if (s != bank) {
			snapmod_close(s);
			bump(shared->handles, 1);
		}
	}
}

static void audit(bool in_kernel)
{
	uint64_t view[ACCOUNTS], sum = 0;

	must_work(in_kernel ? scan_by_ioctl(bank, ACCOUNTS, SNAPMOD_SCAN_CONTENDED, view) :
			      snapmod_scan_range(bank, 0, ACCOUNTS, view));
	for (int i = 0; i < ACCOUNTS; i++)
		sum += view[i];
	bump(shared->wrong, sum != ACCOUNTS * OPENING);
	bump(shared->audits, 1);
}

static void keep_auditing(long unused)
{
	for (int i = 0; !load(shared->stop); i++)
		audit(i % 2);
}

static bool audits_have_raced(void)
{
	return load(shared->audits) >= 2000 && load(shared->handles) >= 10 &&
	       info_of(bank).stats.helped >= 20;
}

FIXTURE(money) {
	struct racer writers[WRITERS], auditors[AUDITORS];
};

FIXTURE_VARIANT(money) { uint32_t kind; };
FIXTURE_VARIANT_ADD(money, counter) { SNAPMOD_KIND_COUNTER };
FIXTURE_VARIANT_ADD(money, registers) { SNAPMOD_KIND_REGISTER };
FIXTURE_TEARDOWN(money) {}

FIXTURE_SETUP(money)
{
	struct snapmod *writer;

	seed_random();
	kind = variant->kind;
	shared = shared_memory(sizeof(*shared));
	bank = epochs_object(kind, ACCOUNTS, 1);
	writer = must(snapmod_open_writer(bank));
	for (int i = 0; i < ACCOUNTS; i++)
		ASSERT_EQ(0, snapmod_add(writer, i, OPENING, NULL));
	snapmod_close(writer);
}

static void open_bank(FIXTURE_DATA(money) * self)
{
	for (int i = 0; i < WRITERS; i++)
		start_racer(&self->writers[i], keep_transferring, i);
	for (int i = 0; i < AUDITORS; i++)
		start_racer(&self->auditors[i], keep_auditing, i);
}

/* Returns whether all ended well. */
static bool close_bank(FIXTURE_DATA(money) * self)
{
	struct snapmod_stats stats = info_of(bank).stats;
	int status = 0;

	store(shared->stop, true);
	for (int i = 0; i < WRITERS; i++)
		status |= end_racer(&self->writers[i]);
	for (int i = 0; i < AUDITORS; i++)
		status |= end_racer(&self->auditors[i]);
	audit(false);
	printf("# %llu transfers, %llu audits, %llu served by another, %llu void cuts\n",
	       (__u64)shared->transfers, (__u64)shared->audits, stats.helped, stats.void_cuts);
	fflush(stdout);
	return !status;
}

TEST_F_TIMEOUT(money, adds_up_beside_busy_writers, 2 * PATIENCE)
{
	open_bank(self);
	EXPECT_TRUE(eventually(load(shared->wrong) || audits_have_raced()));
	EXPECT_TRUE(close_bank(self));
	EXPECT_EQ(0, shared->wrong);
}

/* Whether the words as they lie, with no log laid over them, are wrong. Nobody may be writing. */
static bool is_half_moved(void)
{
	int region = has_one_row(kind) ? SNAPMOD_REGION_KERNEL_ROWS : SNAPMOD_REGION_USER_ROWS;
	/* A writable mapping has no absent page. */
	int protection = has_one_row(kind) ? PROT_READ : PROT_READ | PROT_WRITE;
	struct snapmod_info info = info_of(bank);
	static const void *rows;
	uint64_t sum = 0;

	rows = rows ?: must(map_region(bank, region, protection));
	/* A claim takes the first free row, so the used ones have no gap. */
	for (uint32_t i = 0; i < info.used_rows; i++) {
		const struct snapmod_epoch_row *row = rows + i * info.row_size;

		for (int account = 0; account < ACCOUNTS; account++)
			sum += row->shares[2 * account + 1];
	}
	return sum != ACCOUNTS * OPENING;
}

/* The row that a dead thread had waits for its next claim. */
static void take_over_every_row(void)
{
	struct snapmod *writers[WRITERS] = {};

	for (int i = 0; i < (has_one_row(kind) ? 1 : WRITERS); i++)
		writers[i] = must(snapmod_open_writer(bank));
	for (int i = 0; i < WRITERS; i++)
		snapmod_close(writers[i]);
}

static bool stop(const struct racer *racer)
{
	int status;

	return !kill(racer->pid, SIGSTOP) && waitpid(racer->pid, &status, WUNTRACED) > 0 &&
	       WIFSTOPPED(status);
}

TEST_F_TIMEOUT(money, adds_up_while_writers_are_stopped_and_killed, 2 * PATIENCE)
{
	time_t end = time(NULL) + PATIENCE;
	int stops = 0, kills = 0;

	if (ON_LOCAL)
		SKIP(return, NEEDS_FORK);
	open_bank(self);
	while (!load(shared->wrong) && (stops < 10 || kills < 10 || !audits_have_raced())) {
		uint64_t transfers = load(shared->transfers);
		bool half_moved, kills_them;

		ASSERT_LT(time(NULL), end);
		ASSERT_TRUE(eventually(load(shared->transfers) > transfers + 10));
		for (int i = 0; i < WRITERS; i++)
			ASSERT_TRUE(stop(&self->writers[i]));
		half_moved = is_half_moved();
		kills_them = half_moved && kills < stops;
		audit(false);
		audit(true);
		for (int i = 0; i < WRITERS; i++)
			ASSERT_TRUE(kills_them ? end_child(self->writers[i].pid) :
						 !kill(self->writers[i].pid, SIGCONT));
		kills += kills_them;
		stops += half_moved && !kills_them;
		if (!kills_them)
			continue;
		audit(false);
		audit(true);
		take_over_every_row();
		ASSERT_FALSE(is_half_moved());
		for (int i = 0; i < WRITERS; i++)
			start_racer(&self->writers[i], keep_transferring, i);
	}
	TH_LOG("%d stops and %d kills with money half moved", stops, kills);
	EXPECT_TRUE(close_bank(self));
	EXPECT_EQ(0, shared->wrong);
}

int main(int argc, char **argv)
{
	return run_if_loaded(argc, argv);
}
