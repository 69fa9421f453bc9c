// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The cases of bpf_test.sh. Attaching and detaching patch code, so they are done while no other
 * CPU is busy: see selftests/guest/qemu.sh.
 */
#include <bpf/bpf.h>
#include <linux/perf_event.h>
#include <net/if.h>
#include <netinet/in.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/utsname.h>

#include "../cap.h"
#include "../torture_module.h"
#include "cases.h"
#include "cases.skel.h"
#include "register.h"

static struct cases *bpf;
static volatile struct state *state;
static uint64_t *in, *out;

static int run(struct bpf_program *program, struct request *request)
{
	LIBBPF_OPTS(bpf_test_run_opts, options, .ctx_in = request, .ctx_size_in = sizeof(*request));

	must_work(bpf_prog_test_run_opts(bpf_program__fd(program), &options));
	return options.retval;
}

#define kfunc_in(program, ...)	run(program, &(struct request){ __VA_ARGS__ })
#define kfunc(...)		kfunc_in(bpf->progs.run, __VA_ARGS__)

static struct bpf_link *attach(struct bpf_program *program)
{
	return must(bpf_program__attach(program));
}

static uint64_t word_of(struct snapmod *s, uint32_t index, uint32_t word)
{
	uint64_t words[SNAPMOD_MAX_WORDS];

	must_work(snapmod_scan_words(s, &index, 1, words, SNAPMOD_MAX_WORDS));
	return words[word];
}

FIXTURE(bpf) {
	struct snapmod *totals, *sizes, *cpus;
};

FIXTURE_TEARDOWN(bpf) {}

FIXTURE_SETUP(bpf)
{
	uint64_t zeros[CPUS][2] = {};

	memset(bpf->bss, 0, sizeof(*bpf->bss));
	for (uint32_t key = 0; key < 2; key++)
		must_work(bpf_map_update_elem(bpf_map__fd(bpf->maps.plain), &key, zeros, 0));
	self->totals = counter(2, 2);
	self->sizes = histogram((int64_t[]){ EVENT_SIZE - 1, EVENT_SIZE }, 2);
	self->cpus = counter(CPUS, 1);
	state->totals = registered(self->totals).id;
	state->sizes = registered(self->sizes).id;
	state->cpus = registered(self->cpus).id;
}

#define CASE(name) TEST_F_TIMEOUT(bpf, name, 2 * PATIENCE)

static void expect_events(struct __test_metadata *_metadata, FIXTURE_DATA(bpf) * self, uint64_t n)
{
	uint64_t on_cpus = 0;

	for (int i = 0; i < 2; i++) {
		EXPECT_EQ(n, word_of(self->totals, i, 0));
		EXPECT_EQ(n * EVENT_SIZE, word_of(self->totals, i, 1));
	}
	EXPECT_EQ(n, word_of(self->sizes, 0, SNAPMOD_HISTOGRAM_COUNT));
	EXPECT_EQ(n * EVENT_SIZE, word_of(self->sizes, 0, SNAPMOD_HISTOGRAM_SUM));
	EXPECT_EQ(n, word_of(self->sizes, 0, SNAPMOD_HISTOGRAM_BUCKETS + 1));
	for (int cpu = 0; cpu < CPUS; cpu++)
		on_cpus += word_of(self->cpus, cpu, 0);
	EXPECT_EQ(n, on_cpus);
	EXPECT_EQ(n, state->scans);
	EXPECT_EQ(0, state->torn);
	EXPECT_EQ(0, state->errors);
}

CASE(each_call_does_what_it_says)
{
	struct snapmod *words = object_of(epochs(SNAPMOD_KIND_REGISTER, 3, 1));
	struct snapmod *records = object_of(epochs(SNAPMOD_KIND_RECORD, 3, 2));
	uint32_t one = registered(words).id, two = registered(records).id;
	struct snapmod_change changes[] = {
		{ 0, 1, SNAPMOD_CHANGE_SET, 50 }, { 0, 1, SNAPMOD_CHANGE_ADD, 5 },
	};

	EXPECT_EQ(0, kfunc(SET, one, 2, .value = 1ULL << 40));
	EXPECT_EQ(0, kfunc(ADD, one, 2, .value = -1));
	EXPECT_EQ((1ULL << 40) - 1, word_of(words, 2, 0));

	/* No buffer need be aligned. */
	memcpy((void *)in + 3, (uint64_t[]){ 10, 20 }, 16);
	EXPECT_EQ(0, kfunc(SET_WORDS, two, 2, .size = 16, .offset = 3));
	EXPECT_EQ(0, kfunc(ADD_WORDS, two, 2, .size = 16, .offset = 3));
	memcpy(in, changes, sizeof(changes));
	EXPECT_EQ(0, kfunc(BATCH, two, .size = sizeof(changes)));

	memset(out, 0xff, BUFFER_SIZE);
	EXPECT_EQ(0, kfunc(SCAN_RANGE, two, 1, 2, .out_size = 64));
	EXPECT_EQ(0, memcmp(out, (uint64_t[]){ 0, 0, 20, 40, -1 }, 40));
	memcpy((void *)in + 1, (uint32_t[]){ 2, 0, 2 }, 12);
	EXPECT_EQ(0, kfunc(SCAN, two, .size = 12, .out_size = 48, .offset = 1));
	EXPECT_EQ(0, memcmp((void *)out + 1, (uint64_t[]){ 20, 40, 0, 55, 20, 40 }, 48));

	EXPECT_EQ(0, kfunc(BATCH, two));
	EXPECT_EQ(0, kfunc(SCAN, two));
	EXPECT_EQ(0, kfunc(SCAN_RANGE, two));

	must(snapmod_open_writer(words));
	EXPECT_EQ(-EBUSY, kfunc(SET, one));
}

