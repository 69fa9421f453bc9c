// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The library in a process that it does not control: a daemon, cancelled threads, a sandbox. */
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/resource.h>

#include "common.h"

#define BOTH	(SNAPMOD_MAPPED_SCANS | SNAPMOD_MAPPED_UPDATES)

static const struct snapmod_config counter = {
	SNAPMOD_KIND_COUNTER, 1, .algorithm = SNAPMOD_EPOCHS,
};

static struct snapmod_metric metric = {
	.type = SNAPMOD_HISTOGRAM, .keys = "key", .bounds = "1,10",
};

static char why[SNAPMOD_WHY_SIZE];

FIXTURE(process) {};

FIXTURE_SETUP(process)
{
	snprintf(metric.name, sizeof(metric.name), "process_test_%d", getpid());
}

FIXTURE_TEARDOWN(process)
{
	snapmod_remove(metric.name);
}

static struct snapmod *declare(void)
{
	return snapmod_declare(&metric, sizeof(metric), why);
}

static int count_descriptors(void)
{
	int count = 0;

	for (int fd = 0; fd < 256; fd++)
		count += fcntl(fd, F_GETFD) >= 0;
	return count;
}

static void limit_descriptors(rlim_t most)
{
	struct rlimit limit;

	must_work(outcome(getrlimit(RLIMIT_NOFILE, &limit)));
	limit.rlim_cur = most;
	must_work(outcome(setrlimit(RLIMIT_NOFILE, &limit)));
}

static int standard[3];

/* Bit n of @which stands for descriptor n. */
static void close_standard(int which)
{
	for (int fd = 0; fd < 3; fd++) {
		standard[fd] = fcntl(fd, F_DUPFD, 100);
		if (which >> fd & 1)
			close(fd);
	}
}

static void restore_standard(void)
{
	for (int fd = 0; fd < 3; fd++) {
		dup2(standard[fd], fd);
		close(standard[fd]);
	}
}

TEST_F(process, handles_survive_a_daemons_dup2)
{
	for (int closed = 1; closed < 8; closed++) {
		int before = count_descriptors();
		struct snapmod *handles[5];
		uint64_t words[5];

		close_standard(closed);
		handles[0] = must(declare());
		handles[1] = must(snapmod_open(metric.name, O_RDWR));
		handles[2] = must(snapmod_open_fd(snapmod_fd(handles[0])));
		handles[3] = must(snapmod_open_writer(handles[0]));
		handles[4] = must(snapmod_create_histogram(NULL, &(struct snapmod_config){
			.components = 1 }, (int64_t[]){ 1, 10 }, 2, 0));
		restore_standard();

		for (size_t i = 0; i < ARRAY_SIZE(handles); i++) {
			ASSERT_GT(snapmod_fd(handles[i]), STDERR_FILENO);
			EXPECT_EQ(FD_CLOEXEC, fcntl(snapmod_fd(handles[i]), F_GETFD));
			EXPECT_EQ(0, snapmod_observe(handles[i], 0, 5));
		}
		EXPECT_EQ(0, snapmod_scan_range_words(handles[0], 0, 1, words, ARRAY_SIZE(words)));
		EXPECT_EQ(4, words[SNAPMOD_HISTOGRAM_COUNT]);
		for (size_t i = 0; i < ARRAY_SIZE(handles); i++)
			snapmod_close(handles[i]);
		EXPECT_EQ(0, snapmod_remove(metric.name));
		EXPECT_EQ(before, count_descriptors());
	}
}

TEST_F(process, no_name_is_left_when_only_the_standard_descriptors_are_free)
{
	struct snapmod *s = object_of(counter);
	int declared, copied;

	close_standard(7);
	limit_descriptors(3);
	declared = refusal(declare());
	copied = refusal(snapmod_open_fd(snapmod_fd(s)));
	limit_descriptors(256);
	restore_standard();
	EXPECT_EQ(-EMFILE, declared);
	EXPECT_EQ(-EMFILE, copied);
	EXPECT_EQ(-ENOENT, snapmod_remove(metric.name));
}

TEST_F(process, the_error_says_that_a_handle_takes_a_descriptor)
{
	limit_descriptors(32);
	while (declare())
		;
	EXPECT_EQ(EMFILE, errno);
	EXPECT_NE(NULL, strstr(why, "each handle takes a descriptor"));
	limit_descriptors(256);
}

/* Each kind of call that reaches the C library or the kernel, with some that fail. */
static void make_calls(long unused)
{
	struct snapmod *s = must(declare()), *plain = must(registers(NULL, 1, 0));
	struct snapmod_algorithm_info algorithm;
	char name[SNAPMOD_NAME_SIZE];
	uint64_t cursor = 0, words[5];

	must_work(snapmod_series(s, (const char *[]){ "key", "value", NULL }, 0, why));
	must_work(snapmod_observe(s, 0, 5));
	must_work(snapmod_set(plain, 0, 5));
	must_work(snapmod_scan_range_words(s, 0, 1, words, ARRAY_SIZE(words)));
	must_work(scan_by_ioctl(s, 1, SNAPMOD_SCAN_CONTENDED, words));
	snapmod_unprepare(must(snapmod_prepare(plain, (uint32_t[]){ 0 }, 1)));
	must_work(snapmod_list(&cursor, name));
	must_work(snapmod_algorithm(0, &algorithm));
	must_work(refusal(snapmod_open(metric.name, O_RDWR)));
	must_work(refusal(snapmod_open_fd(snapmod_fd(s))));
	must_work(refusal(snapmod_open_writer(s)));
	if (snapmod_open_fd(STDOUT_FILENO) || registers(metric.name, 1, 0600) ||
	    snapmod_mapped(s) != BOTH)
		abort();
	must_work(snapmod_remove(metric.name));
	snapmod_close(plain);
	snapmod_close(s);
}

