// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * An unprivileged program sends seeded random ioctls from two threads. Each starts
 * as a call that could work, and then has a few of its bytes or its size changed.
 * Now and then a thread also claims a writer's row or maps a roster's holder, and keeps that
 * for some calls.
 */
#include <pthread.h>

#include "common.h"

#define VICTIM	"fuzz-0"
#define NOBODY	65534
#define CALLS	15000
#define FILES	8
#define ALGORITHMS 16
#define ARENA	(1 << 16)
#define FIELDS_AT 4096	/* among the zeroes */
#define METRIC_AT 8192	/* this and the next in the arena */
#define KEYS_AT	16384

static const unsigned long cmds[] = {
	SNAPMOD_IOC_CREATE, SNAPMOD_IOC_OPEN, SNAPMOD_IOC_REMOVE, SNAPMOD_IOC_LIST,
	SNAPMOD_IOC_INFO, SNAPMOD_IOC_SET, SNAPMOD_IOC_ADD, SNAPMOD_IOC_CMPXCHG, SNAPMOD_IOC_SCAN,
	SNAPMOD_IOC_HELP, SNAPMOD_IOC_JOIN, SNAPMOD_IOC_LEAVE, SNAPMOD_IOC_MEMBERS,
	SNAPMOD_IOC_SET_WORDS, SNAPMOD_IOC_ADD_WORDS, SNAPMOD_IOC_ADD_PAIRS, SNAPMOD_IOC_OBSERVE,
	SNAPMOD_IOC_CLAIM_ROW, SNAPMOD_IOC_BOUNDS, SNAPMOD_IOC_FIELD, SNAPMOD_IOC_LABEL,
	SNAPMOD_IOC_SET_LABEL, SNAPMOD_IOC_ALGORITHM, SNAPMOD_IOC_BATCH,
	SNAPMOD_IOC_CLAIM_KEYED_ROW,
	SNAPMOD_IOC_DECLARE, SNAPMOD_IOC_DESCRIBE, SNAPMOD_IOC_SERIES, SNAPMOD_IOC_LIST_SERIES,
	SNAPMOD_IOC_ROSTER, SNAPMOD_IOC_ENTER, SNAPMOD_IOC_SCAN_MEMBERS, SNAPMOD_IOC_SEAT_PID,
	SNAPMOD_IOC_STRUCTS, SNAPMOD_IOC_REPLACE,
	SNAPMOD_IOC_REMOVE_SERIES, SNAPMOD_IOC_NEXT_SERIES,
};

static const int known_errors[] = {
	EINVAL, E2BIG, EFAULT, ENOTTY, ERANGE, EBADF, EOPNOTSUPP, EMSGSIZE, EBUSY, ENOENT, EEXIST,
	EPERM, EACCES, ENAMETOOLONG, EAGAIN, ENOMEM, EDOM, ENODATA, EOVERFLOW, ENOSPC,
	ENOPKG, ESTALE,
};

union arguments {
	struct snapmod_create_args create;
	struct snapmod_name_args name;
	struct snapmod_update_args update;
	struct snapmod_scan_args scan;
	struct snapmod_array_args array;
	struct snapmod_words_args wide;
	struct snapmod_text_args text;
	struct snapmod_batch_args batch;
	struct snapmod_declare_args declare;
	struct snapmod_series_args series;
	struct snapmod_list_series_args list_series;
	struct snapmod_roster_args roster;
	struct snapmod_structs_args structs;
	struct snapmod_replace_args replace;
	struct snapmod_enter_args enter;
	struct snapmod_members_args members;
	uint32_t words[(_IOC_SIZEMASK + 1) / 4];
};

static struct snapmod_algorithm_info algorithms[ALGORITHMS];
static int device, files[FILES];
/* Far from all else, so that a changed address cannot hit this program's own memory. */
static char * const arena = (char *)0x10000000;
static const uint32_t * const zeroes = (uint32_t *)0x30000000;
static uint64_t worked[ARRAY_SIZE(cmds)], surprises, claims;
/* The last holder that was mapped from each file. The threads unmap and move each other's. */
static char * const holders = (char *)0x50000000;

static void *holder_of(uint32_t file)
{
	return holders + file * getpagesize();
}

static uint32_t below(unsigned short *state, uint32_t limit)
{
	return nrand48(state) % limit;
}

static uint32_t awkward(unsigned short *state)
{
	uint32_t power = 1U << below(state, 32);

	switch (below(state, 4)) {
	case 0:
		return below(state, 8);
	case 1:
		return -below(state, 4);
	case 2:
		return power + below(state, 3) - 1;
	default:
		return jrand48(state);
	}
}