CASE(bad_arguments_change_nothing)
{
	const uint32_t id = state->totals, most = SNAPMOD_BPF_MAX_SCAN;
	const uint32_t bad_ids[] = { 0, id + SNAPMOD_BPF_MAX_REGISTRATIONS, id + 100, UINT32_MAX };
	const uint32_t bad_sizes[] = { 0, 8, 15, 17, 24, BUFFER_SIZE - 8 };
	struct snapmod_change *changes = (void *)in;

	memset(out, 0xff, BUFFER_SIZE);
	for (int i = 0; i < ARRAY_SIZE(bad_ids); i++)
		for (int which = 0; which < KFUNCS; which++)
			EXPECT_EQ(-ENOENT, kfunc(which, bad_ids[i], .size = 16, .out_size = 64));

	in[0] = 1;
	EXPECT_EQ(-ERANGE, kfunc(ADD, state->cpus, CPUS, .value = 1));
	EXPECT_EQ(-ERANGE, kfunc(ADD_WORDS, id, UINT32_MAX, .size = 16));
	EXPECT_EQ(-ERANGE, kfunc(OBSERVE, state->sizes, 1));
	EXPECT_EQ(-EINVAL, kfunc(ADD, id, .value = 1));
	for (int i = 0; i < ARRAY_SIZE(bad_sizes); i++)
		EXPECT_EQ(-EINVAL, kfunc(ADD_WORDS, id, .size = bad_sizes[i]));
	EXPECT_EQ(-EOPNOTSUPP, kfunc(OBSERVE, id));
	EXPECT_EQ(-EOPNOTSUPP, kfunc(SET, state->cpus, .value = 1));
	EXPECT_EQ(-EOPNOTSUPP, kfunc(SET_WORDS, id, .size = 16));

	changes[0] = (struct snapmod_change){ .value = 1 };
	EXPECT_EQ(-EINVAL, kfunc(BATCH, id, .size = 24));
	EXPECT_EQ(-E2BIG, kfunc(BATCH, id, .size = 16 * (SNAPMOD_MAX_BATCH + 1)));
	changes[1] = (struct snapmod_change){ .index = 2 };
	EXPECT_EQ(-ERANGE, kfunc(BATCH, id, .size = 32));
	changes[1] = (struct snapmod_change){ .word = 2 };
	EXPECT_EQ(-ERANGE, kfunc(BATCH, id, .size = 32));
	changes[1] = (struct snapmod_change){ .op = SNAPMOD_CHANGE_SET };
	EXPECT_EQ(-EINVAL, kfunc(BATCH, id, .size = 32));

	memcpy(in, (uint32_t[]){ 0, 1, 2 }, 12);
	EXPECT_EQ(-ERANGE, kfunc(SCAN, id, .size = 12, .out_size = 48));
	EXPECT_EQ(-EINVAL, kfunc(SCAN, id, .size = 7, .out_size = 48));
	EXPECT_EQ(-EMSGSIZE, kfunc(SCAN, id, .size = 8, .out_size = 31));
	EXPECT_EQ(-E2BIG, kfunc(SCAN, id, .size = 4 * (most + 1), .out_size = BUFFER_SIZE - 1));
	EXPECT_EQ(-ERANGE, kfunc(SCAN_RANGE, id, 1, 2, .out_size = 32));
	EXPECT_EQ(-ERANGE, kfunc(SCAN_RANGE, id, UINT32_MAX, 2, .out_size = 32));
	EXPECT_EQ(-EMSGSIZE, kfunc(SCAN_RANGE, id, 0, 2, .out_size = 31));
	EXPECT_EQ(-E2BIG, kfunc(SCAN_RANGE, id, 0, 1U << 31, .out_size = 32));

	EXPECT_EQ(UINT64_MAX, out[0]);
	expect_events(_metadata, self, 0);
}

/* Returns NULL if the verifier refuses it. */
static struct bpf_program *load_alone(const char *name)
{
	struct cases *alone = must(cases__open());
	struct bpf_program *program;

	libbpf_set_print(NULL);
	bpf_object__for_each_program(program, alone->obj)
		bpf_program__set_autoload(program, !strcmp(bpf_program__name(program), name));
	if (cases__load(alone))
		return NULL;
	return must(bpf_object__find_program_by_name(alone->obj, name));
}

/* From Linux 7.0 the verifier gives a kfunc no pointer that may be NULL. */
static bool verifier_refuses_null(void)
{
	struct utsname system;

	must_work(outcome(uname(&system)));
	return atoi(system.release) >= 7;
}

