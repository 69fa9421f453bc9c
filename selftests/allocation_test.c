// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Each allocation of a call fails in turn, by the kernel's fault injection. */
#include <linux/securebits.h>
#include <sys/fsuid.h>

#include "epochs.h"

#define NAME	"selftest-allocation"
/* Small, since a kvmalloc() of more than a page gets over one failure by itself. */
#define SIZE	160

static int device, fail_nth;
static void *last_row;

static bool can_inject(void)
{
	fail_nth = open("/proc/thread-self/fail-nth", O_RDWR);
	if (!can_disrupt())
		return false;
	if (fail_nth < 0 || access("/sys/kernel/debug/failslab", F_OK))
		return lacks("needs fault injection: boot a kernel with the options in 'config'");
	return true;
}

/* These stand for an ioctl. The first takes a struct snapmod_region, the second an address. */
enum { MAP_A_WRITER = 1, TOUCH_A_PAGE };

static int make_call(int fd, unsigned long cmd, void *args)
{
	const struct snapmod_region *region = args;
	void *row;

	if (cmd == TOUCH_A_PAGE)
		return outcome(madvise(*(void **)args, getpagesize(), MADV_POPULATE_WRITE));
	if (cmd != MAP_A_WRITER)
		return call(fd, cmd, args);
	row = mmap(NULL, region->size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, region->offset);
	last_row = row == MAP_FAILED ? NULL : row;
	return last_row ? 0 : -errno;
}

/* Returns the call's result, and sets *@injected if it got as far as its @n-th chance to fail. */
static int call_failing(int n, int fd, unsigned long cmd, void *args, bool *injected)
{
	char text[16], left[16] = "";
	int result, length = sprintf(text, "%d", n);

	must_work(outcome(pwrite(fail_nth, text, length, 0)));
	result = make_call(fd, cmd, args);
	/* These two may take the failure instead. Then the first fails, or the count is not 0. */
	*injected = pread(fail_nth, left, sizeof(left) - 1, 0) > 0 && !atoi(left);
	while (pwrite(fail_nth, "0", 1, 0) != 1)
		;
	return result;
}

/* Copies from and to user space are among the chances, and give EFAULT. */
static bool is_clean(int err)
{
	return err == -ENOMEM || err == -EFAULT;
}

FIXTURE(allocation) {};
FIXTURE_TEARDOWN(allocation) {}

FIXTURE_SETUP(allocation)
{
	if (!can_inject())
		SKIP(return, "%s", lack);
	device = open(SNAPMOD_DEVICE, O_RDONLY);
}

FIXTURE_VARIANT(allocation) {
	struct snapmod_config config;
};

FIXTURE_VARIANT_ADD(allocation, registers) { { SNAPMOD_KIND_REGISTER, SIZE } };
FIXTURE_VARIANT_ADD(allocation, records) { { SNAPMOD_KIND_RECORD, SIZE, 2 } };
FIXTURE_VARIANT_ADD(allocation, counters) { { SNAPMOD_KIND_COUNTER, SIZE, 2 } };
FIXTURE_VARIANT_ADD(allocation, active_set) { { SNAPMOD_KIND_ACTIVE_SET, SIZE } };

FIXTURE_VARIANT_ADD(allocation, epochs_records) {
	{ SNAPMOD_KIND_RECORD, SIZE, 2, .algorithm = SNAPMOD_EPOCHS }
};

FIXTURE_VARIANT_ADD(allocation, epochs_counters) {
	{ SNAPMOD_KIND_COUNTER, SIZE, 2, .algorithm = SNAPMOD_EPOCHS }
};

/* Try until one chance past the last. A failure must be clean, and leave @undone true. */
#define FAIL_EACH(fd, cmd, args, undone, after_success) do {				\
	int no_memory_ = 0, result;							\
	bool injected_ = true;								\
											\
	for (int n_ = 1; injected_; n_++) {						\
		result = call_failing(n_, fd, cmd, args, &injected_);			\
		no_memory_ += result == -ENOMEM;					\
		ASSERT_TRUE(result >= 0 || (injected_ && is_clean(result) && (undone)))	\
			TH_LOG("chance %d gave %d", n_, result);			\
		if (result >= 0)							\
			after_success;							\
	}										\
	TH_LOG("%s: ENOMEM at %d points", #cmd, no_memory_);				\
	EXPECT_GT(no_memory_, 0);							\
} while (0)

