// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Every algorithm of snapmod_classic.ko, behind the library's usual calls. */
#include "common.h"

#define WRITERS		3
#define SCANNERS	2
#define EACH		3
/* The idle components between make a scan long enough for writers to get inside it. */
#define STRIDE		16
#define COMPONENTS	(STRIDE * EACH)
#define OPERATIONS	20000

static struct snapmod *object;
static struct snapmod_algorithm_info algorithm;

static struct {
	uint64_t operations, faults, busy, full, laps[WRITERS];
	bool stop;
} *shared;

/* Whether the classic algorithms are there, if need be after loading them. */
static bool load_classic(void)
{
	shared = shared_memory(sizeof(*shared));
	if (ON_LOCAL || !access("/sys/module/snapmod_classic", F_OK))
		return true;
	if (!can_load("snapmod_classic"))
		return false;
	must_work(load_module("snapmod_classic"));
	return true;
}

static bool find_algorithm(const char *name)
{
	for (uint32_t i = 0; !snapmod_algorithm(i, &algorithm); i++)
		if (!strcmp(algorithm.name, name))
			return true;
	return false;
}

static struct snapmod *make(uint32_t components, uint32_t processes)
{
	struct snapmod_config config = { .components = components, .processes = processes };

	strcpy(config.algorithm, algorithm.name);
	return snapmod_create(NULL, &config, 0);
}

FIXTURE(classic) {};
FIXTURE_TEARDOWN(classic) {}

FIXTURE_VARIANT(classic) {
	const char *name;
};

FIXTURE_VARIANT_ADD(classic, afek_unbounded) { "afek-unbounded" };
FIXTURE_VARIANT_ADD(classic, afek_bounded) { "afek-bounded" };
FIXTURE_VARIANT_ADD(classic, afek_multi_writer) { "afek-multi-writer" };
FIXTURE_VARIANT_ADD(classic, attiya_registers) { "attiya-registers" };
FIXTURE_VARIANT_ADD(classic, attiya_cas) { "attiya-cas" };
FIXTURE_VARIANT_ADD(classic, imbs_raynal) { "imbs-raynal" };
FIXTURE_VARIANT_ADD(classic, imbs_raynal_per_component) { "imbs-raynal-per-component" };
FIXTURE_VARIANT_ADD(classic, imbs_raynal_llsc) { "imbs-raynal-llsc" };
FIXTURE_VARIANT_ADD(classic, imbs_raynal_full) { "imbs-raynal-full" };
FIXTURE_VARIANT_ADD(classic, castaneda_solo) { "castaneda-solo" };
FIXTURE_VARIANT_ADD(classic, castaneda) { "castaneda" };
FIXTURE_VARIANT_ADD(classic, castaneda_unbounded) { "castaneda-unbounded" };
FIXTURE_VARIANT_ADD(classic, amram) { "amram" };

FIXTURE_SETUP(classic)
{
	if (!load_classic())
		SKIP(return, "%s", lack);
	ASSERT_TRUE(find_algorithm(variant->name));
}

/* A solo updater's rivals try again. */
static void set(uint32_t index, uint64_t value)
{
	int err;

	while ((err = snapmod_set(object, index, value)) == -EBUSY &&
	       algorithm.features & SNAPMOD_FEAT_SOLO_UPDATER)
		sched_yield();
	bump(shared->faults, !!err);
}

static void write_laps(long writer)
{
	for (uint64_t lap = 1; !load(shared->stop); lap++) {
		for (int i = 0; i < EACH; i++)
			set(i * STRIDE + writer, lap);
		store(shared->laps[writer], lap);
		bump(shared->operations, EACH);
	}
}

/* Each writer's part is one point of a lap, and no lap that had ended is missing. */
static void scan_once(void)
{
	uint64_t before[WRITERS], view[EACH][STRIDE], finished = 0, sum;
	bool wrong = false;

	for (int w = 0; w < WRITERS; w++) {
		before[w] = load(shared->laps[w]);
		finished += EACH * before[w];
	}
	wrong |= snapmod_scan_range(object, 0, COMPONENTS, *view);
	for (int w = 0; w < WRITERS; w++) {
		for (int i = 1; i < EACH; i++)
			wrong |= view[i][w] > view[i - 1][w] || view[0][w] - view[i][w] > 1;
		wrong |= view[EACH - 1][w] < before[w];
	}
	wrong |= snapmod_reduce_range(object, 0, COMPONENTS, SNAPMOD_FN_SUM, &sum, 1) ||
		sum < finished;
	bump(shared->faults, wrong);
	bump(shared->operations, 2);
}

static void keep_scanning(long unused)
{
	while (!load(shared->stop))
		scan_once();
}