CASE(a_failed_lookup_is_no_buffer)
{
	uint32_t id = registered(object_of(epochs(SNAPMOD_KIND_RECORD, 1, 2))).id;
	struct bpf_program *unchecked = load_alone("run_unchecked");

	EXPECT_EQ(NULL, load_alone("run_past_null"));
	if (!unchecked && verifier_refuses_null())
		return;
	ASSERT_NE(NULL, unchecked);
	EXPECT_EQ(-EFAULT, kfunc_in(unchecked, ADD_WORDS, id));
	EXPECT_EQ(-EFAULT, kfunc_in(unchecked, SET_WORDS, id));
	EXPECT_EQ(-EFAULT, kfunc_in(unchecked, BATCH, id));
	EXPECT_EQ(-EFAULT, kfunc_in(unchecked, SCAN, id, .size = 4));
	EXPECT_EQ(-EFAULT, kfunc_in(unchecked, SCAN, id));
	EXPECT_EQ(-EFAULT, kfunc_in(unchecked, SCAN_RANGE, id));
	EXPECT_EQ(-EFAULT, kfunc_in(unchecked, PEEK, id));
	EXPECT_EQ(-EFAULT, kfunc_in(unchecked, SERIES, id));
}

CASE(an_empty_buffer_may_be_null_and_a_subprogram_may_pass_one)
{
	struct bpf_program *safe = load_alone("run_safe_pointers");

	if (!safe && verifier_refuses_null())
		return;
	ASSERT_NE(NULL, safe);
	EXPECT_EQ(0, kfunc_in(safe, .id = state->totals));
	EXPECT_EQ(2, word_of(self->totals, 0, 1));
}

CASE(the_largest_calls_work)
{
	const uint32_t words = SNAPMOD_MAX_WORDS, most = SNAPMOD_BPF_MAX_SCAN / words;
	uint32_t id = registered(counter(most + 1, words)).id;
	struct snapmod_change *changes = (void *)in;

	for (int i = 0; i < SNAPMOD_MAX_BATCH; i++)
		changes[i] = (struct snapmod_change){ most - 1, words - 1, .value = 1 };
	EXPECT_EQ(0, kfunc(BATCH, id, .size = SNAPMOD_MAX_BATCH * sizeof(*changes)));
	in[words - 1] = 1000;
	EXPECT_EQ(0, kfunc(ADD_WORDS, id, most - 1, .size = 8 * words));
	EXPECT_EQ(0, kfunc(SCAN_RANGE, id, 0, most, .out_size = 8 * SNAPMOD_BPF_MAX_SCAN));
	EXPECT_EQ(1000 + SNAPMOD_MAX_BATCH, out[SNAPMOD_BPF_MAX_SCAN - 1]);
	EXPECT_EQ(-E2BIG, kfunc(SCAN_RANGE, id, 0, most + 1, .out_size = BUFFER_SIZE - 1));
}

CASE(a_read_only_registration_only_scans)
{
	struct snapmod_config config = epochs(SNAPMOD_KIND_REGISTER, 1, 1);
	struct snapmod *s = must(snapmod_create("shown", &config, 0600));
	uint32_t id = registered(must(snapmod_open("shown", O_RDONLY))).id;

	must_work(snapmod_remove("shown"));
	must_work(snapmod_set(s, 0, 7));
	for (int which = 0; which <= BATCH; which++)
		EXPECT_EQ(-EBADF, kfunc(which, id, .size = which == BATCH ? 16 : 8, .value = 1));
	EXPECT_EQ(0, kfunc(SCAN_RANGE, id, 0, 1, .out_size = 8));
	EXPECT_EQ(7, out[0]);
}

static struct snapmod *unnamed(struct snapmod_metric metric)
{
	struct snapmod *s = must(snapmod_declare(&metric, sizeof(metric), NULL));

	must_work(snapmod_remove(metric.name));
	return s;
}

