// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Rosters: their calls, whose a seat is, and when it ends. horizon_test has a crowd of them. */
#include <linux/seccomp.h>
#include <sys/stat.h>

#include "common.h"

#define NAME	"selftest-roster"
#define SEATS	8
#define NOBODY	65534

static struct snapmod *roster;

/* The result, or the error. */
static int64_t reduced(struct snapmod *s, uint32_t function)
{
	uint64_t result;

	return snapmod_reduce_members(s, function, &result) ?: (int64_t)result;
}

#define least(s) reduced(s, SNAPMOD_FN_MIN)

static int members_by_ioctl(uint32_t function, void *out, uint32_t length)
{
	struct snapmod_members_args args = { (uintptr_t)out, length, function };

	return call(snapmod_fd(roster), SNAPMOD_IOC_SCAN_MEMBERS, &args);
}

static int set_by_ioctl(struct snapmod *s, uint32_t seat, uint64_t value)
{
	struct snapmod_update_args args = { .index = seat, .value = value };

	return call(snapmod_fd(s), SNAPMOD_IOC_SET, &args);
}

static int leave_by_ioctl(struct snapmod *s, uint32_t seat)
{
	return call(snapmod_fd(s), SNAPMOD_IOC_LEAVE, &(struct snapmod_index_args){ seat });
}

/* In a child, whose status is then the test's to check. */
#define require(condition) do {						\
	if (!(condition)) {						\
		fprintf(stderr, "# line %d: not so\n", __LINE__);	\
		_exit(1);						\
	}								\
} while (0)

FIXTURE(rosters) {};

FIXTURE_SETUP(rosters)
{
	snapmod_remove(NAME);
	roster = must(snapmod_roster(NAME, SEATS, 0));
}

FIXTURE_TEARDOWN(rosters)
{
	snapmod_remove(NAME);
}

TEST_F(rosters, an_enter_takes_the_lowest_free_seat)
{
	for (int seat = 0; seat < SEATS; seat++)
		EXPECT_EQ(seat, snapmod_enter(roster, 10 + seat));
	EXPECT_EQ(-ENOSPC, snapmod_enter(roster, 1));
	EXPECT_EQ(0, snapmod_leave(roster, 5));
	EXPECT_EQ(0, snapmod_leave(roster, 0));
	EXPECT_EQ(11, least(roster));
	EXPECT_EQ(0, snapmod_enter(roster, 0));
	EXPECT_EQ(11, least(roster));
	EXPECT_EQ(5, snapmod_enter(roster, 3));
	EXPECT_EQ(3, least(roster));
}

TEST_F(rosters, reductions_are_unsigned_and_skip_idle_seats)
{
	uint64_t result = 7;

	EXPECT_EQ(0, snapmod_enter(roster, 0));
	EXPECT_EQ(-ENODATA, snapmod_reduce_members(roster, SNAPMOD_FN_MIN, &result));
	EXPECT_EQ(-ENODATA, members_by_ioctl(SNAPMOD_FN_MAX, &result, 1));
	EXPECT_EQ(7, result);
	EXPECT_EQ(0, reduced(roster, SNAPMOD_FN_SUM));

	EXPECT_EQ(1, snapmod_enter(roster, UINT64_MAX));
	EXPECT_EQ(0, snapmod_reduce_members(roster, SNAPMOD_FN_MIN, &result));
	EXPECT_EQ(UINT64_MAX, result);
	EXPECT_EQ(2, snapmod_enter(roster, 5));
	EXPECT_EQ(5, least(roster));
	EXPECT_EQ(0, snapmod_reduce_members(roster, SNAPMOD_FN_MAX, &result));
	EXPECT_EQ(UINT64_MAX, result);
	EXPECT_EQ(-EOVERFLOW, snapmod_reduce_members(roster, SNAPMOD_FN_SUM, &result));
	EXPECT_EQ(4, result);
	EXPECT_EQ(0, snapmod_set(roster, 2, 6));
	EXPECT_EQ(-EOVERFLOW, members_by_ioctl(SNAPMOD_FN_SUM, &result, 1));
	EXPECT_EQ(5, result);
}

