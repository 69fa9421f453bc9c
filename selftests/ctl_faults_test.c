// SPDX-License-Identifier: GPL-2.0 OR MIT
/* snapmodctl where a shell cannot set the scene: stray stores, ACLs, structs and cgroups. */
#include <poll.h>
#include <sys/stat.h>
#include <sys/xattr.h>

#include <linux/bpf.h>
#include <linux/posix_acl.h>
#include <linux/posix_acl_xattr.h>

#include "common.h"

#define SOUND		"selftest-sound"
#define DAMAGED		"selftest-damaged"
#define CGROUP		"/sys/fs/cgroup/selftest-devices"
#define OBSERVED	0x1234567

static char output[1 << 16];

/* Returns its exit status. What it prints, on stderr too, goes to output. */
static int shell(const char *command)
{
	char line[512];
	FILE *pipe;

	snprintf(line, sizeof(line), "exec 2>&1; %s", command);
	pipe = must(popen(line, "r"));
	output[fread(output, 1, sizeof(output) - 1, pipe)] = 0;
	return WEXITSTATUS(pclose(pipe));
}

static struct snapmod *histogram(const char *name, uint32_t flags)
{
	struct snapmod_config config = { .components = 2, .flags = flags };

	return must(snapmod_create_histogram(name, &config, (int64_t[]){ 1, 10 }, 2, 0600));
}

/* Makes one observation, and returns the words that it changed in this thread's row. */
static uint64_t *own_share(struct snapmod *s, uint32_t index)
{
	uint64_t *word = must(map_region(s, SNAPMOD_REGION_USER_ROWS, PROT_READ | PROT_WRITE));

	must_work(snapmod_observe(s, index, OBSERVED));
	while (*word != OBSERVED)
		word++;
	return word - SNAPMOD_HISTOGRAM_SUM;
}

FIXTURE(stray) {};

FIXTURE_VARIANT(stray) {
	uint32_t flags;
	int64_t words[5];	/* the count, the sum and the buckets */
};

FIXTURE_VARIANT_ADD(stray, negative_bucket) { 0, { 1, 0, -1, 1, 1 } };
FIXTURE_VARIANT_ADD(stray, falling_bucket) { 0, { 2, 0, 2, -1, 1 } };
FIXTURE_VARIANT_ADD(stray, negative_count) { 0, { -1, 0, 0, 0, -1 } };
FIXTURE_VARIANT_ADD(stray, count_too_high) { 0, { 2, 0, 0, 0, 1 } };
FIXTURE_VARIANT_ADD(stray, count_too_low) { 0, { 0, 0, 0, 0, 1 } };
FIXTURE_VARIANT_ADD(stray, total_turns_negative) { 0, { INT64_MIN, 0, INT64_MAX, 1, 0 } };
FIXTURE_VARIANT_ADD(stray, total_wraps) { 0, { 1, 0, INT64_MAX, INT64_MAX, 3 } };
FIXTURE_VARIANT_ADD(stray, unsigned_total_wraps) { SNAPMOD_UNSIGNED, { 1, 0, -1, 1, 1 } };

FIXTURE_SETUP(stray)
{
	memcpy(own_share(histogram(DAMAGED, variant->flags), 1), variant->words,
	       sizeof(variant->words));
	must_work(snapmod_observe(histogram(SOUND, 0), 0, -5));
}

FIXTURE_TEARDOWN(stray)
{
	snapmod_remove(DAMAGED);
	snapmod_remove(SOUND);
}

TEST_F(stray, leaves_out_only_its_object)
{
	static const char * const commands[] = {
		"snapmodctl export",
		"snapmodctl export " DAMAGED " " SOUND,
	};

	for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
		EXPECT_EQ(1, shell(commands[i]));
		EXPECT_NE(NULL, strstr(output, "'" DAMAGED "' is damaged in component 1"));
		EXPECT_EQ(NULL, strstr(output, "object=\"" DAMAGED));
		EXPECT_NE(NULL, strstr(output, "_sum{object=\"" SOUND "\",component=\"0\"} -5\n"));
	}
}

TEST(export_keeps_the_acl_of_its_file)
{
	struct {
		struct posix_acl_xattr_header header;
		struct posix_acl_xattr_entry entries[5];
	} found = {}, acl = { { POSIX_ACL_XATTR_VERSION }, {
		{ ACL_USER_OBJ, ACL_READ | ACL_WRITE, ACL_UNDEFINED_ID },
		{ ACL_USER, ACL_READ, 65534 },
		{ ACL_GROUP_OBJ, 0, ACL_UNDEFINED_ID },
		{ ACL_MASK, ACL_READ, ACL_UNDEFINED_ID },
		{ ACL_OTHER, 0, ACL_UNDEFINED_ID },
	} };
	const char *key = "system.posix_acl_access";
	char file[PATH_MAX];
	int err;

	snprintf(file, sizeof(file), "%s/selftest-XXXXXX", getenv("TMPDIR") ?: "/tmp");
	must_work(outcome(close(mkstemp(file))));
	setenv("FILE", file, 1);
	err = outcome(setxattr(file, key, &acl, sizeof(acl), 0));
	if (!err) {
		snapmod_close(histogram(SOUND, 0));
		EXPECT_EQ(0, shell("snapmodctl export " SOUND " --output \"$FILE\""));
		EXPECT_EQ(0, snapmod_remove(SOUND));
		EXPECT_EQ(sizeof(found), getxattr(file, key, &found, sizeof(found)));
		EXPECT_EQ(0, memcmp(&acl, &found, sizeof(acl)));
	}
	unlink(file);
	if (err == -EOPNOTSUPP)
		SKIP(return, "needs ACLs: set TMPDIR to a folder that has them");
	EXPECT_EQ(0, err);
}

