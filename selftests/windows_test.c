// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A handle maps the rows that it meets, and locking memory makes none of their pages. */
#include <dlfcn.h>
#include <sys/resource.h>

#include "epochs.h"

#define MB		1000000ULL
/* The shape of a keyed histogram with 10 bounds and the default capacity. */
#define SERIES		5041
#define WORDS		13

static struct snapmod *object;
static pthread_barrier_t barrier;

/* These say what the library's next mmap() of an object meets. */
static bool refuse_mmap, signal_in_mmap;
static int meet_in_mmap;

void *mmap(void *address, size_t size, int protection, int flags, int fd, off_t offset)
{
	if (fd >= 0 && load(refuse_mmap)) {
		errno = ENOMEM;
		return MAP_FAILED;
	}
	if (fd >= 0 && __atomic_exchange_n(&signal_in_mmap, false, __ATOMIC_SEQ_CST))
		raise(SIGUSR1);
	if (fd >= 0 && load(meet_in_mmap) > 0 && bump(meet_in_mmap, -1) > 0)
		pthread_barrier_wait(&barrier);
	return (void *)syscall(SYS_mmap, address, size, protection, flags, fd, offset);
}

struct space {
	uint64_t bytes;
	int mappings;
};

/* What this process has mapped of objects. */
static struct space space(void)
{
	FILE *maps = must(fopen("/proc/self/maps", "r"));
	struct space space = {};
	unsigned long start, end;
	char line[512];

	while (fgets(line, sizeof(line), maps)) {
		if (!strstr(line, "[snapmod]") || sscanf(line, "%lx-%lx", &start, &end) != 2)
			continue;
		space.bytes += end - start;
		space.mappings++;
	}
	fclose(maps);
	return space;
}

static void add_one(void)
{
	must_work(snapmod_batch(object, &(struct snapmod_change){ .value = 1 }, 1));
}

static uint64_t total(void)
{
	uint64_t words[WORDS];

	must_work(snapmod_scan_range_words(object, 0, 1, words, WORDS));
	return words[0];
}

/* Each stays, and so keeps its row. Returns the most that any had mapped. */
static uint64_t start_writers(int count)
{
	uint64_t bytes, most = 0;
	int results[2];

	must_work(outcome(pipe(results)));
	while (count--) {
		if (!fork_child()) {
			add_one();
			bytes = space().bytes;
			must_work(outcome(write(results[1], &bytes, sizeof(bytes))));
			pause();
		}
		must_work(outcome(read(results[0], &bytes, sizeof(bytes))));
		most = bytes > most ? bytes : most;
	}
	return most;
}

FIXTURE(windows) {};
FIXTURE_TEARDOWN(windows) {}

FIXTURE_SETUP(windows)
{
	if (sysconf(_SC_NPROCESSORS_CONF) > 4 || getpagesize() != 4096)
		SKIP(return, "needs at most 4 CPUs, and pages of 4 KiB");
	object = epochs_object(SNAPMOD_KIND_HISTOGRAM, SERIES, WORDS);
}

TEST_F_TIMEOUT(windows, take_under_8_mb_in_each_writer, PATIENCE)
{
	uint64_t most = start_writers(40);

	TH_LOG("%llu bytes", (__u64)most);
	EXPECT_LT(most, 8 * MB);
	EXPECT_EQ(40, total());
	EXPECT_EQ(40, info_of(object).used_rows);
}

TEST_F_TIMEOUT(windows, take_under_48_mb_in_a_scanner_of_16_writers, PATIENCE)
{
	start_writers(16);
	EXPECT_EQ(16, total());
	TH_LOG("%llu bytes", (__u64)space().bytes);
	ASSERT_EQ(0, batch_by_ioctl(object, &(struct snapmod_change){ .value = 1 }, 1));
	EXPECT_EQ(17, total());
	TH_LOG("%llu with the kernel's rows", (__u64)space().bytes);
	EXPECT_LT(space().bytes, 48 * MB);
	EXPECT_EQ(0, info_of(object).stats.scans);
	snapmod_close(object);
	EXPECT_EQ(0, space().mappings);
}

TEST_F(windows, are_two_mappings_for_a_small_counter)
{
	snapmod_close(object);
	object = epochs_object(SNAPMOD_KIND_COUNTER, 1, 1);
	start_writers(15);
	add_one();
	EXPECT_EQ(16, total());
	EXPECT_EQ(2, space().mappings);
	EXPECT_LT(space().bytes, MB / 4);
}

static void *add_and_stay(void *everyone)
{
	add_one();
	pthread_barrier_wait(everyone);
	return NULL;
}