TEST_F_TIMEOUT(allocation, creating_and_opening, PATIENCE)
{
	struct snapmod_create_args create = { NAME, variant->config, 0600 };
	struct snapmod_name_args name = { NAME };

	create.fields = variant->config.words == 2 ? (uintptr_t)"a,b" : 0;
	FAIL_EACH(device, SNAPMOD_IOC_CREATE, &create, snapmod_remove(NAME) == -ENOENT,
		  must_work(close(result) ?: snapmod_remove(NAME)));
	snapmod_close(must(snapmod_create(NAME, &variant->config, 0600)));
	FAIL_EACH(device, SNAPMOD_IOC_OPEN, &name, true, close(result));
	EXPECT_EQ(0, snapmod_remove(NAME));
}

static struct snapmod *object;
static uint64_t view[2 * SIZE];

static void renew(const struct snapmod_config *config)
{
	snapmod_close(object);
	object = must(snapmod_create(NULL, config, 0));
	memset(view, 0, sizeof(view));
}

/* With one scanner allowed, a slot that was not given back would show as EAGAIN. */
static bool still_scans(const struct snapmod_config *config)
{
	bool works = !scan_by_ioctl(object, SIZE, SNAPMOD_SCAN_CONTENDED, view);

	renew(config);
	return works;
}

TEST_F_TIMEOUT(allocation, first_use, PATIENCE)
{
	struct snapmod_config config = variant->config;
	struct snapmod_array_args members = { (uintptr_t)view, SIZE };
	struct snapmod_scan_args scan = {
		.values = (uintptr_t)view,
		.count = SIZE,
		.length = ARRAY_SIZE(view),
		.flags = SNAPMOD_SCAN_RANGE | SNAPMOD_SCAN_CONTENDED,
	};

	config.max_scanners = config.kind != SNAPMOD_KIND_ACTIVE_SET;
	renew(&config);
	if (config.kind == SNAPMOD_KIND_ACTIVE_SET)
		FAIL_EACH(snapmod_fd(object), SNAPMOD_IOC_MEMBERS, &members, true, (void)0);
	else
		FAIL_EACH(snapmod_fd(object), SNAPMOD_IOC_SCAN, &scan, still_scans(&config),
			  renew(&config));
}

static bool is_untouched(void)
{
	char label[SNAPMOD_TEXT_SIZE];

	return !scan_by_ioctl(object, 1, 0, view) && !view[0] && !view[1] &&
	       !snapmod_label(object, SIZE - 1, label) && !*label;
}

FIXTURE(starved) {};
FIXTURE_TEARDOWN(starved) {}

FIXTURE_SETUP(starved)
{
	if (!can_inject())
		SKIP(return, "%s", lack);
}

FIXTURE(rows) {};
FIXTURE_TEARDOWN(rows) {}
FIXTURE_VARIANT(rows) { struct snapmod_config config; };
FIXTURE_VARIANT_ADD(rows, default) { { SNAPMOD_KIND_COUNTER, SIZE, 2 } };

FIXTURE_VARIANT_ADD(rows, epochs) {
	{ SNAPMOD_KIND_COUNTER, SIZE, 2, .algorithm = SNAPMOD_EPOCHS }
};

FIXTURE_SETUP(rows)
{
	if (!can_inject())
		SKIP(return, "%s", lack);
}

TEST_F_TIMEOUT(rows, a_first_add_a_claim_and_a_label, PATIENCE)
{
	struct snapmod_config config = variant->config;
	struct snapmod_words_args add = { .address = (uintptr_t)(int64_t[]){ 1, 7 }, .count = 2 };
	struct snapmod_text_args label = { SIZE - 1, .text = "label" };
	struct snapmod_index_args claim = {};

	renew(&config);
	FAIL_EACH(snapmod_fd(object), SNAPMOD_IOC_ADD_WORDS, &add, is_untouched(), renew(&config));
	FAIL_EACH(snapmod_fd(object), SNAPMOD_IOC_CLAIM_ROW, &claim, !info_of(object).used_rows,
		  renew(&config));
	FAIL_EACH(snapmod_fd(object), SNAPMOD_IOC_SET_LABEL, &label, is_untouched(),
		  renew(&config));
}