CASE(a_program_finds_series_and_peeks)
{
	struct snapmod *s = unnamed((struct snapmod_metric){
		"keyed", SNAPMOD_COUNTER, SNAPMOD_PERCPU | SNAPMOD_REMOVABLE, 1, .keys = "a,b" });
	static const char * const keys[] = { "b", "", "a", "one", NULL };
	uint32_t id = registered(s).id;
	int number;

	memcpy(in, "one\0\0rest", 10);
	EXPECT_EQ(-EINVAL, kfunc(SERIES, id, .size = 4));
	EXPECT_EQ(-EINVAL, kfunc(SERIES, id, .size = 10, .count = SNAPMOD_SERIES_ATOMIC));
	EXPECT_EQ(-ENOENT, kfunc(SERIES, id, .size = 10, .count = SNAPMOD_SERIES_EXISTING));
	EXPECT_EQ(-EOPNOTSUPP, kfunc(SERIES, state->totals, .size = 10));
	number = kfunc(SERIES, id, .size = 10);
	EXPECT_EQ(number, snapmod_series(s, keys, SNAPMOD_SERIES_EXISTING, NULL));
	EXPECT_EQ(-ENOSPC, kfunc(SERIES, id, .size = 9, .offset = 1));
	memset(in, 'x', BUFFER_SIZE);
	EXPECT_EQ(-ENAMETOOLONG, kfunc(SERIES, id, .size = BUFFER_SIZE - 1));

	EXPECT_EQ(0, kfunc(ADD, id, number, .value = 5));
	*(struct snapmod_change *)in = (struct snapmod_change){ number, .value = 2 };
	EXPECT_EQ(0, kfunc(BATCH, id, .size = 16));
	EXPECT_EQ(0, kfunc(PEEK, id, number, .out_size = 8));
	EXPECT_EQ(7, *out);
	EXPECT_EQ(-EMSGSIZE, kfunc(PEEK, id, number, .out_size = 7));
	EXPECT_EQ(-EOPNOTSUPP, kfunc(PEEK, state->totals, .out_size = 16));
	*in = number;
	EXPECT_EQ(-EOPNOTSUPP, kfunc(SCAN, id, .size = 4, .out_size = 8));
	EXPECT_EQ(-EOPNOTSUPP, kfunc(SCAN_RANGE, id, 0, 1, .out_size = 8));
	EXPECT_EQ(0, snapmod_remove_series(s, keys, NULL));
	EXPECT_EQ(-ESTALE, kfunc(ADD, id, number, .value = 5));
}

static struct snapmod *histograms_by_pid(uint32_t series)
{
	return unnamed((struct snapmod_metric){
		"by_pid", SNAPMOD_HISTOGRAM,
		SNAPMOD_PERCPU | SNAPMOD_REMOVABLE | SNAPMOD_EXPONENTIAL, series,
		.keys = "pid", .bounds = "1,4,12", .contexts = 1, .overflow = "other" });
}

#define CGROUPS	"/sys/fs/cgroup/"
#define CGROUP	CGROUPS "snapmod-bpf/"

/* The creator has left its cgroup by then, so all that this gains is the worker's doing. */
CASE(the_reserve_is_refilled_in_the_creators_cgroup)
{
	const uint64_t series = 2000, each = CPUS * 2 * (1 + PID_WORDS) * sizeof(uint64_t);
	struct snapmod *s;
	uint64_t before;
	uint32_t id;

	must_work(write_file(CGROUPS "cgroup.subtree_control", "+memory"));
	must_work(outcome(mkdir(CGROUP, 0700)));
	must_work(write_file(CGROUP "cgroup.procs", "0"));
	s = histograms_by_pid(PIDS);
	must_work(write_file(CGROUPS "cgroup.procs", "0"));
	id = registered(s).id;
	before = number_in(CGROUP "memory.current", "");
	for (uint32_t pid = 0; pid < series; pid++) {
		sprintf((char *)in, "%u", pid);
		ASSERT_TRUE(eventually(kfunc(SERIES, id, .size = 16) > SNAPMOD_MAX_REMOVABLE));
	}
	/* A cgroup is charged in batches, so this allows for those. */
	EXPECT_LE(before + series * each / 2, number_in(CGROUP "memory.current", ""));
	EXPECT_EQ(0, rmdir(CGROUP));
}

static void do_nothing(long unused)
{
}

CASE(with_an_overflow_series_the_totals_are_a_hash_maps)
{
	int map = bpf_map__fd(bpf->maps.plain_by_pid), count = 0;
	uint64_t words[CPUS][PID_WORDS], ours[PID_WORDS], plain[2] = {};
	struct snapmod *s = histograms_by_pid(100);
	char values[SNAPMOD_VALUES_SIZE];
	uint32_t numbers[100], key;
	struct bpf_link *link;

	state->by_pid = registered(s).id;
	link = attach(bpf->progs.on_switch);
	for (int i = 0; i < 300; i++)
		status_of(spawn(do_nothing, 0));
	bpf_link__destroy(link);
	/* This waits for RCU, and so for the programs that are still running. */
	close(registered(s).fd);

	for (; !bpf_map_get_next_key(map, NULL, &key); bpf_map_delete_elem(map, &key)) {
		must_work(bpf_map_lookup_elem(map, &key, words));
		for (int i = 0; i < 2 * CPUS; i++)
			plain[i % 2] += words[i / 2][i % 2];
	}
	for (int number = -1; (number = snapmod_next_series(s, number, values)) >= 0;)
		numbers[count++] = number;
	EXPECT_EQ(100, count);
	EXPECT_EQ(0, snapmod_reduce(s, numbers, count, SNAPMOD_FN_SUM, ours, PID_WORDS));
	EXPECT_EQ(plain[SNAPMOD_HISTOGRAM_COUNT], ours[SNAPMOD_HISTOGRAM_COUNT]);
	EXPECT_EQ(plain[SNAPMOD_HISTOGRAM_SUM], ours[SNAPMOD_HISTOGRAM_SUM]);
	EXPECT_LE(200, info_of(s).stats.full_lookups);
	EXPECT_EQ(0, state->errors + state->too_deep);
}