static struct snapmod_batch_args plausible_batch(unsigned short *state)
{
	static __thread struct snapmod_change changes[SNAPMOD_MAX_BATCH + 1];
	uint32_t count = below(state, below(state, 4) ? 4 : ARRAY_SIZE(changes) + 1);
	uint32_t ops = 1 + below(state, 2), components = 1 + below(state, 8);

	for (uint32_t i = 0; i < count; i++)
		changes[i] = (struct snapmod_change){ below(state, components), 0,
						      below(state, ops), awkward(state) };
	if (count && below(state, 2))
		((uint16_t *)&changes[below(state, count)])[below(state, 4)] = awkward(state);
	return (struct snapmod_batch_args){ (uintptr_t)changes, count };
}

static void garble(unsigned short *state, char *text, size_t size)
{
	static const char characters[] = ",,..--_e0019aIn \377";

	while (!below(state, 4))
		text[below(state, size)] = characters[below(state, sizeof(characters))];
}

/* The other thread may be changing it as the kernel reads it. */
static struct snapmod_metric *plausible_metric(unsigned short *state)
{
	struct snapmod_metric *metric = (void *)arena + METRIC_AT;
	uint32_t type = SNAPMOD_COUNTER + below(state, 3);

	*metric = (struct snapmod_metric){ .type = type, .series = 40, .keys = "a,b" };
	sprintf(metric->name, "fuzz_%u", below(state, 200));
	if (type == SNAPMOD_HISTOGRAM) {
		metric->flags = below(state, 4);
		strcpy(metric->bounds, "1.25e1,15.50,17");
		garble(state, metric->bounds, 16);
	} else {
		garble(state, metric->fields, 2);
	}
	metric->flags |= below(state, 2) * SNAPMOD_REMOVABLE | !below(state, 3) * SNAPMOD_PERCPU;
	garble(state, metric->overflow, 2);
	garble(state, metric->keys, 4);
	if (!below(state, 4))
		((uint32_t *)metric)[below(state, 24)] = awkward(state);
	return metric;
}

static void make_plausible_for_metrics(unsigned short *state, unsigned long cmd,
				       union arguments *args)
{
	char *keys = arena + KEYS_AT;

	if (cmd == SNAPMOD_IOC_DECLARE) {
		args->declare = (struct snapmod_declare_args){
			(uintptr_t)plausible_metric(state), (uintptr_t)arena,
			sizeof(struct snapmod_metric),
		};
	} else if (cmd == SNAPMOD_IOC_SERIES || cmd == SNAPMOD_IOC_REMOVE_SERIES) {
		memcpy(keys, "b\0xx\0a\0yy", 10);
		garble(state, keys, 10);
		args->series = (struct snapmod_series_args){
			(uintptr_t)keys, (uintptr_t)arena, 10, !below(state, 4)
		};
	} else {
		args->list_series = (struct snapmod_list_series_args){
			(uintptr_t)arena, below(state, 100), below(state, 4)
		};
	}
}

static void make_plausible(unsigned short *state, unsigned long cmd, uint32_t file,
			   union arguments *args)
{
	memset(args, 0, 1024);
	if (cmd == SNAPMOD_IOC_CREATE || cmd == SNAPMOD_IOC_OPEN || cmd == SNAPMOD_IOC_REMOVE ||
	    cmd == SNAPMOD_IOC_ROSTER || cmd == SNAPMOD_IOC_STRUCTS)
		sprintf(args->name.name, "fuzz-%u", below(state, 6));
	else
		args->words[0] = below(state, 2) * below(state, 8) +
				 !below(state, 4) * SNAPMOD_MAX_REMOVABLE;