/* With one row allowed, one that a failure had kept would show as ENOSPC or EBUSY. */
static bool has_a_free_row(const struct snapmod_config *config)
{
	bool works = is_untouched() && !refusal(snapmod_open_writer(object));

	renew(config);
	return works;
}

static void renew_unmapped(const struct snapmod_config *config)
{
	if (last_row)
		munmap(last_row, info_of(object).row_size);
	last_row = NULL;
	renew(config);
}

TEST_F_TIMEOUT(starved, a_long_batch_and_a_writer_handle, PATIENCE)
{
	struct snapmod_change changes[SNAPMOD_MAX_BATCH] = { { .value = 1 } };
	struct snapmod_batch_args batch = { (uintptr_t)changes, ARRAY_SIZE(changes) };
	struct snapmod_config configs[] = {
		{ SNAPMOD_KIND_RECORD, SIZE, 2, .algorithm = SNAPMOD_EPOCHS },
		{ SNAPMOD_KIND_COUNTER, SIZE, 2, .max_rows = 1, .algorithm = SNAPMOD_EPOCHS },
	};

	for (size_t i = 0; i < ARRAY_SIZE(configs); i++) {
		struct snapmod_region writer;

		renew(&configs[i]);
		writer = info_of(object).regions[SNAPMOD_REGION_WRITER];
		FAIL_EACH(snapmod_fd(object), SNAPMOD_IOC_BATCH, &batch, is_untouched(),
			  renew(&configs[i]));
		FAIL_EACH(snapmod_fd(object), MAP_A_WRITER, &writer, has_a_free_row(&configs[i]),
			  renew_unmapped(&configs[i]));
	}
}

static void *absent_page(void)
{
	struct snapmod_config config = { SNAPMOD_KIND_COUNTER, SIZE, .algorithm = SNAPMOD_EPOCHS };

	renew_unmapped(&config);
	last_row = must(map_writer_row(object));
	return last_row + getpagesize();
}

TEST_F_TIMEOUT(starved, a_page_of_a_row, PATIENCE)
{
	void *page = absent_page();

	FAIL_EACH(-1, TOUCH_A_PAGE, &page, is_untouched(), page = absent_page());
}

static bool has_no_series(void)
{
	return !snapmod_list_series(object, 0, (char *)view, sizeof(view));
}

static void declare_again(const struct snapmod_metric *metric)
{
	snapmod_close(object);
	object = must(snapmod_declare(metric, sizeof(*metric), NULL));
	must_work(snapmod_remove(metric->name));
}

TEST_F_TIMEOUT(starved, a_metric_and_its_series, PATIENCE)
{
	struct snapmod_metric metric = { "selftest_allocation", SNAPMOD_COUNTER, .series = 1 };
	struct snapmod_declare_args declare = { (uintptr_t)&metric, 0, sizeof(metric) };
	struct snapmod_list_series_args list = { (uintptr_t)view, sizeof(view) };
	struct snapmod_series_args series = { (uintptr_t)"a\0b", 0, 4 };

	device = open(SNAPMOD_DEVICE, O_RDONLY);
	FAIL_EACH(device, SNAPMOD_IOC_DECLARE, &declare, snapmod_remove(metric.name) == -ENOENT,
		  must_work(close(result) ?: snapmod_remove(metric.name)));
	snapmod_close(must(snapmod_declare(&metric, sizeof(metric), NULL)));
	FAIL_EACH(device, SNAPMOD_IOC_DECLARE, &declare, true, close(result));
	EXPECT_EQ(0, snapmod_remove(metric.name));

	strcpy(metric.keys, "a");
	declare_again(&metric);
	FAIL_EACH(snapmod_fd(object), SNAPMOD_IOC_SERIES, &series, has_no_series(),
		  declare_again(&metric));
	FAIL_EACH(snapmod_fd(object), SNAPMOD_IOC_LIST_SERIES, &list, true, (void)0);
	FAIL_EACH(snapmod_fd(object), SNAPMOD_IOC_DESCRIBE, &metric, true, (void)0);
}