CASE(a_thousand_series_take_under_ten_times_a_hash_map)
{
	int map = bpf_map__fd(bpf->maps.plain_by_pid);
	struct snapmod *s = histograms_by_pid(PIDS);
	uint64_t zeroes[CPUS][PID_WORDS] = {}, plain;
	char text[64];

	registered(s);
	for (uint32_t pid = 0; pid < 1000; pid++) {
		sprintf(text, "%u", pid);
		must_work(snapmod_series(s, (const char *[]){ "pid", text, NULL }, 0, NULL));
		must_work(bpf_map_update_elem(map, &pid, zeroes, BPF_ANY));
	}
	sprintf(text, "/proc/self/fdinfo/%d", map);
	plain = number_in(text, "memlock:");
	TH_LOG("%llu bytes, and %lu in the map", info_of(s).memory, plain);
	EXPECT_LE(info_of(s).memory, 10 * plain);
	for (uint32_t pid = 0; pid < 1000; pid++)
		must_work(bpf_map_delete_elem(map, &pid));
}

#define refusal_of(...) register_with((struct snapmod_bpf_register_args){ __VA_ARGS__ }).fd

CASE(registration_is_refused)
{
	const struct snapmod_metric widest = {
		"widest", SNAPMOD_HISTOGRAM, SNAPMOD_EXPONENTIAL,
		.keys = "key", .bounds = "1000,1.1,125",
	};
	struct snapmod_config scans_much = epochs(SNAPMOD_KIND_COUNTER, 1, 1);
	struct snapmod_bpf_register_args args = { snapmod_fd(self->totals) };
	int device = open(SNAPMOD_BPF_DEVICE, O_RDONLY), fd = snapmod_fd(counter(50, 2));

	EXPECT_EQ(-EBADF, refusal_of(-1));
	EXPECT_EQ(-EBADF, refusal_of(device));
	EXPECT_EQ(-EBADF, refusal_of(registered(self->totals).fd));
	EXPECT_EQ(-EINVAL, refusal_of(fd, .flags = 1));
	EXPECT_EQ(-EOPNOTSUPP, refusal_of(snapmod_fd(must(registers(NULL, 1, 0)))));
	EXPECT_EQ(-E2BIG, refusal_of(fd, .max_words = 99));
	EXPECT_LE(0, refusal_of(fd, .max_words = 100));
	EXPECT_EQ(-E2BIG, refusal_of(snapmod_fd(counter(SNAPMOD_BPF_DEFAULT_WORDS + 1, 1))));
	scans_much.max_scan = SNAPMOD_BPF_DEFAULT_WORDS + 1;
	EXPECT_EQ(-E2BIG, refusal_of(snapmod_fd(object_of(scans_much))));
	EXPECT_LE(0, refusal_of(snapmod_fd(must(snapmod_declare(&widest, sizeof(widest), NULL)))));
	EXPECT_EQ(0, snapmod_remove(widest.name));
	EXPECT_EQ(-EFAULT, call(device, SNAPMOD_BPF_IOC_REGISTER, NULL));
	EXPECT_EQ(-ENOTTY, call(device, SNAPMOD_IOC_INFO, &args));

	must_work(outcome(seteuid(1000)));
	EXPECT_EQ(-EPERM, refusal_of(fd));
	EXPECT_EQ(-EPERM, call(device, SNAPMOD_BPF_IOC_REGISTER, &args));
}

CASE(a_refused_registration_keeps_no_memory)
{
	const struct snapmod_bpf_register_args *read_only;
	struct snapmod *s = counter(1000, 2);
	struct snapmod_bpf_register_args args = { snapmod_fd(s) };
	int device = open(SNAPMOD_BPF_DEVICE, O_RDONLY), refusals = 0, result = -ENOMEM;
	uint64_t cap = get_cap(), memory = info_of(s).memory, room;
	struct rlimit files;

	read_only = memcpy(shared_memory(sizeof(args)), &args, sizeof(args));
	must_work(outcome(mprotect((void *)read_only, sizeof(args), PROT_READ)));
	EXPECT_EQ(-EFAULT, call(device, SNAPMOD_BPF_IOC_REGISTER, (void *)read_only));
	EXPECT_EQ(memory, info_of(s).memory);

	must_work(outcome(getrlimit(RLIMIT_NOFILE, &files)));
	must_work(outcome(setrlimit(RLIMIT_NOFILE, &(struct rlimit){ 0, files.rlim_max })));
	EXPECT_EQ(-EMFILE, call(device, SNAPMOD_BPF_IOC_REGISTER, &args));
	must_work(outcome(setrlimit(RLIMIT_NOFILE, &files)));
	EXPECT_EQ(memory, info_of(s).memory);

	for (room = 0; result == -ENOMEM; room += 1 << 16, refusals++) {
		EXPECT_EQ(memory, info_of(s).memory);
		set_cap(used_memory() + room);
		result = call(device, SNAPMOD_BPF_IOC_REGISTER, &args);
	}
	EXPECT_LE(used_memory(), get_cap());
	set_cap(cap);
	EXPECT_LE(0, result);
	EXPECT_LT(10, refusals);
}