TEST_F(rosters, a_list_has_the_busy_seats_and_the_bitmap_the_held_ones)
{
	const struct snapmod_member busy[] = { { 0, 0, 9 }, { 2, 0, 4 } };
	struct snapmod_member list[2], by_ioctl[2];
	uint64_t held;

	EXPECT_EQ(0, snapmod_scan_members(roster, NULL, 0));
	ASSERT_EQ(0, snapmod_enter(roster, 9));
	ASSERT_EQ(1, snapmod_enter(roster, 0));
	ASSERT_EQ(2, snapmod_enter(roster, 4));
	EXPECT_EQ(2, snapmod_scan_members(roster, list, 2));
	EXPECT_EQ(2, members_by_ioctl(0, by_ioctl, 2));
	EXPECT_EQ(0, memcmp(busy, list, sizeof(busy)) || memcmp(busy, by_ioctl, sizeof(busy)));
	EXPECT_EQ(-EMSGSIZE, snapmod_scan_members(roster, list, 1));
	EXPECT_EQ(-EMSGSIZE, members_by_ioctl(0, list, 1));
	EXPECT_EQ(0, snapmod_members(roster, &held, 1));
	EXPECT_EQ(7, held);
	EXPECT_EQ(getpid(), snapmod_seat_pid(roster, 1));
	EXPECT_EQ(-ENOENT, snapmod_seat_pid(roster, 3));
}

TEST_F(rosters, bad_calls_are_refused)
{
	struct snapmod *reader = must(snapmod_open(NAME, O_RDONLY));
	struct snapmod *plain = must(registers(NULL, 1, 0));
	uint64_t word;

	ASSERT_EQ(0, snapmod_enter(roster, 5));
	EXPECT_EQ(-ENOENT, snapmod_set(roster, 1, 1));
	EXPECT_EQ(-ENOENT, snapmod_leave(roster, 1));
	EXPECT_EQ(-ERANGE, snapmod_set(roster, SEATS, 1));
	EXPECT_EQ(-ERANGE, snapmod_leave(roster, SEATS));
	EXPECT_EQ(-ERANGE, snapmod_seat_pid(roster, SEATS));
	EXPECT_EQ(-EINVAL, reduced(roster, 0));
	EXPECT_EQ(-EINVAL, members_by_ioctl(SNAPMOD_FN_OWN, &word, 1));
	EXPECT_EQ(-EMSGSIZE, members_by_ioctl(SNAPMOD_FN_MIN, &word, 0));
	EXPECT_EQ(-EFAULT, snapmod_reduce_members(roster, SNAPMOD_FN_MIN, NULL));
	EXPECT_EQ(-EFAULT, snapmod_scan_members(roster, NULL, 1));
	EXPECT_EQ(-EINVAL, call(snapmod_fd(roster), SNAPMOD_IOC_ENTER,
				&(struct snapmod_enter_args){ (uintptr_t)&word }));

	EXPECT_EQ(-EBADF, snapmod_enter(reader, 1));
	EXPECT_EQ(-EBADF, snapmod_set(reader, 0, 1));
	EXPECT_EQ(-EBADF, snapmod_leave(reader, 0));
	EXPECT_EQ(5, least(reader));

	EXPECT_EQ(-EOPNOTSUPP, snapmod_enter(plain, 1));
	EXPECT_EQ(-EOPNOTSUPP, least(plain));
	EXPECT_EQ(-EOPNOTSUPP, snapmod_scan_members(plain, NULL, 0));
	EXPECT_EQ(-EOPNOTSUPP, snapmod_seat_pid(plain, 0));
}