static void *make_calls_while_cancelled(void *finished)
{
	pthread_cancel(pthread_self());
	make_calls(0);
	*(bool *)finished = true;
	pthread_testcancel();
	return NULL;
}

TEST_F(process, no_call_is_a_cancellation_point)
{
	int before = count_descriptors();
	bool finished = false;
	pthread_t thread;
	void *result;

	ASSERT_EQ(0, pthread_create(&thread, NULL, make_calls_while_cancelled, &finished));
	ASSERT_EQ(0, pthread_join(thread, &result));
	EXPECT_EQ(PTHREAD_CANCELED, result);
	EXPECT_TRUE(finished);
	EXPECT_EQ(before, count_descriptors());
}

/* From here on, the system calls in the list get @listed, and the rest get @others. */
static void filter(const int *calls, int count, uint32_t listed, uint32_t others)
{
	struct sock_filter code[64] = {
		BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
	};
	struct sock_fprog program = { count + 3, code };

	for (int i = 0; i < count; i++)
		code[i + 1] = (struct sock_filter){ BPF_JMP | BPF_JEQ, count - i, 0, calls[i] };
	code[count + 1] = (struct sock_filter)BPF_STMT(BPF_RET, others);
	code[count + 2] = (struct sock_filter)BPF_STMT(BPF_RET, listed);
	must_work(outcome(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0)));
	must_work(outcome(prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program)));
}

static void deny(int call, int err)
{
	filter(&call, 1, SECCOMP_RET_ERRNO | err, SECCOMP_RET_ALLOW);
}

TEST_F(process, without_madvise)
{
	struct snapmod *before = object_of(counter), *after;
	uint64_t total;

	deny(SYS_madvise, EPERM);
	EXPECT_EQ(-EPERM, refusal(snapmod_open_writer(before)));
	after = must(snapmod_open_fd(snapmod_fd(before)));
	EXPECT_EQ(BOTH, snapmod_mapped(before));
	EXPECT_EQ(SNAPMOD_MAPPED_SCANS, snapmod_mapped(after));
	EXPECT_EQ(0, snapmod_add(after, 0, 7, NULL));
	EXPECT_EQ(0, snapmod_scan_range(after, 0, 1, &total));
	EXPECT_EQ(7, total);
}

TEST_F(process, without_mmap)
{
	struct snapmod *s = object_of(counter);

	deny(SYS_mmap, EACCES);
	EXPECT_EQ(-EACCES, refusal(snapmod_open_writer(s)));
	/* libsnapmod-local has the object's memory at hand. */
	EXPECT_EQ(ON_LOCAL ? SNAPMOD_MAPPED_SCANS : 0,
		  snapmod_mapped(must(snapmod_open_fd(snapmod_fd(s)))));
}

TEST_F(process, what_each_kind_of_handle_maps)
{
	struct snapmod_config solo = { .components = 1, .algorithm = SNAPMOD_EPOCHS };
	struct snapmod_config config = { .components = 1 };

	EXPECT_EQ(BOTH, snapmod_mapped(object_of(config)));
	EXPECT_EQ(BOTH, snapmod_mapped(must(snapmod_create_histogram(NULL, &config,
								     (int64_t[]){ 1 }, 1, 0))));
	config.kind = SNAPMOD_KIND_COUNTER;
	EXPECT_EQ(BOTH, snapmod_mapped(object_of(config)));
	config.kind = SNAPMOD_KIND_RECORD;
	EXPECT_EQ(SNAPMOD_MAPPED_SCANS, snapmod_mapped(object_of(config)));
	config.kind = SNAPMOD_KIND_ACTIVE_SET;
	EXPECT_EQ(SNAPMOD_MAPPED_SCANS, snapmod_mapped(object_of(config)));
	EXPECT_EQ(SNAPMOD_MAPPED_SCANS, snapmod_mapped(object_of(solo)));
	EXPECT_EQ(BOTH, snapmod_mapped(must(snapmod_open_writer(object_of(solo)))));
	EXPECT_EQ(BOTH, snapmod_mapped(must(declare())));
	EXPECT_EQ(SNAPMOD_MAPPED_SCANS, snapmod_mapped(must(snapmod_open(metric.name, O_RDONLY))));
}

static void make_calls_in_a_sandbox(long unused)
{
	/* As library.rst and local.rst list them. The first line is for malloc() and _exit(). */
	static const int calls[] = {
		SYS_brk, SYS_getrandom, SYS_exit_group,
		SYS_close, SYS_fcntl, SYS_mmap, SYS_munmap, SYS_madvise, SYS_clock_gettime,
#if ON_LOCAL
		SYS_pipe2, SYS_fstat, SYS_newfstatat, SYS_rt_sigprocmask, SYS_futex,
		SYS_getpid, SYS_gettid, SYS_tgkill, SYS_geteuid, SYS_getegid, SYS_sysinfo,
		SYS_sched_yield,
#else
		SYS_openat, SYS_ioctl, SYS_dup3,
#endif
	};

	close(STDIN_FILENO);
	filter(calls, ARRAY_SIZE(calls), SECCOMP_RET_ALLOW, SECCOMP_RET_TRAP);
	make_calls(0);
}

TEST_F(process, the_manual_lists_every_system_call)
{
	EXPECT_EQ(0, status_of(spawn(make_calls_in_a_sandbox, 0)));
}

int main(int argc, char **argv)
{
	return run_if_loaded(argc, argv);
}