CASE(a_registration_has_room_only_for_its_own_scans)
{
	struct snapmod_config config = epochs(SNAPMOD_KIND_HISTOGRAM, 10240, 0);
	uint64_t cpus = sysconf(_SC_NPROCESSORS_CONF), memory;
	struct snapmod_bpf_register_args args = { .max_words = 1 << 20 };
	int64_t bounds[24];
	struct snapmod *s;

	for (size_t i = 0; i < ARRAY_SIZE(bounds); i++)
		bounds[i] = i;
	s = must(snapmod_create_histogram(NULL, &config, bounds, ARRAY_SIZE(bounds), 0));
	args.fd = snapmod_fd(s);
	ASSERT_LE(0, register_with(args).fd);
	memory = info_of(s).memory;
	TH_LOG("%llu bytes on %llu CPUs", (__u64)memory, (__u64)cpus);
	EXPECT_LT(memory, 90000000 / 4 * cpus);
	ASSERT_LE(0, register_with(args).fd);
	EXPECT_EQ(memory, info_of(s).memory);
}

CASE(a_stale_number_reaches_nothing)
{
	struct registration stale = registered(self->cpus), next;
	int fd = snapmod_fd(self->cpus), count = 3;
	struct snapmod *late = counter(1, 1);
	uint64_t memory = info_of(late).memory;
	bool place_is_reused = false;

	must_work(outcome(setrlimit(RLIMIT_NOFILE, &(struct rlimit){ 2048, 2048 })));
	close(stale.fd);
	while ((next = register_with((struct snapmod_bpf_register_args){ fd })).fd >= 0) {
		ASSERT_LT(stale.id, next.id);
		place_is_reused |= next.id == stale.id + SNAPMOD_BPF_MAX_REGISTRATIONS;
		count++;
	}
	EXPECT_EQ(-ENOSPC, next.fd);
	EXPECT_EQ(-ENOSPC, refusal_of(snapmod_fd(late)));
	EXPECT_EQ(memory, info_of(late).memory);
	EXPECT_EQ(SNAPMOD_BPF_MAX_REGISTRATIONS, count);
	EXPECT_TRUE(place_is_reused);
	EXPECT_EQ(-ENOENT, kfunc(ADD, stale.id, .value = 1));
	expect_events(_metadata, self, 0);

	/* Each close waits for RCU. */
	must_work(write_file("/sys/kernel/rcu_expedited", "1"));
	close_range(stale.fd, ~0U, 0);
	must_work(write_file("/sys/kernel/rcu_expedited", "0"));
}

CASE(rmmod_is_refused_for_a_program_alone)
{
	must_work(outcome(close_range(3, ~0U, 0)));
	EXPECT_EQ(-EWOULDBLOCK, unload_module("snapmod_bpf"));
}

struct caller {
	pthread_t thread;
	struct request request;
	int result;
};

static void *call_until_refused(void *argument)
{
	struct caller *caller = argument;

	caller->result = run(bpf->progs.run, &caller->request);
	return NULL;
}

static void start_caller(struct caller *caller, enum kfunc which, uint32_t id)
{
	caller->request = (struct request){ which, id, .count = 1, .out_size = 8,
					    .size = SNAPMOD_MAX_BATCH * 16, .repeats = 8000000 };
	must_work(-pthread_create(&caller->thread, NULL, call_until_refused, caller));
}

/* In every other race the registration is the last to hold the object, and its name is gone. */
CASE(closing_waits_for_calls)
{
	struct snapmod_config config = epochs(SNAPMOD_KIND_COUNTER, 1, 1);
	struct snapmod_change *changes = (void *)in;

	for (int i = 0; i < SNAPMOD_MAX_BATCH; i++)
		changes[i].value = 1;
	for (int raced = 0; raced < 40;) {
		struct snapmod *s = must(snapmod_create("closing", &config, 0600));
		struct registration registration = registered(s);
		struct caller callers[3];
		uint64_t at_close = 0, batches = 0;

		for (int i = 0; i < 3; i++)
			start_caller(&callers[i], i < 2 ? BATCH : SCAN_RANGE, registration.id);
		must_work(snapmod_remove("closing"));
		ASSERT_TRUE(eventually(info_of(s).used_rows > 1 || word_of(s, 0, 0) > 100000));
		if (raced % 2 == 0)
			snapmod_close(s);
		close(registration.fd);
		if (raced % 2)
			at_close = word_of(s, 0, 0);
		for (int i = 0; i < 3; i++) {
			pthread_join(callers[i].thread, NULL);
			ASSERT_EQ(-ENOENT, callers[i].result);
			batches += i < 2 ? callers[i].request.successes : 0;
		}
		if (raced % 2) {
			ASSERT_EQ(batches * SNAPMOD_MAX_BATCH, at_close);
			snapmod_close(s);
		}
		raced += batches && callers[2].request.successes;
	}
}

static void flip_first_index(long unused)
{
	for (;;) {
		store(*(uint32_t *)in, 0x7fffffff);
		store(*(uint32_t *)in, 0);
	}
}