TEST_F_TIMEOUT(classic, every_view_existed, 2 * PATIENCE)
{
	struct racer workers[WRITERS + SCANNERS];
	struct snapmod_info info;

	object = must(make(COMPONENTS, 0));
	for (int i = 0; i < WRITERS + SCANNERS; i++)
		start_racer(&workers[i], i < WRITERS ? write_laps : keep_scanning, i);
	/* Our looking is rare, so as to leave the CPUs to them. */
	EXPECT_TRUE(eventually(!usleep(20000) && (load(shared->faults) ||
						  (load(shared->operations) >= OPERATIONS &&
						   info_of(object).stats.helped >= 10))));
	store(shared->stop, true);
	for (int i = 0; i < WRITERS + SCANNERS; i++)
		EXPECT_EQ(0, end_racer(&workers[i]));
	info = info_of(object);
	TH_LOG("%llu operations, %llu views borrowed, at most %llu rounds",
	       (__u64)shared->operations, info.stats.helped, info.stats.max_rounds);
	EXPECT_EQ(0, shared->faults);
}

static void contend(long scanner)
{
	uint64_t view[64];

	while (!load(shared->stop)) {
		int err = scanner ? snapmod_scan_range(object, 0, 64, view) :
				    snapmod_set(object, 0, 1);

		bump(shared->busy, err == -EBUSY);
		bump(shared->full, err == -EAGAIN);
		bump(shared->faults, err && err != -EBUSY && err != -EAGAIN);
	}
}

/* Runs two processes until one of them is refused. Returns whether that came, and went. */
static bool is_refused(long scanners, const uint64_t *refusals)
{
	pid_t rivals[] = { spawn(contend, scanners), spawn(contend, scanners) };
	bool seen = eventually(load(*refusals));
	uint64_t value;

	return end_child(rivals[0]) && end_child(rivals[1]) && seen && !shared->faults &&
	       !snapmod_set(object, 0, 2) && !snapmod_scan_range(object, 0, 1, &value) &&
	       value == 2;
}

/* These fall in different slabs, and a 128-bit CAS faults if one is not aligned for it. */
TEST_F(classic, every_small_size_works)
{
	for (uint32_t size = 1; size <= 16; size++) {
		for (int again = 0; again < 4; again++) {
			uint64_t view;

			object = must(make(size, size));
			ASSERT_EQ(0, snapmod_set(object, size - 1, size));
			ASSERT_EQ(0, snapmod_scan_range(object, size - 1, 1, &view));
			ASSERT_EQ(size, view);
		}
	}
}

TEST_F_TIMEOUT(classic, one_caller_too_many_is_refused, 2 * PATIENCE)
{
	if (ON_LOCAL)
		SKIP(return, NEEDS_FORK);
	object = must(make(64, 1));
	EXPECT_TRUE(is_refused(true, &shared->full));
	if (algorithm.features & (SNAPMOD_FEAT_SINGLE_WRITER | SNAPMOD_FEAT_SOLO_UPDATER)) {
		object = must(make(64, 0));
		EXPECT_TRUE(is_refused(false, &shared->busy));
	}
}

FIXTURE(module) {};
FIXTURE_TEARDOWN(module) {}

FIXTURE_SETUP(module)
{
	if ((!ON_LOCAL && !can_disrupt()) || !load_classic())
		SKIP(return, "%s", lack);
}

TEST_F(module, an_object_pins_its_algorithm)
{
	if (ON_LOCAL)
		SKIP(return, NEEDS_MODULE("unloading"));
	ASSERT_TRUE(find_algorithm("castaneda"));
	object = must(make(1, 0));
	EXPECT_EQ(SNAPMOD_DEFAULT_PROCESSES, info_of(object).config.processes);
	EXPECT_EQ(-EWOULDBLOCK, unload_module("snapmod_classic"));
	snapmod_close(object);
	EXPECT_EQ(0, unload_module("snapmod_classic"));
	EXPECT_EQ(-ENOPKG, refusal(make(1, 0)));
	EXPECT_EQ(-ENOENT, snapmod_algorithm(1, &algorithm));
}

static void come_and_go(long member)
{
	uint64_t members;

	while (!load(shared->stop)) {
		bool wrong = snapmod_join(object, member) || snapmod_members(object, &members, 1) ||
			     !(members >> member & 1) || !(members & 1);

		/* Another member was there in the middle of our own stay. */
		bump(shared->busy, __builtin_popcountll(members) > 2);
		wrong |= snapmod_leave(object, member) || snapmod_members(object, &members, 1) ||
			 members >> member & 1;
		bump(shared->faults, wrong);
		bump(shared->operations, 4);
	}
}

/* Member 0 stays throughout, so each lap of the ring sends a join to the overflow. */
TEST_F_TIMEOUT(module, the_active_set_of_attiya_et_al, 2 * PATIENCE)
{
	struct racer workers[3];

	ASSERT_TRUE(find_algorithm("attiya-active-set"));
	object = must(make(4, 0));
	ASSERT_EQ(0, snapmod_join(object, 0));
	for (int i = 0; i < 3; i++)
		start_racer(&workers[i], come_and_go, 1 + i);
	EXPECT_TRUE(eventually(load(shared->operations) > 5 * OPERATIONS &&
			       load(shared->busy) > 99));
	store(shared->stop, true);
	for (int i = 0; i < 3; i++)
		EXPECT_EQ(0, end_racer(&workers[i]));
	EXPECT_EQ(0, shared->faults);
}

int main(int argc, char **argv)
{
	return run_if_loaded(argc, argv);
}