	if (cmd == SNAPMOD_IOC_CREATE) {
		args->create.config.kind = below(state, SNAPMOD_KIND_ROSTER + 1);
		args->create.bound_count = args->create.config.kind == SNAPMOD_KIND_HISTOGRAM;
		args->create.bounds = args->create.bound_count ? (uintptr_t)arena : 0;
		args->create.fields = below(state, 3) ? 0 : (uintptr_t)zeroes + FIELDS_AT;
		args->create.config.components = 1 + below(state, 100);
		args->create.config.flags = !below(state, 6) * SNAPMOD_PERCPU;
		args->create.mode = 0600;
		if (!below(state, 3))
			strcpy(args->create.config.algorithm,
			       algorithms[below(state, ALGORITHMS)].name);
		else if (!below(state, 3))
			strcpy(args->create.config.algorithm, SNAPMOD_EPOCHS);
	} else if (cmd == SNAPMOD_IOC_BATCH) {
		args->batch = plausible_batch(state);
	} else if (cmd == SNAPMOD_IOC_DECLARE || cmd == SNAPMOD_IOC_SERIES ||
		   cmd == SNAPMOD_IOC_LIST_SERIES || cmd == SNAPMOD_IOC_REMOVE_SERIES ||
		   cmd == SNAPMOD_IOC_NEXT_SERIES) {
		make_plausible_for_metrics(state, cmd, args);
	} else if (cmd == SNAPMOD_IOC_ROSTER) {
		args->roster.name[0] *= below(state, 2);
		args->roster.seats = 1 + below(state, 3);
	} else if (cmd == SNAPMOD_IOC_STRUCTS) {
		args->structs.name[0] *= below(state, 2);
		args->structs.size = 7 + below(state, 3);
		args->structs.count = 1 + below(state, 3);
	} else if (cmd == SNAPMOD_IOC_REPLACE) {
		args->replace.expected = below(state, 2) ? (uintptr_t)zeroes : (uintptr_t)arena;
		args->replace.value = (uintptr_t)arena + below(state, ARENA);
		args->replace.size = 7 + below(state, 3);
	} else if (cmd == SNAPMOD_IOC_ENTER) {
		args->enter = (struct snapmod_enter_args){
			(uintptr_t)holder_of(file), awkward(state)
		};
	} else if (cmd == SNAPMOD_IOC_SCAN_MEMBERS) {
		args->members = (struct snapmod_members_args){
			(uintptr_t)arena + below(state, ARENA), below(state, 4), below(state, 4)
		};
	} else if (cmd == SNAPMOD_IOC_OPEN) {
		args->name.flags = below(state, 2);
	} else if (cmd == SNAPMOD_IOC_SCAN) {
		args->scan = (struct snapmod_scan_args){
			.values = (uintptr_t)arena + below(state, ARENA),
			.count = below(state, 70),
			.length = ARENA,
			.flags = below(state, 4),
			.function = below(state, 4),
		};
		args->scan.indices = args->scan.flags & SNAPMOD_SCAN_RANGE ? 0 : (uintptr_t)zeroes;
	} else if (cmd == SNAPMOD_IOC_MEMBERS || cmd == SNAPMOD_IOC_BOUNDS) {
		args->array = (struct snapmod_array_args){ (uintptr_t)arena, below(state, 4) };
	} else if (_IOC_SIZE(cmd) == sizeof(args->wide)) {
		args->wide.address = below(state, 2) ? (uintptr_t)zeroes : (uintptr_t)arena;
		args->wide.count = 1 + below(state, 2);
	} else if (cmd == SNAPMOD_IOC_SET_LABEL) {
		memset(args->text.text, 'x', below(state, SNAPMOD_TEXT_SIZE + 1));
	} else if (cmd == SNAPMOD_IOC_SET || cmd == SNAPMOD_IOC_ADD || cmd == SNAPMOD_IOC_OBSERVE) {
		args->update.value = awkward(state);
	}
}

static bool is_known(int err)
{
	for (size_t i = 0; i < ARRAY_SIZE(known_errors); i++)
		if (err == -known_errors[i])
			return true;
	return false;
}

/* Other calls return numbers too, such as a series' component. */
static bool returns_a_file(unsigned long cmd)
{
	return _IOC_NR(cmd) == _IOC_NR(SNAPMOD_IOC_CREATE) ||
	       _IOC_NR(cmd) == _IOC_NR(SNAPMOD_IOC_OPEN) ||
	       _IOC_NR(cmd) == _IOC_NR(SNAPMOD_IOC_DECLARE) ||
	       _IOC_NR(cmd) == _IOC_NR(SNAPMOD_IOC_ROSTER) ||
	       _IOC_NR(cmd) == _IOC_NR(SNAPMOD_IOC_STRUCTS);
}

static void fuzz_once(unsigned short *state, union arguments *args)
{
	uint32_t which = below(state, ARRAY_SIZE(cmds)), file = below(state, FILES);
	unsigned long cmd = cmds[which];
	bool on_device = _IOC_NR(cmd) < _IOC_NR(SNAPMOD_IOC_INFO);
	int result;

	make_plausible(state, cmd, file, args);
	while (!below(state, 3))
		args->words[below(state, _IOC_SIZE(cmd) / 4)] = awkward(state);
	/* Huge objects would only slow this down. limits_test has them. */
	if (cmd == SNAPMOD_IOC_CREATE && args->create.config.components <= SNAPMOD_MAX_COMPONENTS)
		args->create.config.components %= 1 << 14;
	if (cmd == SNAPMOD_IOC_STRUCTS && args->structs.count <= SNAPMOD_MAX_COMPONENTS)
		args->structs.count %= 1 << 14;
	if (!below(state, 16))
		cmd ^= (unsigned long)awkward(state) & ~(_IOC_TYPEMASK << _IOC_TYPESHIFT);

	result = call(on_device == !!below(state, 16) ? device : files[file], cmd, args);
	if (result < 0 && !is_known(result)) {
		printf("# ioctl %#lx gave %d\n", cmd, result);
		bump(surprises, 1);
	}
	bump(worked[which], result >= 0 && cmd == cmds[which]);
	/* This also closes a file that the other thread may be using. */
	if (result >= 0 && returns_a_file(cmd)) {
		dup2(result, files[file]);
		close(result);
	}
}