CASE(a_buffer_may_change_during_the_call)
{
	struct snapmod_change *changes = (void *)in;
	uint64_t flips[2] = {}, batches = 0;
	time_t end = time(NULL) + PATIENCE;
	pid_t flipper = spawn(flip_first_index, 0);
	int last[2] = {};

	for (int i = 0; i < SNAPMOD_MAX_BATCH; i++)
		changes[i].value = 1;
	/* Where one call's result differs from the last one's, the two were running together. */
	while ((flips[0] < 1000 || flips[1] < 1000) && time(NULL) < end) {
		int results[] = {
			kfunc(BATCH, state->cpus, .size = SNAPMOD_MAX_BATCH * 16),
			kfunc(SCAN, state->cpus, .size = 64 * 4, .out_size = 64 * 8),
		};

		for (int i = 0; i < 2; i++) {
			ASSERT_TRUE(!results[i] || results[i] == -ERANGE);
			flips[i] += results[i] != last[i];
			last[i] = results[i];
		}
		batches += !results[0];
	}
	EXPECT_TRUE(end_child(flipper));
	EXPECT_TRUE(flips[0] >= 1000 && flips[1] >= 1000);
	EXPECT_EQ(batches * SNAPMOD_MAX_BATCH, word_of(self->cpus, 0, 0));
}

static struct load {
	uint64_t calls[CPUS], skipped;
	bool stop;
} *system_calls;

/*
 * Newer kernels can preempt a tracepoint's program. Until it goes on, they skip that program
 * on its CPU and count a miss. A system call that was skipped so is no event.
 */
static void make_system_calls(long cpu)
{
	must_work(pin(0, cpu));
	while (!load(system_calls->stop)) {
		uint64_t before = state->marked[cpu];

		syscall(SYS_getppid, EVENT_MARK);
		if (state->marked[cpu] == before)
			bump(system_calls->skipped, 1);
		else
			bump(system_calls->calls[cpu], 1);
	}
}

static uint64_t misses_of(struct bpf_program *program)
{
	struct bpf_prog_info info = {};
	uint32_t size = sizeof(info);

	must_work(bpf_obj_get_info_by_fd(bpf_program__fd(program), &info, &size));
	return info.recursion_misses;
}

static void read_plain(__u64 *view)
{
	memset(view, 0, EVENT_WORDS * sizeof(*view));
	for (uint32_t key = 0; key < 2; key++) {
		uint64_t words[CPUS][2];

		must_work(bpf_map_lookup_elem(bpf_map__fd(bpf->maps.plain), &key, words));
		for (int cpu = 0; cpu < CPUS; cpu++) {
			view[2 * key] += words[cpu][0];
			view[2 * key + 1] += words[cpu][1];
		}
	}
}

static bool every_cpu_made(uint64_t calls)
{
	for (int cpu = 0; cpu < CPUS; cpu++)
		if (load(system_calls->calls[cpu]) < calls)
			return false;
	return true;
}

CASE(a_tracepoint_on_every_cpu_tears_only_the_plain_map)
{
	struct bpf_link *link = attach(bpf->progs.on_system_call);
	uint64_t torn = 0, plain_torn = 0, views = 0, calls = 0;
	time_t end = time(NULL) + PATIENCE;
	__u64 view[EVENT_WORDS];
	pid_t callers[CPUS];

	system_calls = shared_memory(sizeof(*system_calls));
	for (int cpu = 0; cpu < CPUS; cpu++)
		callers[cpu] = spawn(make_system_calls, cpu);
	for (; (plain_torn < 1000 || !every_cpu_made(10000)) && time(NULL) < end; views++) {
		ASSERT_EQ(0, snapmod_scan_range_words(self->totals, 0, 2, (uint64_t *)view, 4));
		torn += is_torn(view);
		read_plain(view);
		plain_torn += is_torn(view);
	}
	store(system_calls->stop, true);
	for (int cpu = 0; cpu < CPUS; cpu++) {
		EXPECT_EQ(0, status_of(callers[cpu]));
		EXPECT_EQ(system_calls->calls[cpu], word_of(self->cpus, cpu, 0));
		calls += system_calls->calls[cpu];
	}
	bpf_link__destroy(link);

	TH_LOG("%lu calls; of %lu views, %lu of the plain map were torn", calls, views, plain_torn);
	TH_LOG("the kernel skipped %lu more calls", system_calls->skipped);
	EXPECT_LE(system_calls->skipped, misses_of(bpf->progs.on_system_call));
	EXPECT_EQ(0, torn);
	EXPECT_LE(1000, plain_torn);
	EXPECT_TRUE(every_cpu_made(10000));
	expect_events(_metadata, self, calls);
	/* So it was the reading that tore it. */
	read_plain(view);
	EXPECT_TRUE(!is_torn(view) && view[0] == calls);
}

CASE(a_perf_event_counts_exactly)
{
	struct perf_event_attr clock = {
		.type = PERF_TYPE_SOFTWARE,
		.size = sizeof(clock),
		.config = PERF_COUNT_SW_CPU_CLOCK,
		.sample_period = 2000000,
	};
	struct bpf_link *link;

	/* Some kernels take no samples of an idle CPU, so this one stays busy. */
	must_work(pin(0, 0));
	state->ticks_wanted = 500;
	link = bpf_program__attach_perf_event(bpf->progs.on_tick,
					      syscall(SYS_perf_event_open, &clock, -1, 0, -1, 0));
	must(link);
	while (state->ticks < 510) {
		__u64 view[EVENT_WORDS];

		ASSERT_EQ(0, snapmod_scan_range_words(self->totals, 0, 2, (uint64_t *)view, 4));
		ASSERT_FALSE(is_torn(view));
	}
	bpf_link__destroy(link);
	expect_events(_metadata, self, 500);
}

