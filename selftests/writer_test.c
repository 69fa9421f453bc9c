// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Writer handles: who may use one, and how long it keeps its row. */
#include <linux/seccomp.h>

#include "epochs.h"

#define NAME		"selftest-writer"
#define COMPONENTS	4096

static struct snapmod *object, *writer;
/* What a second writer handle gets. */
static int taken;

static struct {
	bool go, stop;
	pid_t thread, grandchild;
	uint64_t updates;
} *shared;

FIXTURE(writer) {};
FIXTURE_TEARDOWN(writer) {}
FIXTURE_VARIANT(writer) { uint32_t kind; };
FIXTURE_VARIANT_ADD(writer, registers) { SNAPMOD_KIND_REGISTER };
FIXTURE_VARIANT_ADD(writer, counter) { SNAPMOD_KIND_COUNTER };

FIXTURE_SETUP(writer)
{
	struct snapmod_config config = { variant->kind, COMPONENTS, .algorithm = SNAPMOD_EPOCHS };

	config.max_rows = !has_one_row(variant->kind);
	taken = has_one_row(variant->kind) ? -EBUSY : -ENOSPC;
	object = object_of(config);
	shared = shared_memory(sizeof(*shared));
}

static uint64_t value_of(struct snapmod *s)
{
	uint64_t value;

	must_work(snapmod_scan_range(s, 0, 1, &value));
	return value;
}

static int second_writer(void)
{
	return refusal(snapmod_open_writer(object));
}

/* Returns whether each kind of update that the object has gives @err. */
static bool updates_give(struct snapmod *s, int err)
{
	struct snapmod_change changes[3] = { { .value = 1 } };
	uint64_t old = 1;
	bool all = snapmod_add(s, 0, 1, NULL) == err && snapmod_batch(s, changes, 2) == err &&
		   snapmod_batch(s, changes, 3) == err;

	if (taken != -EBUSY)
		return all && snapmod_add_pairs(s, 0, &(struct snapmod_pair){ 0, 1 }, 1) == err;
	return all && snapmod_set(s, 0, 1) == err && snapmod_set_words(s, 0, &old, 1) == err &&
	       snapmod_add(s, 0, 1, &old) == err && snapmod_cmpxchg(s, 0, 5, 1, &old) == err;
}

static void open_and_add(void)
{
	writer = must(snapmod_open_writer(object));
	must_work(snapmod_add(writer, 0, 5, NULL));
}

TEST_F(writer, has_its_row_until_it_is_closed)
{
	open_and_add();
	EXPECT_EQ(taken, second_writer());
	EXPECT_EQ(taken, refusal(snapmod_open_writer(writer)));
	if (has_one_row(variant->kind)) {
		EXPECT_TRUE(updates_give(object, -EBUSY));
		EXPECT_TRUE(updates_give(must(snapmod_open_fd(snapmod_fd(writer))), -EBUSY));
		EXPECT_EQ(5, value_of(object));
	} else {
		/* With no row left, others go by ioctl. */
		EXPECT_TRUE(updates_give(object, 0));
		EXPECT_EQ(9, value_of(object));
	}
	snapmod_close(writer);
	EXPECT_EQ(0, second_writer());
	EXPECT_TRUE(updates_give(object, 0));
}

TEST_F(writer, outlives_the_handle_that_it_came_from)
{
	open_and_add();
	snapmod_close(object);
	EXPECT_EQ(0, snapmod_add(writer, 0, 1, NULL));
	EXPECT_EQ(6, value_of(writer));
}

static void *open_in_a_thread(void *unused)
{
	store(shared->thread, gettid());
	open_and_add();
	return NULL;
}

TEST_F(writer, outlives_the_thread_that_opened_it)
{
	pthread_t thread;

	ASSERT_EQ(0, pthread_create(&thread, NULL, open_in_a_thread, NULL));
	pthread_join(thread, NULL);
	/* A join returns a little before its thread is gone. */
	ASSERT_TRUE(eventually(tgkill(getpid(), shared->thread, 0)));
	EXPECT_EQ(taken, second_writer());
	EXPECT_EQ(0, snapmod_add(writer, 0, 1, NULL));
	EXPECT_EQ(6, value_of(object));
}