TEST_F(rosters, nothing_takes_it_for_registers)
{
	uint64_t word = 1;

	ASSERT_EQ(0, snapmod_enter(roster, 5));
	EXPECT_EQ(0, info_of(roster).config.words);
	EXPECT_EQ(SNAPMOD_LAYOUT_V3, info_of(roster).layout);
	EXPECT_EQ(-EOPNOTSUPP, snapmod_add(roster, 0, 1, NULL));
	EXPECT_EQ(-EOPNOTSUPP, snapmod_add(roster, 0, 1, &word));
	EXPECT_EQ(-EOPNOTSUPP, snapmod_cmpxchg(roster, 0, 5, 6, NULL));
	EXPECT_EQ(-EOPNOTSUPP, snapmod_set_words(roster, 0, &word, 1));
	EXPECT_EQ(-EOPNOTSUPP, snapmod_join(roster, 1));
	EXPECT_EQ(-EOPNOTSUPP, snapmod_scan_range(roster, 0, 1, &word));
	EXPECT_EQ(-EOPNOTSUPP, snapmod_reduce_range(roster, 0, 1, SNAPMOD_FN_MIN, &word, 1));
	EXPECT_EQ(-EOPNOTSUPP, scan_by_ioctl(roster, 1, 0, &word));
	EXPECT_EQ(-EOPNOTSUPP, refusal(snapmod_open_writer(roster)));
	EXPECT_EQ(5, least(roster));
}

TEST_F(rosters, the_constructor_opens_only_the_same_roster)
{
	struct snapmod_config config = { SNAPMOD_KIND_ROSTER, 1, .algorithm = SNAPMOD_EPOCHS };
	struct snapmod *largest = must(snapmod_roster(NULL, SNAPMOD_MAX_MEMBERS, 0));

	ASSERT_EQ(0, snapmod_enter(roster, 5));
	EXPECT_EQ(0600, info_of(roster).mode);
	EXPECT_EQ(5, least(must(snapmod_roster(NAME, SEATS, 0644))));
	EXPECT_EQ(-ENODATA, least(largest));
	EXPECT_EQ(-EEXIST, refusal(snapmod_roster(NAME, SEATS + 1, 0)));
	EXPECT_EQ(-E2BIG, refusal(snapmod_roster(NAME, SNAPMOD_MAX_MEMBERS + 1, 0)));
	EXPECT_EQ(-EINVAL, refusal(snapmod_roster(NAME, 0, 0)));
	EXPECT_EQ(-EINVAL, refusal(snapmod_roster(NAME, SEATS, 01000)));
	EXPECT_EQ(-EINVAL, refusal(snapmod_roster("a b", SEATS, 0)));
	EXPECT_EQ(-EPERM, refusal(snapmod_roster("kernel.roster", SEATS, 0)));
	EXPECT_EQ(-EOPNOTSUPP, refusal(snapmod_create(NULL, &config, 0)));
	config = info_of(roster).config;
	EXPECT_EQ(0, refusal(snapmod_create(NULL, &config, 0)));

	ASSERT_EQ(0, snapmod_remove(NAME));
	must(registers(NAME, SEATS, 0600));
	EXPECT_EQ(-EEXIST, refusal(snapmod_roster(NAME, SEATS, 0)));
}

static int open_as(uid_t user, mode_t mode)
{
	int err;

	must_work(outcome(seteuid(user)));
	err = refusal(snapmod_roster(NAME, SEATS, mode));
	must_work(outcome(seteuid(0)));
	return err;
}

TEST_F(rosters, another_users_must_be_asked_for)
{
	struct stat device;

	if (!can_disrupt())
		SKIP(return, "%s", lack);
	ASSERT_EQ(0, stat(SNAPMOD_DEVICE, &device));
	ASSERT_EQ(0, setegid(device.st_gid));
	EXPECT_EQ(-EACCES, open_as(NOBODY, 0666));
	ASSERT_EQ(0, snapmod_remove(NAME));
	ASSERT_EQ(0, open_as(0, 0666));
	EXPECT_EQ(0, open_as(NOBODY, 0600));

	ASSERT_EQ(0, snapmod_remove(NAME));
	ASSERT_EQ(0, open_as(NOBODY, 0666));
	EXPECT_EQ(-EEXIST, open_as(0, 0));
	EXPECT_EQ(-EEXIST, open_as(0, 0660));
	EXPECT_EQ(0, open_as(0, 0666));
}