static bool has_no_number(void)
{
	return snapmod_next_series(object, -1, (char *)view) == -ENOENT;
}

static void declare_with_a_series(const struct snapmod_metric *metric, uint32_t *number)
{
	declare_again(metric);
	*number = snapmod_series(object, (const char *[]){ "a", "b", NULL }, 0, NULL);
}

TEST_F_TIMEOUT(starved, a_per_cpu_metric_whose_series_can_go, PATIENCE)
{
	struct snapmod_metric metric = {
		"selftest_allocation", SNAPMOD_COUNTER, SNAPMOD_PERCPU | SNAPMOD_REMOVABLE, 2,
		.keys = "a", .overflow = "c",
	};
	struct snapmod_declare_args declare = { (uintptr_t)&metric, 0, sizeof(metric) };
	struct snapmod_series_args series = { (uintptr_t)"a\0b", 0, 4 };
	uint32_t number;
	struct snapmod_scan_args scan = { (uintptr_t)&number, (uintptr_t)view, 1, .length = 1 };

	device = open(SNAPMOD_DEVICE, O_RDONLY);
	FAIL_EACH(device, SNAPMOD_IOC_DECLARE, &declare, snapmod_remove(metric.name) == -ENOENT,
		  must_work(close(result) ?: snapmod_remove(metric.name)));
	*metric.overflow = 0;
	declare_again(&metric);
	FAIL_EACH(snapmod_fd(object), SNAPMOD_IOC_SERIES, &series, has_no_number(),
		  declare_again(&metric));
	declare_with_a_series(&metric, &number);
	FAIL_EACH(snapmod_fd(object), SNAPMOD_IOC_SCAN, &scan, true,
		  declare_with_a_series(&metric, &number));
	FAIL_EACH(snapmod_fd(object), SNAPMOD_IOC_REMOVE_SERIES, &series, !has_no_number(),
		  declare_with_a_series(&metric, &number));
}

/* Unmapping the holder gives up its seats, so that the next enter has to make one again. */
static void renew_holder(struct snapmod_enter_args *enter)
{
	if (enter->holder)
		munmap((void *)(uintptr_t)enter->holder, getpagesize());
	enter->holder = (uintptr_t)must(map_region(object, SNAPMOD_REGION_HOLDER, PROT_READ));
}

TEST_F_TIMEOUT(starved, a_roster_and_its_seats, PATIENCE)
{
	struct snapmod_members_args members = { (uintptr_t)view, SIZE };
	struct snapmod_roster_args roster = { NAME, 8 };
	struct snapmod_enter_args enter = { .value = 7 };

	device = open(SNAPMOD_DEVICE, O_RDONLY);
	FAIL_EACH(device, SNAPMOD_IOC_ROSTER, &roster, snapmod_remove(NAME) == -ENOENT,
		  must_work(close(result) ?: snapmod_remove(NAME)));
	object = must(snapmod_roster(NAME, roster.seats, 0));
	FAIL_EACH(device, SNAPMOD_IOC_ROSTER, &roster, true, close(result));
	EXPECT_EQ(0, snapmod_remove(NAME));

	renew_holder(&enter);
	FAIL_EACH(snapmod_fd(object), SNAPMOD_IOC_ENTER, &enter,
		  snapmod_seat_pid(object, 0) == -ENOENT, renew_holder(&enter));
	ASSERT_EQ(0, snapmod_enter(object, 7));
	FAIL_EACH(snapmod_fd(object), SNAPMOD_IOC_SCAN_MEMBERS, &members, true,
		  must_work(result != 1));
}