/* Gives up the last one. The other thread may put another file in its place meanwhile. */
static void claim_a_row(int fd)
{
	static __thread void *row = MAP_FAILED;
	struct snapmod_info info;

	if (row != MAP_FAILED)
		munmap(row, getpagesize());
	row = MAP_FAILED;
	if (!call(fd, SNAPMOD_IOC_INFO, &info) && info.layout == SNAPMOD_LAYOUT_V2)
		row = mmap(NULL, getpagesize(), PROT_READ | PROT_WRITE, MAP_SHARED, fd,
			   info.regions[SNAPMOD_REGION_WRITER].offset);
	bump(claims, row != MAP_FAILED);
}

/* A new one ends the seats of the last, and so does a move on top of another. */
static void map_a_holder(unsigned short *state)
{
	uint32_t file = below(state, FILES), page = getpagesize();
	struct snapmod_info info;

	if (!call(files[file], SNAPMOD_IOC_INFO, &info) && info.layout == SNAPMOD_LAYOUT_V3)
		mmap(holder_of(file), page, PROT_READ, MAP_SHARED | MAP_FIXED, files[file],
		     info.regions[SNAPMOD_REGION_HOLDER].offset);
	else if (below(state, 4))
		munmap(holder_of(file), page);
	else
		mremap(holder_of(file), page, page, MREMAP_MAYMOVE | MREMAP_FIXED,
		       holder_of(below(state, FILES)));
}

static bool all_have_worked(void)
{
	for (size_t i = 0; i < ARRAY_SIZE(cmds); i++)
		if (!load(worked[i]))
			return false;
	return true;
}

static void *fuzz(void *seed)
{
	unsigned short state[3] = { 0, (long)seed, (long)seed >> 16 };
	union arguments args = {};

	/* Some need luck: a leave works only after the same file has joined. */
	for (int i = 0; i < CALLS || (i < 20 * CALLS && !all_have_worked()); i++) {
		fuzz_once(state, &args);
		if (!below(state, 16))
			claim_a_row(files[below(state, FILES)]);
		if (!below(state, 4))
			map_a_holder(state);
	}
	return NULL;
}

static void remove_all_names(void)
{
	char name[SNAPMOD_NAME_SIZE];
	uint64_t cursor = 0;

	while (!snapmod_list(&cursor, name))
		must_work(snapmod_remove(name));
}

FIXTURE(fuzz) {};
FIXTURE_TEARDOWN(fuzz) {}

FIXTURE_SETUP(fuzz)
{
	if (!can_load("snapmod_classic"))
		SKIP(return, "%s", lack);
}

TEST_F_TIMEOUT(fuzz, random_ioctls_harm_nobody, PATIENCE)
{
	struct snapmod *victim = must(registers(VICTIM, 8, 0644));
	int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE;
	static const struct snapmod_cell untouched[8];
	pthread_t other;

	seed_random();
	must(mmap(arena, ARENA, PROT_READ | PROT_WRITE, flags, -1, 0));
	must(mmap((void *)zeroes, ARENA, PROT_READ | PROT_WRITE, flags, -1, 0));
	strcpy((char *)zeroes + FIELDS_AT, "a,b");
	must_work(outcome(mprotect((void *)zeroes, ARENA, PROT_READ)));
	ASSERT_EQ(0, load_module("snapmod_classic"));
	for (int i = 0; i < ALGORITHMS; i++)
		must_work(snapmod_algorithm_with(i, SNAPMOD_ALL_ALGORITHMS, &algorithms[i]));
	device = open(SNAPMOD_DEVICE, O_RDONLY);
	for (int i = 0; i < FILES; i++)
		files[i] = dup(device);

	ASSERT_EQ(0, seteuid(NOBODY));
	ASSERT_EQ(0, pthread_create(&other, NULL, fuzz, (void *)random()));
	fuzz((void *)random());
	pthread_join(other, NULL);
	ASSERT_EQ(0, seteuid(0));

	EXPECT_EQ(0, surprises);
	EXPECT_GT(claims, 0);
	for (size_t i = 0; i < ARRAY_SIZE(cmds); i++) {
		EXPECT_GT(worked[i], 0)
			TH_LOG("ioctl %#lx never worked", cmds[i]);
	}
	EXPECT_EQ(0, memcmp(untouched, cells_of(victim), sizeof(untouched)));
	EXPECT_EQ(0, snapmod_remove(VICTIM));
	remove_all_names();
}

int main(int argc, char **argv)
{
	return run_if_loaded(argc, argv);
}