/* The kernel sends the signal at the moment when the temporary file is made. */
static void export_until_signal(const char *folder, int signal)
{
	int fd = open(folder, O_RDONLY);

	if (fchdir(fd) || fcntl(fd, F_SETSIG, signal) || fcntl(fd, F_NOTIFY, DN_CREATE))
		_exit(KSFT_SKIP);
	sigaction(signal, &(struct sigaction){ .sa_handler = SIG_DFL }, NULL);
	execlp("snapmodctl", "snapmodctl", "export", "--output", "a.prom", NULL);
	_exit(1);
}

TEST(a_signal_leaves_no_temporary_file)
{
	static const int signals[] = { SIGTERM, SIGINT, SIGHUP };

	for (size_t i = 0; i < ARRAY_SIZE(signals); i++) {
		char folder[] = "/dev/shm/selftest-XXXXXX", command[128];
		int status;
		pid_t pid;

		ASSERT_NE(NULL, mkdtemp(folder));
		pid = fork();
		if (!pid)
			export_until_signal(folder, signals[i]);
		ASSERT_EQ(pid, waitpid(pid, &status, 0));
		sprintf(command, "ls %s && rm -r %s", folder, folder);
		ASSERT_EQ(0, shell(command));
		if (WIFEXITED(status) && WEXITSTATUS(status) == KSFT_SKIP)
			SKIP(return, "needs CONFIG_DNOTIFY");
		EXPECT_EQ(signals[i], WIFSIGNALED(status) ? WTERMSIG(status) : 0);
		EXPECT_STREQ("a.prom\n", output);
	}
}

TEST(info_gives_the_size_of_a_struct)
{
	snapmod_close(must(snapmod_structs(SOUND, 13, 2, 0600)));
	EXPECT_EQ(0, shell("snapmodctl info " SOUND));
	EXPECT_NE(NULL, strstr(output, "\nwords: 2\nstruct-size: 13\n"));
	EXPECT_EQ(0, snapmod_remove(SOUND));
}

static const char *long_name(int number)
{
	static char name[SNAPMOD_NAME_SIZE];

	sprintf(name, "selftest-%054d", number);
	return name;
}

static void make_long_name(int number)
{
	snapmod_close(must(registers(long_name(number), 1, 0600)));
}

TEST(list_prints_a_name_once_though_it_is_made_again)
{
	/* The list stops at a full pipe of one page, with more in its buffer and more to come. */
	int count = 3 * getpagesize() / SNAPMOD_NAME_SIZE, ends[2], firsts = 0, lasts = 0;
	char line[SNAPMOD_NAME_SIZE + 1];
	FILE *list;

	for (int i = 0; i < count; i++)
		make_long_name(i);
	ASSERT_EQ(0, pipe(ends));
	ASSERT_EQ(getpagesize(), fcntl(ends[0], F_SETPIPE_SZ, getpagesize()));
	if (!fork()) {
		dup2(ends[1], STDOUT_FILENO);
		_exit(execlp("snapmodctl", "snapmodctl", "list", NULL));
	}
	close(ends[1]);
	ASSERT_EQ(1, poll(&(struct pollfd){ ends[0], POLLIN }, 1, -1));

	/* Another takes the first one's place, so that it comes again near the end. */
	must_work(snapmod_remove(long_name(0)));
	make_long_name(count);
	make_long_name(0);
	make_long_name(count + 1);
	for (list = must(fdopen(ends[0], "r")); fgets(line, sizeof(line), list);) {
		firsts += !!strstr(line, long_name(0));
		lasts += !!strstr(line, long_name(count + 1));
	}
	for (int i = 0; i < count + 2; i++)
		snapmod_remove(long_name(i));
	EXPECT_EQ(1, lasts);
	EXPECT_EQ(1, firsts);
}

/* Returns a program for a cgroup that allows no device, or a negative errno. */
static int load_device_filter(void)
{
	static const struct bpf_insn return_zero[] = {
		{ .code = BPF_ALU64 | BPF_MOV | BPF_K, .dst_reg = BPF_REG_0 },
		{ .code = BPF_JMP | BPF_EXIT },
	};
	static union bpf_attr attr = { .prog_type = BPF_PROG_TYPE_CGROUP_DEVICE };

	attr.insns = (uintptr_t)return_zero;
	attr.insn_cnt = ARRAY_SIZE(return_zero);
	attr.license = (uintptr_t)"GPL";
	return outcome(syscall(SYS_bpf, BPF_PROG_LOAD, &attr, sizeof(attr)));
}

TEST(a_cgroup_that_forbids_the_device_is_named)
{
	static union bpf_attr attr;
	int filter;

	if (!can_use_cgroups())
		SKIP(return, "%s", lack);
	filter = load_device_filter();
	if (filter < 0)
		SKIP(return, "needs CONFIG_CGROUP_BPF: %s", strerror(-filter));
	ASSERT_EQ(0, mkdir(CGROUP, 0700));
	attr.target_fd = open(CGROUP, O_RDONLY);
	attr.attach_bpf_fd = filter;
	attr.attach_type = BPF_CGROUP_DEVICE;
	EXPECT_EQ(0, syscall(SYS_bpf, BPF_PROG_ATTACH, &attr, sizeof(attr)));
	EXPECT_EQ(1, shell("echo $$ >" CGROUP "/cgroup.procs && exec snapmodctl list"));
	EXPECT_NE(NULL, strstr(output, "cgroup or a security policy forbids /dev/snapmod"));
	EXPECT_EQ(0, rmdir(CGROUP));
}

int main(int argc, char **argv)
{
	return run_on_module(argc, argv, "sharing with snapmodctl");
}
