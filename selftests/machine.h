/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What a test needs of the machine that it runs on, and what it may do to it. */
#ifndef SELFTESTS_MACHINE_H
#define SELFTESTS_MACHINE_H

#include <libgen.h>
#include <limits.h>
#include <sys/syscall.h>

#include <kselftest_harness.h>
#include <snapmod.h>

/* Reasons to skip a case on libsnapmod-local. */
#define NEEDS_MODULE(what)	"needs the module, for " what
#define NEEDS_FORK		NEEDS_MODULE("sharing across fork()")
#define NEEDS_MMAP		NEEDS_MODULE("mmap()")

/* The most that the harness keeps of a reason. */
#define LINE_SIZE 1024

/* Why the last can_*() was false, with the remedy. */
static char lack[LINE_SIZE];

static inline bool lacks(const char *reason)
{
	snprintf(lack, sizeof(lack), "%s", reason);
	return false;
}

/* Runs modctl, and returns its exit status. Its output is left in @line. */
static inline int run_modctl(const char *verb, const char *module, char line[LINE_SIZE])
{
	FILE *pipe;
	int status;

	snprintf(line, LINE_SIZE, "exec modctl %s %s", verb, module);
	pipe = popen(line, "r");
	if (!pipe)
		return KSFT_FAIL;
	line[fread(line, 1, LINE_SIZE - 1, pipe)] = 0;
	line[strcspn(line, "\n")] = 0;
	status = pclose(pipe);
	return WIFEXITED(status) ? WEXITSTATUS(status) : KSFT_FAIL;
}

/* Whether a test may load modules, or do anything else that the machine's users would notice. */
static inline bool can_disrupt(void)
{
	if (ON_LOCAL)
		return lacks(NEEDS_MODULE("changing the machine"));
	if (strcmp(getenv("SNAPMOD_DISRUPT") ?: "", "1") || geteuid())
		return lacks("changes the whole machine: run as root with SNAPMOD_DISRUPT=1");
	return true;
}

static inline bool can_load(const char *module)
{
	return can_disrupt() && !run_modctl("find", module, lack);
}

static inline bool can_use_cgroups(void)
{
	if (access("/sys/fs/cgroup/memory.stat", F_OK))
		return lacks("needs CONFIG_MEMCG, and cgroup2 mounted on /sys/fs/cgroup");
	return can_disrupt();
}

static inline int load_module(const char *name)
{
	char path[LINE_SIZE];
	int fd, err;

	if (run_modctl("find", name, path))
		return -ENOPKG;
	/* Only insmod can unpack every installed module, but it does not give the errno. */
	if (strcmp(strrchr(path, '.'), ".ko"))
		return run_modctl("load", name, path) ? -ENOEXEC : 0;
	fd = open(path, O_RDONLY);
	err = fd < 0 || syscall(SYS_finit_module, fd, "", 0) ? -errno : 0;
	close(fd);
	return err;
}

static inline int unload_module(const char *name)
{
	return syscall(SYS_delete_module, name, O_NONBLOCK) ? -errno : 0;
}

/* The folder that the tests are installed in. */
static inline const char *test_folder(void)
{
	static char program[PATH_MAX];

	if (!realpath("/proc/self/exe", program))
		ksft_exit_fail_msg("cannot find this program: mount /proc\n");
	return dirname(program);
}

static inline void use_installed_commands(void)
{
	char *path;

	if (asprintf(&path, "%s/bin:%s", test_folder(), getenv("PATH") ?: "/usr/bin:/bin") < 0)
		ksft_exit_fail_msg("out of memory\n");
	setenv("PATH", path, 1);
	free(path);
}

static pid_t harness_pid;

/* The harness would count a program whose every case skipped as a pass. */
static inline void skip_if_nothing_ran(void)
{
	if (getpid() == harness_pid && ksft_test_num() && ksft_get_xskip_cnt() == ksft_test_num()) {
		fflush(stdout);
		_exit(KSFT_SKIP);
	}
}

/* In place of TEST_HARNESS_MAIN. */
static inline int run_if_loaded(int argc, char **argv)
{
	int status;

	use_installed_commands();
	status = ON_LOCAL ? 0 : run_modctl("prepare", "", lack);
	if (status == KSFT_SKIP)
		ksft_exit_skip("%s\n", lack);
	if (status)
		ksft_exit_fail_msg("'modctl prepare' ended with status %d\n", status);
	harness_pid = getpid();
	atexit(skip_if_nothing_ran);
	return test_harness_run(argc, argv);
}

/* Likewise, for a program whose every case needs the module. */
static inline int run_on_module(int argc, char **argv, const char *what)
{
	if (ON_LOCAL)
		ksft_exit_skip(NEEDS_MODULE("%s\n"), what);
	return run_if_loaded(argc, argv);
}

#endif
