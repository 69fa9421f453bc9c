// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A row of a counter never has two writers: not by two copies of the library, vfork() or exec(). */
#include <dlfcn.h>

#include "common.h"

#define ADDS		200000
#define OVERLAPS	100

typedef int add_fn(struct snapmod *s, uint32_t index, const int64_t *deltas, size_t count);

static struct snapmod *object;

static struct snapmod *counter(uint32_t max_rows)
{
	return object_of((struct snapmod_config){
		.kind = SNAPMOD_KIND_COUNTER, .components = 1, .words = 2, .max_rows = max_rows });
}

/* This program has the static library, so the shared one is a second copy. */
static add_fn *add_of_second_copy(void)
{
	char path[PATH_MAX + 32];
	void *library;
	add_fn *add;

	snprintf(path, sizeof(path), "%s/lib/libsnapmod.so.1", test_folder());
	library = dlopen(path, RTLD_NOW);
	if (!library)
		printf("# %s\n", dlerror());
	add = must(dlsym(must(library), "snapmod_add_words"));
	return must(add == snapmod_add_words ? NULL : add);
}

static struct adder {
	add_fn *add;
	uint64_t adds, overlaps;
} adders[2];

/* Goes on until the two have often been seen to add at the same time. */
static void *add_beside_the_other(void *argument)
{
	struct adder *self = argument, *other = &adders[self == adders];

	while (self->adds < ADDS || load(self->overlaps) + load(other->overlaps) < OVERLAPS) {
		uint64_t before = load(other->adds);

		must_work(self->add(object, 0, (int64_t[]){ 1, 1 }, 2));
		if (load(other->adds) != before)
			bump(self->overlaps, 1);
		bump(self->adds, 1);
	}
	return NULL;
}

/* The caller adds by @ours and a new thread by @theirs. Returns how many adds they made. */
static uint64_t race(add_fn *ours, add_fn *theirs)
{
	pthread_t thread;

	adders[0].add = ours;
	adders[1].add = theirs;
	must_work(-pthread_create(&thread, NULL, add_beside_the_other, &adders[1]));
	add_beside_the_other(&adders[0]);
	pthread_join(thread, NULL);
	return adders[0].adds + adders[1].adds;
}

static uint64_t total(uint32_t word)
{
	uint64_t view[2];

	must_work(snapmod_scan_range_words(object, 0, 1, view, 2));
	return view[word];
}

FIXTURE(rows) {};
FIXTURE_SETUP(rows) {}
FIXTURE_TEARDOWN(rows) {}

TEST_F_TIMEOUT(rows, two_copies_lose_no_add, PATIENCE)
{
	uint64_t adds;

	if (ON_LOCAL)
		SKIP(return, NEEDS_MODULE("two copies of the library"));
	object = counter(0);
	adds = race(snapmod_add_words, add_of_second_copy());
	EXPECT_EQ(adds, total(0));
	EXPECT_EQ(adds, total(1));
	EXPECT_EQ(2, info_of(object).used_rows);
}

static add_fn *handlers_add;
static void *closed_page;
static uint64_t seen_in_handler[2];

static void add_in_handler(int signal)
{
	must_work(handlers_add(object, 0, (int64_t[]){ 10, 10 }, 2));
	must_work(snapmod_scan_range_words(object, 0, 1, seen_in_handler, 2));
	mprotect(closed_page, 1, PROT_READ);
}

/* The second delta is in a closed page, so the signal comes half way through the add. */
static void interrupt_an_add(add_fn *outer, add_fn *inner)
{
	size_t page = getpagesize();
	int64_t *deltas;

	closed_page = shared_memory(2 * page) + page;
	deltas = (int64_t *)closed_page - 1;
	deltas[0] = 1;
	deltas[1] = 1;
	mprotect(closed_page, 1, PROT_NONE);
	handlers_add = inner;
	signal(SIGSEGV, add_in_handler);
	must_work(outer(object, 0, deltas, 2));
	signal(SIGSEGV, SIG_DFL);
}

TEST_F(rows, a_handler_in_one_copy_interrupts_the_other)
{
	add_fn *copies[2] = { snapmod_add_words };

	if (ON_LOCAL)
		SKIP(return, NEEDS_MODULE("two copies of the library"));
	copies[1] = add_of_second_copy();
	object = counter(0);
	for (int i = 0; i < 4; i++) {
		interrupt_an_add(copies[i % 2], copies[!(i % 2)]);
		for (int word = 0; word < 2; word++) {
			EXPECT_EQ(11 * i + 10, seen_in_handler[word]);
			EXPECT_EQ(11 * i + 11, total(word));
		}
	}
	EXPECT_EQ(2, info_of(object).used_rows);
}