static void run_threads(int count)
{
	pthread_t threads[count];
	pthread_barrier_t everyone;
	pthread_attr_t small;

	pthread_attr_init(&small);
	pthread_attr_setstacksize(&small, 2 * PTHREAD_STACK_MIN);
	pthread_barrier_init(&everyone, NULL, count);
	for (int i = 0; i < count; i++)
		must_work(-pthread_create(&threads[i], &small, add_and_stay, &everyone));
	for (int i = 0; i < count; i++)
		pthread_join(threads[i], NULL);
}

TEST_F_TIMEOUT(windows, are_mapped_once_by_threads_that_meet, PATIENCE)
{
	pthread_barrier_init(&barrier, NULL, 4);
	meet_in_mmap = 4;
	run_threads(4);
	EXPECT_EQ(0, meet_in_mmap);
	EXPECT_EQ(4, total());
	EXPECT_EQ(2, space().mappings);
	EXPECT_LT(space().bytes, 8 * MB);
}

/* Each key gets the next row. No two rows have the same count. */
static void use_rows(int count)
{
	static uint64_t last_key;
	struct snapmod_info info = info_of(object);
	struct snapmod_region region = info.regions[SNAPMOD_REGION_USER_ROWS];
	void *rows = must(map_region(object, SNAPMOD_REGION_USER_ROWS, PROT_READ | PROT_WRITE));

	while (count--) {
		int number = call(snapmod_fd(object), SNAPMOD_IOC_CLAIM_KEYED_ROW,
				  &(struct snapmod_claim_args){ .key = ++last_key });
		struct snapmod_epoch_row *row = rows + number * info.row_size;

		if (number == -ENOSPC)
			break;
		must_work(number);
		row->shares[1] = (uint64_t)number * number << 20;
		row->shares[0] = 2;
		row->position = 1;
	}
	munmap(rows, region.size);
}

TEST_F_TIMEOUT(windows, reach_every_row_in_any_order, PATIENCE)
{
	uint64_t wanted, words[WORDS];

	snapmod_close(object);
	object = epochs_object(SNAPMOD_KIND_COUNTER, 1000, 1);
	/* Our own rows come first, and are far apart. */
	for (int gap = 5; gap < 500; gap *= 3) {
		use_rows(gap);
		run_threads(1);
		use_rows(1);
	}
	use_rows(SNAPMOD_MAX_ROWS);
	wanted = total();
	EXPECT_EQ(0, info_of(object).stats.scans);
	EXPECT_EQ(SNAPMOD_MAX_ROWS, info_of(object).used_rows);
	EXPECT_EQ(0, scan_by_ioctl(object, 1, 0, words));
	EXPECT_EQ(words[0], wanted);
	snapmod_close(object);
	EXPECT_EQ(0, space().mappings);
}

static uint64_t seen_in_handler;

static void add_and_scan(int signal)
{
	add_one();
	seen_in_handler = total();
}

TEST_F(windows, are_mapped_by_a_handler_that_interrupts_their_mapping)
{
	signal(SIGUSR1, add_and_scan);
	signal_in_mmap = true;
	add_one();
	EXPECT_EQ(1, seen_in_handler);
	EXPECT_EQ(2, total());
	EXPECT_EQ(3, space().mappings);

	start_writers(4);
	signal_in_mmap = true;
	EXPECT_EQ(7, total());
	EXPECT_EQ(7, seen_in_handler);
	EXPECT_EQ(4, space().mappings);
	EXPECT_EQ(0, info_of(object).stats.scans);
}

TEST_F(windows, that_are_refused_leave_it_to_the_ioctls)
{
	uint64_t words[WORDS];
	int err;

	start_writers(1);
	refuse_mmap = true;
	errno = EDOM;
	err = snapmod_observe(object, 0, 1) | snapmod_scan_range_words(object, 0, 1, words, WORDS);
	EXPECT_EQ(EDOM, errno);
	EXPECT_EQ(0, err);
	EXPECT_EQ(2, words[SNAPMOD_HISTOGRAM_COUNT]);
	EXPECT_EQ(1, info_of(object).stats.scans);

	refuse_mmap = false;
	EXPECT_EQ(2, total());
	EXPECT_EQ(1, info_of(object).stats.scans);
}

TEST_F(windows, of_a_reader_are_there_when_it_is_opened)
{
	struct snapmod_config config = { SNAPMOD_KIND_COUNTER, 1, .algorithm = SNAPMOD_EPOCHS };

	object = must(snapmod_create("selftest-windows", &config, 0600));
	add_one();
	object = must(snapmod_open("selftest-windows", O_RDONLY));
	ASSERT_EQ(0, snapmod_remove("selftest-windows"));
	refuse_mmap = true;
	EXPECT_EQ(1, total());
	EXPECT_EQ(0, info_of(object).stats.scans);
}