CASE(xdp_on_loopback_counts_exactly)
{
	struct sockaddr_in address = { AF_INET, .sin_addr = { htonl(INADDR_LOOPBACK) } };
	struct ifreq up = { .ifr_name = "lo", .ifr_flags = IFF_UP };
	const int headers = 14 + 20 + 8, packets = 500;
	int udp = socket(AF_INET, SOCK_DGRAM, 0);
	socklen_t length = sizeof(address);
	struct bpf_link *link;
	char data[500] = {};

	must_work(call(udp, SIOCSIFFLAGS, &up));
	must_work(outcome(bind(udp, (void *)&address, length)));
	must_work(outcome(getsockname(udp, (void *)&address, &length)));
	link = must(bpf_program__attach_xdp(bpf->progs.on_packet, if_nametoindex("lo")));
	for (int size = 1; size <= packets; size++) {
		ASSERT_EQ(size, sendto(udp, data, size, 0, (void *)&address, length));
		ASSERT_EQ(size, recv(udp, data, sizeof(data), 0));
	}
	bpf_link__destroy(link);
	EXPECT_EQ(packets, word_of(self->totals, 0, 0));
	EXPECT_EQ(packets * headers + packets * (packets + 1) / 2, word_of(self->totals, 0, 1));
	EXPECT_EQ(0, state->errors + state->too_deep);
}

CASE(probes_inside_a_kfunc_do_no_harm)
{
	struct bpf_link *links[] = {
		attach(bpf->progs.in_kfunc),
		attach(bpf->progs.in_batch_1), attach(bpf->progs.in_batch_2),
		attach(bpf->progs.in_batch_3), attach(bpf->progs.in_batch_4),
	};
	struct snapmod *outer = counter(3, 1);

	*(struct snapmod_change *)in = (struct snapmod_change){ .index = 2, .value = 1000 };
	EXPECT_EQ(0, kfunc(BATCH, registered(outer).id, .size = 16, .repeats = 9));
	for (int i = 0; i < ARRAY_SIZE(links); i++)
		bpf_link__destroy(links[i]);
	EXPECT_EQ(10000, word_of(outer, 2, 0));
	EXPECT_LT(0, state->nested);
	EXPECT_LT(0, state->too_deep);
	expect_events(_metadata, self, state->events);
}

CASE(probes_inside_a_scan_do_no_harm)
{
	struct bpf_link *links[] = { attach(bpf->progs.in_scan), attach(bpf->progs.after_scan) };
	__u64 view[EVENT_WORDS];

	for (int i = 0; i < 200; i++) {
		ASSERT_EQ(0, scan_by_ioctl(self->totals, 2, SNAPMOD_SCAN_CONTENDED, (void *)view));
		ASSERT_FALSE(is_torn(view));
	}
	for (int i = 0; i < ARRAY_SIZE(links); i++)
		bpf_link__destroy(links[i]);
	EXPECT_LE(200, state->settles);
	EXPECT_LE(200, state->kprobes);
	expect_events(_metadata, self, state->settles + state->kprobes);
}

/* The torture module sends the NMIs, to a thread in which a probe makes events. */
CASE(nmis_interrupt_calls_and_meet_closes)
{
	struct bpf_link *links[] = { attach(bpf->progs.on_nmi), attach(bpf->progs.in_add) };
	struct torture_module torture;

	torture_module_start(&torture, SNAPMOD_KIND_REGISTER);
	for (int round = 0; round < 20 || state->nested_nmis < 20; round++) {
		struct snapmod *s = counter(1, 1);
		struct registration registration = registered(s);
		uint64_t done = state->closing_done, refused;

		snapmod_close(s);
		state->closing = registration.id;
		ASSERT_TRUE(eventually(state->closing_done > done));
		close(registration.fd);
		refused = state->closing_refused;
		ASSERT_TRUE(eventually(state->closing_refused > refused));
	}
	snapmod_close(torture.published);
	EXPECT_EQ(0, unload_module("snapmod_torture"));
	for (int i = 0; i < ARRAY_SIZE(links); i++)
		bpf_link__destroy(links[i]);
	TH_LOG("%llu events; %llu NMIs inside one", state->events, state->nested_nmis);
	expect_events(_metadata, self, state->events);
}

int main(int argc, char **argv)
{
	if (libbpf_num_possible_cpus() != CPUS)
		ksft_exit_skip("needs a machine with exactly %d CPUs, such as a guest\n", CPUS);
	/* Loading is slow, so the cases share the programs. */
	bpf = must(cases__open_and_load());
	state = &bpf->bss->state;
	in = (uint64_t *)bpf->bss->in;
	out = (uint64_t *)bpf->bss->out;
	return test_harness_run(argc, argv);
}