static int claim(uint64_t key)
{
	return call(snapmod_fd(object), SNAPMOD_IOC_CLAIM_KEYED_ROW,
		    &(struct snapmod_claim_args){ .key = key });
}

static int claim_unkeyed(void)
{
	return call(snapmod_fd(object), SNAPMOD_IOC_CLAIM_ROW, &(struct snapmod_index_args){});
}

static int add_one(void)
{
	return snapmod_add_words(object, 0, (int64_t[]){ 1, 1 }, 2);
}

/* @action returns zero or a negative errno, and so does this. */
static int in_vfork_child(int (*action)(void))
{
	pid_t pid = vfork();

	if (!pid)
		_exit(-action());
	return -WEXITSTATUS(status_of(pid));
}

TEST_F_TIMEOUT(rows, a_first_add_in_a_vfork_child, PATIENCE)
{
	uint64_t adds = 1;

	object = counter(0);
	ASSERT_EQ(0, in_vfork_child(add_one));
	adds += race(snapmod_add_words, snapmod_add_words);
	EXPECT_EQ(adds, total(0));
	/* The child's add went to a row of the kernel's, and each thread has its own. */
	EXPECT_EQ(3, info_of(object).used_rows);
	EXPECT_EQ(-EPERM, in_vfork_child(claim_unkeyed));
}

TEST_F(rows, each_key_has_a_row)
{
	object = counter(3);
	EXPECT_EQ(0, claim(7));
	EXPECT_EQ(1, claim(7 + (1ULL << 32)));
	EXPECT_EQ(2, claim_unkeyed());
	EXPECT_EQ(2, claim(0));
	EXPECT_EQ(0, claim(7));
	EXPECT_EQ(-ENOSPC, claim(8));
	EXPECT_EQ(0, add_one());
	EXPECT_EQ(1, total(0));
}

TEST_F(rows, a_bad_claim_takes_no_row)
{
	struct snapmod_config config = { SNAPMOD_KIND_COUNTER, 1 };
	struct snapmod *s = must(snapmod_create("selftest-rows", &config, 0600));
	struct snapmod *reader = must(snapmod_open("selftest-rows", O_RDONLY));
	unsigned long cmd = SNAPMOD_IOC_CLAIM_KEYED_ROW;
	struct snapmod_claim_args good = {};
	int fd = snapmod_fd(s);

	EXPECT_EQ(0, snapmod_remove("selftest-rows"));
	EXPECT_EQ(-EINVAL, call(fd, cmd, &(struct snapmod_claim_args){ .flags = 1 }));
	EXPECT_EQ(-EINVAL, call(fd, cmd, &(struct snapmod_claim_args){ .reserved = 1 }));
	EXPECT_EQ(-EINVAL, call(fd, _IOW(SNAPMOD_IOC_MAGIC, _IOC_NR(cmd), uint64_t), &good));
	EXPECT_EQ(-EFAULT, call(fd, cmd, NULL));
	EXPECT_EQ(-EBADF, call(snapmod_fd(reader), cmd, &good));
	EXPECT_EQ(-EOPNOTSUPP, call(snapmod_fd(must(registers(NULL, 1, 0))), cmd, &good));
	EXPECT_EQ(0, info_of(s).rows);
}

TEST_F(rows, exec_frees_a_row)
{
	int from_child[2], to_child[2];
	char byte = 'x';
	pid_t child;

	if (ON_LOCAL)
		SKIP(return, NEEDS_FORK);
	object = counter(1);
	must_work(outcome(pipe(from_child) | pipe(to_child)));
	child = fork_child();
	if (!child) {
		dup2(to_child[0], STDIN_FILENO);
		dup2(from_child[1], STDOUT_FILENO);
		if (!add_one() && write(STDOUT_FILENO, &byte, 1) && read(STDIN_FILENO, &byte, 1))
			execlp("cat", "cat", NULL);
		_exit(1);
	}
	close(from_child[1]);
	ASSERT_EQ(1, read(from_child[0], &byte, 1));
	EXPECT_EQ(-ENOSPC, claim_unkeyed());
	/* The first byte lets it go on, and the second comes back from the new program. */
	ASSERT_EQ(2, write(to_child[1], "xx", 2));
	ASSERT_EQ(1, read(from_child[0], &byte, 1));
	EXPECT_EQ(0, claim_unkeyed());
	EXPECT_EQ(1, total(0));
	EXPECT_TRUE(end_child(child));
}

int main(int argc, char **argv)
{
	return run_if_loaded(argc, argv);
}