TEST_F(rosters, a_seat_is_its_handles)
{
	struct snapmod *others[] = {
		must(snapmod_open(NAME, O_RDWR)), must(snapmod_open_fd(snapmod_fd(roster))),
	};

	ASSERT_EQ(0, snapmod_enter(roster, 5));
	EXPECT_EQ(-ENOENT, set_by_ioctl(others[0], 0, 1));
	EXPECT_EQ(-ENOENT, leave_by_ioctl(others[0], 0));
	for (int i = 0; i < 2; i++) {
		EXPECT_EQ(-ENOENT, snapmod_set(others[i], 0, 1));
		EXPECT_EQ(-ENOENT, snapmod_set(others[i], 1, 1));
		EXPECT_EQ(1, snapmod_enter(others[i], 3));
		EXPECT_EQ(2, snapmod_enter(others[i], 2));
		EXPECT_EQ(-ENOENT, snapmod_set(others[i], 0, 1));
		EXPECT_EQ(-ENOENT, snapmod_leave(others[i], 0));
		EXPECT_EQ(-ENOENT, snapmod_set(roster, 1, 1));
		EXPECT_EQ(2, least(roster));
		snapmod_close(others[i]);
		EXPECT_EQ(5, least(roster));
	}
	EXPECT_EQ(0, set_by_ioctl(roster, 0, 6));
	EXPECT_EQ(6, least(roster));
}

static void *enter_in_thread(void *seat)
{
	*(int *)seat = snapmod_enter(roster, 5);
	return NULL;
}

TEST_F(rosters, the_thread_that_entered_may_exit)
{
	pthread_t thread;
	int seat;

	ASSERT_EQ(0, pthread_create(&thread, NULL, enter_in_thread, &seat));
	pthread_join(thread, NULL);
	EXPECT_EQ(5, least(roster));
	EXPECT_EQ(getpid(), snapmod_seat_pid(roster, seat));
	EXPECT_EQ(0, snapmod_set(roster, seat, 6));
}

/* On libsnapmod-local it has a copy of the roster, in which seat 0 is free. */
static void be_a_child(long unused)
{
	require(snapmod_set(roster, 0, 1) == -ENOENT && snapmod_leave(roster, 0) == -ENOENT);
	require(set_by_ioctl(roster, 0, 1) == -ENOENT && leave_by_ioctl(roster, 0) == -ENOENT);
	require(snapmod_enter(roster, 3) == !ON_LOCAL && !snapmod_set(roster, !ON_LOCAL, 2));
	require(snapmod_seat_pid(roster, !ON_LOCAL) == getpid() && least(roster) == 2);
	require(ON_LOCAL || snapmod_set(roster, 0, 1) == -ENOENT);
	snapmod_close(roster);
}

TEST_F(rosters, a_child_has_none_of_its_parents_seats)
{
	ASSERT_EQ(0, snapmod_enter(roster, 5));
	EXPECT_EQ(0, status_of(spawn(be_a_child, 0)));
	EXPECT_EQ(5, least(roster));
	EXPECT_EQ(0, snapmod_set(roster, 0, 6));
}

/* Its helper outlives it, until the pipe is closed. */
static void enter_and_fork(long pipe_ends)
{
	const int *ends = (const int *)pipe_ends;
	char byte;

	close(ends[1]);
	require(!snapmod_enter(roster, 5));
	if (!fork())
		_exit(read(ends[0], &byte, 1));
	raise(SIGSTOP);
}