/* This program has the static library, so the shared one is a second copy. */
TEST_F(windows, serve_another_copy_of_the_library)
{
	typeof(snapmod_scan_range_words) *scan;
	typeof(snapmod_observe) *observe;
	char path[PATH_MAX + 32];
	uint64_t words[WORDS];
	void *library;

	snprintf(path, sizeof(path), "%s/lib/libsnapmod.so.1", test_folder());
	library = must(dlopen(path, RTLD_NOW));
	observe = must(dlsym(library, "snapmod_observe"));
	scan = must(dlsym(library, "snapmod_scan_range_words"));
	ASSERT_TRUE(observe != snapmod_observe);

	EXPECT_EQ(0, observe(object, 0, 1));
	start_writers(4);
	EXPECT_EQ(0, scan(object, 0, 1, words, WORDS));
	EXPECT_EQ(5, words[SNAPMOD_HISTOGRAM_COUNT]);
	EXPECT_EQ(0, info_of(object).stats.scans);
	/* The block, and no window of kernel rows. */
	EXPECT_EQ(3, space().mappings);
}

#define COMPONENTS	100000

static long page_faults(void)
{
	struct rusage usage;

	getrusage(RUSAGE_THREAD, &usage);
	return usage.ru_minflt + usage.ru_majflt;
}

/* In two epochs, so that it makes saved copies too. Returns how many page faults that took. */
static long add_to_some(struct snapmod *s, uint32_t first, uint32_t count)
{
	long faults = 0;
	uint64_t value;

	for (int lap = 0; lap < 2; lap++) {
		must_work(scan_by_ioctl(s, 1, SNAPMOD_SCAN_CONTENDED, &value));
		faults -= page_faults();
		for (uint32_t i = 0; i < count; i++)
			must_work(snapmod_add(s, first + i, 1, NULL));
		faults += page_faults();
	}
	return faults;
}

TEST_F_TIMEOUT(windows, that_are_locked_get_only_the_pages_that_are_asked_for, PATIENCE)
{
	struct snapmod *writer;
	uint64_t before;

	object = epochs_object(SNAPMOD_KIND_COUNTER, COMPONENTS, 1);
	start_writers(15);
	add_one();
	EXPECT_EQ(16, total());
	before = info_of(object).memory;
	if (mlockall(MCL_CURRENT | MCL_FUTURE))
		SKIP(return, "needs a higher ulimit -l");
	TH_LOG("%llu bytes", (__u64)info_of(object).memory);
	EXPECT_EQ(before, info_of(object).memory);
	EXPECT_LT(before, 8 * MB);

	EXPECT_GT(add_to_some(object, 1000, 5000), 30);
	EXPECT_EQ(0, snapmod_prefault(object, 50001, 5000));
	EXPECT_EQ(0, add_to_some(object, 50001, 5000));
	writer = must(snapmod_open_writer(object));
	EXPECT_EQ(0, snapmod_prefault(writer, COMPONENTS - 5000, 5000));
	EXPECT_EQ(0, add_to_some(writer, COMPONENTS - 5000, 5000));
	EXPECT_LT(info_of(object).memory, before + MB);
}

static void prefault_in_child(long writer)
{
	_exit(-snapmod_prefault((struct snapmod *)writer, 0, 1));
}

TEST_F(windows, are_not_prefaulted_in_vain)
{
	struct snapmod_config one_row = {
		SNAPMOD_KIND_COUNTER, 1, .max_rows = 1, .algorithm = SNAPMOD_EPOCHS
	};
	struct snapmod *writer;

	EXPECT_EQ(-ERANGE, snapmod_prefault(object, 1, SERIES));
	EXPECT_EQ(-ERANGE, snapmod_prefault(object, SERIES + 1, 0));
	EXPECT_EQ(-ERANGE, snapmod_prefault(object, 1, SIZE_MAX));
	EXPECT_EQ(0, info_of(object).rows);
	EXPECT_EQ(0, snapmod_prefault(object, SERIES, 0));
	EXPECT_EQ(1, info_of(object).rows);
	EXPECT_EQ(-EOPNOTSUPP, snapmod_prefault(must(registers(NULL, 1, 0)), 0, 1));

	object = object_of(one_row);
	writer = must(snapmod_open_writer(object));
	EXPECT_EQ(-ENOSPC, snapmod_prefault(object, 0, 1));
	EXPECT_EQ(EBADF, WEXITSTATUS(status_of(spawn(prefault_in_child, (long)writer))));
	snapmod_close(writer);
	EXPECT_EQ(0, snapmod_prefault(object, 0, 1));
}

int main(int argc, char **argv)
{
	return run_on_module(argc, argv, "mmap()");
}
