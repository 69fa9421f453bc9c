// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * A crowd of workers share a roster with a collector, as in the example of this name. Each has a
 * short life, which ends in the middle of a transaction, and then another takes its place.
 *
 * A seat's value is the clock, with the number of the worker's life in its low bits.
 */
#include "common.h"

#define NAME		"selftest-horizon"
#define WORKERS		64
#define LIVES		2000
#define LIFE_BITS	16
#define MOST_LIVES	(1 << LIFE_BITS)

enum fate { EXITS, CLOSES, FORKS, EXECS, STOPS, IS_KILLED, FATES };

static struct snapmod *roster;

static struct {
	uint64_t clock, oldest, stop;
	uint64_t transactions, held_back, overtaken, held_twice;
	uint32_t fates[FATES];
	uint32_t life_in[WORKERS];	/* by seat, or 0 */
	bool ending[MOST_LIVES], checked[MOST_LIVES];
} *shared;

static struct worker {
	pid_t pid;
	uint32_t life;
	bool is_stopped;
} workers[WORKERS];

static void collect(long unused)
{
	while (!load(shared->stop)) {
		uint64_t now = load(shared->clock), least = UINT64_MAX;
		int err = snapmod_reduce_members(roster, SNAPMOD_FN_MIN, &least);

		must_work(err == -ENODATA ? 0 : err);
		least >>= LIFE_BITS;
		shared->held_back += least < now;
		if (least > now)
			least = now;
		if (least > shared->oldest)
			store(shared->oldest, least);
		if (bump(shared->clock, 1) % 16 == 0)
			usleep(500);
	}
}

static int enter(struct snapmod *s, uint32_t life)
{
	int seat = snapmod_enter(s, 0);
	uint32_t last;

	must_work(seat);
	last = __atomic_exchange_n(&shared->life_in[seat], life, __ATOMIC_SEQ_CST);
	bump(shared->held_twice, last && !load(shared->ending[last]));
	return seat;
}

static uint64_t begin(struct snapmod *s, int seat, uint32_t life)
{
	must_work(snapmod_set(s, seat, load(shared->clock) << LIFE_BITS | life));
	return load(shared->clock);
}

static void read_at(uint64_t version)
{
	usleep(random() % 2000);
	bump(shared->overtaken, version < load(shared->oldest));
	bump(shared->transactions, 1);
}

/* It stays until its parent has been reaped, and the roster checked. */
static void be_a_helper(struct snapmod *s, int seat, uint32_t life)
{
	bump(shared->held_twice, snapmod_set(s, seat, 1) != -ENOENT);
	bump(shared->held_twice, snapmod_leave(s, seat) != -ENOENT);
	for (time_t end = time(NULL) + PATIENCE; time(NULL) < end; usleep(20000))
		if (load(shared->checked[life]) || load(shared->stop))
			_exit(0);
	_exit(1);
}

/* What a worker becomes by exec, with the same pid. */
static int has_a_seat(void)
{
	roster = must(snapmod_open(NAME, O_RDONLY));
	for (int seat = 0; seat < WORKERS; seat++)
		if (snapmod_seat_pid(roster, seat) == getpid())
			return true;
	return false;
}

static void live(long life)
{
	struct snapmod *s = life / FATES % 2 ? roster : must(snapmod_roster(NAME, WORKERS, 0));
	enum fate fate = life % FATES;
	int seat = enter(s, life);
	uint64_t version;

	srandom(life);
	read_at(begin(s, seat, life));
	must_work(snapmod_set(s, seat, 0));
	store(shared->life_in[seat], 0);
	must_work(snapmod_leave(s, seat));

	seat = enter(s, life);
	version = begin(s, seat, life);
	if (fate == FORKS && !fork())
		be_a_helper(s, seat, life);
	if (fate == STOPS)
		raise(SIGSTOP);
	read_at(version);
	bump(shared->fates[fate], 1);
	store(shared->ending[life], true);
	if (fate == CLOSES)
		snapmod_close(s);
	if (fate == EXECS)
		must_work(outcome(execl("/proc/self/exe", "horizon_test", "--has-a-seat", NULL)));
	if (fate == IS_KILLED)
		raise(SIGKILL);
}