TEST_F(rosters, a_killed_process_is_idle_though_others_share_its_file)
{
	int ends[2];
	pid_t worker;

	if (ON_LOCAL)
		SKIP(return, NEEDS_FORK);
	ASSERT_EQ(0, pipe(ends));
	worker = spawn(enter_and_fork, (long)ends);
	ASSERT_EQ(worker, waitpid(worker, NULL, WUNTRACED));
	EXPECT_EQ(5, least(roster));
	EXPECT_EQ(worker, snapmod_seat_pid(roster, 0));
	ASSERT_TRUE(end_child(worker));
	EXPECT_EQ(-ENODATA, least(roster));
	/* Its successor does not bring the value back. */
	EXPECT_EQ(0, snapmod_enter(roster, 0));
	EXPECT_EQ(-ENODATA, least(roster));
	close(ends[1]);
}

static void look_from_a_namespace(long unused)
{
	require(snapmod_seat_pid(roster, 0) == 0);
	require(snapmod_enter(roster, 1) == 1 && snapmod_seat_pid(roster, 1) == 1);
}

static void make_a_namespace(long unused)
{
	if (unshare(CLONE_NEWPID))
		_exit(KSFT_SKIP);
	require(!status_of(spawn(look_from_a_namespace, 0)));
}

TEST_F(rosters, a_pid_is_as_the_callers_namespace_sees_it)
{
	int status;

	if (ON_LOCAL)
		SKIP(return, NEEDS_FORK);
	ASSERT_EQ(0, snapmod_enter(roster, 5));
	status = status_of(spawn(make_a_namespace, 0));
	if (WEXITSTATUS(status) == KSFT_SKIP)
		SKIP(return, "needs CONFIG_PID_NS, and root");
	EXPECT_EQ(0, status);
}

static void work_confined(long unused)
{
	struct snapmod *set = object_of((struct snapmod_config){ SNAPMOD_KIND_ACTIVE_SET, 70 });
	bool bad = snapmod_enter(roster, 0) || snapmod_join(set, 65) ||
		   prctl(PR_SET_SECCOMP, SECCOMP_MODE_STRICT);
	struct snapmod_member member;
	uint64_t bits[2];

	for (int64_t i = 1; i < 1000 && !bad; i++)
		bad = snapmod_set(roster, 0, i) || least(roster) != i ||
		      snapmod_scan_members(roster, &member, 1) != 1 ||
		      snapmod_members(set, bits, 2) || bits[0] || bits[1] != 2;
	syscall(SYS_exit, bad);
}

TEST_F(rosters, sets_and_scans_make_no_system_call_nor_does_reading_a_plain_set)
{
	EXPECT_EQ(SNAPMOD_MAPPED_SCANS | SNAPMOD_MAPPED_UPDATES, snapmod_mapped(roster));
	EXPECT_EQ(0, status_of(spawn(work_confined, 0)));
}

#define RACERS	4
#define LAPS	200

static struct race {
	uint32_t arrived, seats[LAPS], overlaps, inside;
	uint64_t stop, moves, refusals;
} *race;

static void meet(uint32_t nth)
{
	bump(race->arrived, 1);
	while (load(race->arrived) < RACERS * nth)
		sched_yield();
}

/* If all have one roster, they get different seats of it. */
static void construct(long racer)
{
	for (uint32_t lap = 0; lap < LAPS; lap++) {
		struct snapmod *s;

		meet(2 * lap + 1);
		bump(race->overlaps, !!bump(race->inside, 1));
		s = must(snapmod_roster(NAME, SNAPMOD_MAX_MEMBERS / 16, 0));
		bump(race->inside, -1);
		bump(race->seats[lap], 1 << snapmod_enter(s, 1));
		meet(2 * lap + 2);
		if (!racer)
			must_work(snapmod_remove(NAME));
		snapmod_close(s);
	}
}