static void use_in_a_child(long unused)
{
	bool refused = updates_give(writer, -EBADF) && value_of(writer) == 5;

	snapmod_close(writer);
	_exit(!refused);
}

TEST_F(writer, only_scans_in_a_forked_child)
{
	open_and_add();
	EXPECT_EQ(0, status_of(spawn(use_in_a_child, 0)));
	EXPECT_EQ(taken, second_writer());
	EXPECT_EQ(0, snapmod_add(writer, 0, 1, NULL));
	EXPECT_EQ(6, value_of(object));
}

static struct snapmod_change *closed_page;
static int refusals, faults;
static bool all_or_none = true;

/* A batch lies on two pages, of which one is always closed. Each pass over it faults. */
static void interrupt_the_update(int signal)
{
	struct snapmod_change *other_page = closed_page + getpagesize() / sizeof(*closed_page);
	bool second = faults++ % 2;

	mprotect(second ? other_page : closed_page, 1, PROT_READ);
	mprotect(second ? closed_page : other_page, 1, PROT_NONE);
	/* It is not busy yet while the batch is checked. */
	if (snapmod_batch(writer, NULL, 0) != -EBUSY)
		return;
	refusals++;
	all_or_none &= updates_give(writer, -EBUSY) &&
		       (value_of(writer) == 5 || value_of(writer) == 35);
}

TEST_F(writer, refuses_a_signal_handler_that_interrupts_it)
{
	size_t each = getpagesize() / sizeof(*closed_page);

	open_and_add();
	closed_page = shared_memory(2 * getpagesize());
	closed_page[each - 1].value = 10;
	closed_page[each].value = 20;
	signal(SIGSEGV, interrupt_the_update);
	ASSERT_EQ(0, mprotect(closed_page, 1, PROT_NONE));
	EXPECT_EQ(0, snapmod_batch(writer, &closed_page[each - 1], 3));
	EXPECT_GT(load(refusals), 0);
	EXPECT_TRUE(load(all_or_none));
	EXPECT_EQ(35, value_of(object));
}

enum ending { BY_CLOSE, BY_EXIT, BY_KILL, BY_EXEC, ENDINGS };

/* Its child has all its files. */
static void own_until(long ending)
{
	pid_t child;

	open_and_add();
	child = fork();
	if (!child) {
		eventually(load(shared->stop));
		_exit(0);
	}
	store(shared->grandchild, child);
	eventually(load(shared->go));
	if (ending == BY_CLOSE)
		snapmod_close(writer);
	if (ending == BY_KILL)
		raise(SIGKILL);
	if (ending == BY_EXEC)
		execlp("sleep", "sleep", "1000", NULL);
	if (ending == BY_CLOSE)
		pause();
}

TEST_F_TIMEOUT(writer, ends_with_its_process_though_a_child_has_its_files, PATIENCE)
{
	if (ON_LOCAL)
		SKIP(return, NEEDS_FORK);
	for (int ending = 0; ending < ENDINGS; ending++) {
		pid_t owner;

		shared = shared_memory(sizeof(*shared));
		owner = spawn(own_until, ending);
		ASSERT_TRUE(eventually(load(shared->grandchild) > 0));
		EXPECT_EQ(taken, second_writer());
		store(shared->go, true);
		if (ending == BY_CLOSE || ending == BY_EXEC) {
			EXPECT_TRUE(eventually(!second_writer()));
			EXPECT_TRUE(end_child(owner));
		} else {
			EXPECT_EQ(ending == BY_KILL ? SIGKILL : 0, status_of(owner));
			EXPECT_EQ(0, second_writer());
		}
		EXPECT_EQ(0, kill(shared->grandchild, 0));
		EXPECT_EQ(5 * (ending + 1), value_of(object));
		store(shared->stop, true);
	}
}