/* The reaper need not wait at all: a process's address space goes before it is a zombie. */
static bool is_gone(const struct worker *worker)
{
	struct snapmod_member members[WORKERS];
	int count = snapmod_scan_members(roster, members, WORKERS);

	must_work(count);
	for (int i = 0; i < count; i++)
		if (members[i].value % MOST_LIVES == worker->life ||
		    snapmod_seat_pid(roster, members[i].seat) == worker->pid)
			return false;
	return true;
}

static struct worker *worker_of(pid_t pid)
{
	for (int i = 0; i < WORKERS; i++)
		if (workers[i].pid == pid)
			return &workers[i];
	return NULL;
}

/* Wake those that have stopped, now and then kill one wherever it is, and say how many live. */
static int meddle(uint32_t lives)
{
	struct worker *victim = &workers[random() % WORKERS];
	int alive = 0;

	if (victim->pid && random() % 8 == 0) {
		store(shared->ending[victim->life], true);
		kill(victim->pid, SIGKILL);
	}
	for (struct worker *worker = workers; worker < workers + WORKERS; worker++) {
		alive += !!worker->pid;
		if (worker->is_stopped && (lives >= LIVES || random() % 4 == 0)) {
			kill(worker->pid, SIGCONT);
			worker->is_stopped = false;
		}
	}
	return alive;
}

FIXTURE(horizon) {};

FIXTURE_SETUP(horizon)
{
	seed_random();
	snapmod_remove(NAME);
	roster = must(snapmod_roster(NAME, WORKERS, 0));
	shared = shared_memory(sizeof(*shared));
	shared->clock = 1;
}

/* After a failure, helpers would outlive the test. */
FIXTURE_TEARDOWN(horizon)
{
	store(shared->stop, true);
	EXPECT_EQ(0, snapmod_remove(NAME));
}

TEST_F_TIMEOUT(horizon, workers_come_and_go_beside_a_collector, 2 * PATIENCE)
{
	uint32_t lives = 0;
	pid_t collector;
	int status;

	ASSERT_EQ(0, prctl(PR_SET_CHILD_SUBREAPER, 1));
	collector = spawn(collect, 0);

	do {
		struct worker *worker;
		pid_t pid;

		while (lives < LIVES && (worker = worker_of(0))) {
			*worker = (struct worker){ .life = ++lives };
			worker->pid = spawn(live, lives);
		}
		pid = waitpid(-1, &status, WUNTRACED);
		ASSERT_TRUE(pid > 0 && pid != collector);
		worker = worker_of(pid);
		if (WIFSTOPPED(status)) {
			ASSERT_NE(NULL, worker);
			ASSERT_TRUE(load(shared->ending[worker->life]) || !is_gone(worker));
			worker->is_stopped = true;
			continue;
		}
		ASSERT_TRUE(!status || status == SIGKILL);
		if (worker) {
			ASSERT_TRUE(is_gone(worker));
			store(shared->checked[worker->life], true);
			*worker = (struct worker){};
		}
	} while (meddle(lives) || lives < LIVES);

	store(shared->stop, true);
	while (wait(&status) > 0)
		EXPECT_EQ(0, status);
	EXPECT_EQ(0, shared->overtaken);
	EXPECT_EQ(0, shared->held_twice);
	EXPECT_EQ(0, snapmod_scan_members(roster, NULL, 0));
	/* The collector was held back by transactions, and got past them too. */
	EXPECT_GT(shared->transactions, LIVES);
	EXPECT_GT(shared->held_back, 100);
	EXPECT_GT(shared->oldest, shared->clock / 2);
	for (int fate = 0; fate < FATES; fate++)
		EXPECT_GT(shared->fates[fate], LIVES / FATES / 2);
}

int main(int argc, char **argv)
{
	if (argc == 2 && !strcmp(argv[1], "--has-a-seat"))
		return has_a_seat();
	return run_on_module(argc, argv, "sharing across fork()");
}