TEST_F_TIMEOUT(rosters, racing_constructors_get_one_roster, PATIENCE)
{
	struct racer racers[RACERS];

	race = shared_memory(sizeof(*race));
	ASSERT_EQ(0, snapmod_remove(NAME));
	while (!race->overlaps) {
		*race = (struct race){};
		for (int i = 0; i < RACERS; i++)
			start_racer(&racers[i], construct, i);
		for (int i = 0; i < RACERS; i++)
			ASSERT_EQ(0, end_racer(&racers[i]));
		for (int lap = 0; lap < LAPS; lap++)
			ASSERT_EQ((1 << RACERS) - 1, race->seats[lap]);
	}
}

static void *keep_setting(void *by_ioctl)
{
	while (!load(race->stop)) {
		int err = (by_ioctl ? set_by_ioctl : snapmod_set)(roster, 0, 1);

		must_work(err == -ENOENT ? 0 : err);
		bump(*(err ? &race->refusals : &race->moves), 1);
	}
	return NULL;
}

/* The setters never stop, so a leave that comes after one of their sets is among them. */
TEST_F_TIMEOUT(rosters, a_set_never_lands_in_a_seat_that_was_left, PATIENCE)
{
	struct snapmod *heir = must(snapmod_open(NAME, O_RDWR));
	pthread_t setters[2];

	race = shared_memory(sizeof(*race));
	for (long i = 0; i < 2; i++)
		ASSERT_EQ(0, pthread_create(&setters[i], NULL, keep_setting, (void *)i));
	for (int lap = 0; lap < LAPS; lap++) {
		uint64_t refusals;

		ASSERT_EQ(0, snapmod_enter(roster, 2));
		ASSERT_TRUE(eventually(least(roster) == 1));
		ASSERT_EQ(0, snapmod_leave(roster, 0));
		ASSERT_EQ(0, snapmod_enter(heir, 9));
		refusals = load(race->refusals);
		ASSERT_TRUE(eventually(load(race->refusals) > refusals + 2));
		ASSERT_EQ(9, least(roster));
		ASSERT_EQ(0, snapmod_leave(heir, 0));
	}
	store(race->stop, true);
	for (int i = 0; i < 2; i++)
		pthread_join(setters[i], NULL);
}

#define CROWD 2048

/*
 * The value 1 goes from the first seat to a newcomer beyond the bound, and back. The idle seats
 * between them make a round long.
 */
static void hand_over(long unused)
{
	struct snapmod *s = must(snapmod_open(NAME, O_RDWR));

	must_work(snapmod_enter(s, 1));
	for (int i = 1; i < CROWD; i++)
		must_work(snapmod_enter(s, 0));
	while (!load(race->stop)) {
		must_work(snapmod_enter(s, 1));
		must_work(snapmod_set(s, 0, 0));
		bump(race->moves, 1);
		must_work(snapmod_set(s, 0, 1));
		must_work(snapmod_leave(s, CROWD));
	}
	snapmod_close(s);
}

TEST_F_TIMEOUT(rosters, a_value_that_is_handed_to_a_newcomer_is_never_missed, PATIENCE)
{
	struct racer racer;
	uint64_t sum;

	ASSERT_EQ(0, snapmod_remove(NAME));
	roster = must(snapmod_roster(NAME, 2 * CROWD, 0));
	race = shared_memory(sizeof(*race));
	start_racer(&racer, hand_over, 0);
	ASSERT_TRUE(eventually(load(race->moves)));
	for (int raced = 0; raced < LAPS || info_of(roster).stats.helped < 5;) {
		uint64_t moves = load(race->moves);

		ASSERT_EQ(1, least(roster));
		ASSERT_EQ(0, members_by_ioctl(SNAPMOD_FN_SUM, &sum, 1));
		ASSERT_TRUE(sum == 1 || sum == 2);
		raced += load(race->moves) != moves;
	}
	store(race->stop, true);
	EXPECT_EQ(0, end_racer(&racer));
	EXPECT_TRUE(is_unmarked(roster));
}

int main(int argc, char **argv)
{
	return run_if_loaded(argc, argv);
}