TEST_F(writer, its_mapping_can_be_split_and_moved)
{
	size_t page = getpagesize(), size = info_of(object).row_size;
	struct snapmod_epoch_row *moved;
	void *mapping, *elsewhere = shared_memory(page);

	if (ON_LOCAL)
		SKIP(return, NEEDS_MMAP);
	open_and_add();
	snapmod_close(writer);
	mapping = must(map_writer_row(object));
	ASSERT_EQ(0, munmap(mapping + page, page));
	ASSERT_EQ(0, mprotect(mapping + 2 * page, page, PROT_READ));
	moved = must(mremap(mapping, page, page, MREMAP_MAYMOVE | MREMAP_FIXED, elsewhere));
	EXPECT_EQ(MAP_FAILED, mremap(moved, page, 2 * size, MREMAP_MAYMOVE));
	EXPECT_EQ(taken, second_writer());
	ASSERT_EQ(0, munmap(mapping + 2 * page, size - 2 * page));
	EXPECT_EQ(taken, second_writer());
	EXPECT_EQ(1, moved->position);
	ASSERT_EQ(0, munmap(moved, page));
	EXPECT_EQ(0, second_writer());
}

static int mapping_error(struct snapmod *s, int protection, int flags)
{
	struct snapmod_region region = info_of(s).regions[SNAPMOD_REGION_WRITER];

	if (mmap(NULL, region.size, protection, flags, snapmod_fd(s), region.offset) == MAP_FAILED)
		return -errno;
	return 0;
}

TEST_F(writer, a_reader_cannot_claim_the_row)
{
	struct snapmod_config config = info_of(object).config;
	struct snapmod *reader;

	if (ON_LOCAL)
		SKIP(return, NEEDS_MMAP);
	object = must(snapmod_create(NAME, &config, 0600));
	reader = must(snapmod_open(NAME, O_RDONLY));
	ASSERT_EQ(0, snapmod_remove(NAME));
	EXPECT_EQ(-EACCES, mapping_error(reader, PROT_READ | PROT_WRITE, MAP_SHARED));
	EXPECT_EQ(-EACCES, mapping_error(reader, PROT_READ, MAP_SHARED));
	EXPECT_EQ(-EACCES, mapping_error(reader, PROT_NONE, MAP_SHARED));
	EXPECT_EQ(-EINVAL, mapping_error(reader, PROT_READ | PROT_WRITE, MAP_PRIVATE));
	EXPECT_EQ(0, second_writer());
}

/* It comes to new pages as it goes, and to those of their saved copies in later epochs. */
static void write_confined(long by_thread)
{
	struct snapmod *s = by_thread ? object : must(snapmod_open_writer(object));
	bool bad = snapmod_add(s, 0, 0, NULL) || prctl(PR_SET_SECCOMP, SECCOMP_MODE_STRICT);

	for (uint32_t i = 0; !bad && !load(shared->stop); i++) {
		struct snapmod_change changes[] = {
			{ i % COMPONENTS, .value = 1 }, { i * 7 % COMPONENTS, .value = -1 },
		};

		bad = snapmod_batch(s, changes, 2) || snapmod_add(s, i % COMPONENTS, 0, NULL);
		store(shared->updates, i);
	}
	syscall(SYS_exit, bad);
}

TEST_F_TIMEOUT(writer, makes_no_system_call_while_scans_run, PATIENCE)
{
	static uint64_t view[COMPONENTS];

	if (ON_LOCAL)
		SKIP(return, NEEDS_FORK);
	for (int by_thread = 0; by_thread <= !has_one_row(variant->kind); by_thread++) {
		pid_t pid;

		object = epochs_object(variant->kind, COMPONENTS, 1);
		shared = shared_memory(sizeof(*shared));
		pid = spawn(write_confined, by_thread);
		for (int overlaps = 0; overlaps < 20 || load(shared->updates) < 2 * COMPONENTS;) {
			uint64_t before = load(shared->updates), sum = 0;

			ASSERT_EQ(0, scan_by_ioctl(object, COMPONENTS, SNAPMOD_SCAN_CONTENDED,
						   view));
			overlaps += load(shared->updates) != before;
			for (int i = 0; i < COMPONENTS; i++)
				sum += view[i];
			ASSERT_EQ(0, sum);
			ASSERT_EQ(0, waitpid(pid, NULL, WNOHANG));
		}
		store(shared->stop, true);
		EXPECT_EQ(0, status_of(pid));
	}
}

int main(int argc, char **argv)
{
	return run_if_loaded(argc, argv);
}