TEST_F_TIMEOUT(starved, a_table_of_structs_and_a_replace, PATIENCE)
{
	static char zeroes[SNAPMOD_MAX_STRUCT_SIZE];
	struct snapmod_structs_args structs = { NAME, sizeof(zeroes), 1 };
	struct snapmod_replace_args replace = {
		0, 0, (uintptr_t)zeroes, (uintptr_t)zeroes, sizeof(zeroes)
	};

	device = open(SNAPMOD_DEVICE, O_RDONLY);
	FAIL_EACH(device, SNAPMOD_IOC_STRUCTS, &structs, snapmod_remove(NAME) == -ENOENT,
		  must_work(close(result) ?: snapmod_remove(NAME)));
	object = must(snapmod_structs(NULL, sizeof(zeroes), 1, 0));
	FAIL_EACH(snapmod_fd(object), SNAPMOD_IOC_REPLACE, &replace, true, (void)0);
}

#define FAILSLAB "/sys/kernel/debug/failslab/"

/* As call(), but every slab allocation fails once the call has had @bytes. */
static int call_starved(int bytes, int fd, unsigned long cmd, void *args)
{
	int self = open("/proc/thread-self/make-it-fail", O_WRONLY), result;
	char text[16];

	sprintf(text, "%d", bytes);
	must_work(write_file(FAILSLAB "task-filter", "1") ?: write_file(FAILSLAB "times", "-1") ?:
		  write_file(FAILSLAB "space", text) ?: write_file(FAILSLAB "probability", "100"));
	must_work(outcome(pwrite(self, "1", 1, 0)));
	result = call(fd, cmd, args);
	must_work(outcome(pwrite(self, "0", 1, 0)));
	must_work(write_file(FAILSLAB "probability", "0"));
	close(self);
	return result;
}

/* An xarray gets over one failure. When more leave it half built, kmemleak finds any lost node. */
TEST_F_TIMEOUT(starved, a_label_runs_out_of_memory_half_way, PATIENCE)
{
	struct snapmod_config config = { SNAPMOD_KIND_COUNTER, SIZE, 2 };
	struct snapmod_text_args label = { SIZE - 1, .text = "label" };
	int bytes, err;

	for (bytes = 0;; bytes += 64) {
		renew(&config);
		err = call_starved(bytes, snapmod_fd(object), SNAPMOD_IOC_SET_LABEL, &label);
		if (err != -ENOMEM)
			break;
		ASSERT_TRUE(is_untouched());
	}
	EXPECT_EQ(0, err);
	/* More than one node's worth. */
	EXPECT_GT(bytes, 1024);
}

/* A new user each time needs new nodes for the count of their names. */
TEST_F_TIMEOUT(starved, a_name_runs_out_of_memory_half_way, PATIENCE)
{
	struct snapmod_create_args create = { NAME, { .components = 1 }, 0600 };
	int result = -ENOMEM, tries;

	device = open(SNAPMOD_DEVICE, O_RDONLY);
	must_work(outcome(prctl(PR_SET_SECUREBITS, SECBIT_NO_SETUID_FIXUP)));
	for (tries = 0; result == -ENOMEM; tries++) {
		ASSERT_EQ(-ENOENT, snapmod_remove(NAME));
		setfsuid(tries << 20);
		result = call_starved(256 * tries, device, SNAPMOD_IOC_CREATE, &create);
	}
	EXPECT_GT(tries, 1);
	EXPECT_EQ(0, snapmod_remove(NAME));
}

/* A set's first chance is its copy from user space, and its second the slot to help with. */
TEST_F_TIMEOUT(starved, an_update_with_no_memory_to_help_stands, PATIENCE)
{
	struct snapmod_update_args set = {};
	bool injected = false;
	pid_t scanner;

	renew(&(struct snapmod_config){ .components = SIZE });
	scanner = spawn_asker(object, SIZE, 0);
	while (!injected) {
		set.value++;
		ASSERT_EQ(0, call_failing(2, snapmod_fd(object), SNAPMOD_IOC_SET, &set, &injected));
	}
	EXPECT_TRUE(end_child(scanner));
	EXPECT_EQ(0, info_of(object).stats.helps);
	EXPECT_EQ(0, snapmod_scan_range(object, 0, 1, view));
	EXPECT_EQ(set.value, view[0]);
}

int main(int argc, char **argv)
{
	return run_if_loaded(argc, argv);
}
