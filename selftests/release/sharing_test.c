// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * A released copy of the library and today's share handles in one process.
 *
 * opener	The copy that makes a handle.
 * caller	The other copy, which makes every call on that handle and then closes it.
 * control	The same calls on an object of the same shape, all made by today's copy. Other
 *		tests show that those are right, so here each answer need only be the same.
 *
 * HANDLE_CALLS lists the calls in today's header that take a handle.
 */
#include <dlfcn.h>
#include <pthread.h>
#include <stdbool.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/wait.h>

#include <kselftest.h>
#include <snapmod.h>

#define NAME		"shared"
#define COMPONENTS	16
#define MAX_WORDS	6
/* Seconds for a case, which ends as soon as its race has happened. */
#define PATIENCE	240

#define load(x)		__atomic_load_n(&(x), __ATOMIC_SEQ_CST)
#define store(x, v)	__atomic_store_n(&(x), v, __ATOMIC_SEQ_CST)

/* A function of one copy, or NULL if that copy is too old to have it. */
#define FROM(copy, call) ({					\
	static void *found[2];					\
								\
	(typeof(snapmod_##call) *)find(copy, "snapmod_" #call, found);	\
})

#define require(condition) do {							\
	if (!(condition)) {							\
		ksft_print_msg("line %d: not so: %s\n", __LINE__, #condition);	\
		_exit(1);							\
	}									\
} while (0)

/* An object's shape. It is a metric if that has a type. */
struct subject {
	struct snapmod_config config;
	struct snapmod_metric metric;
};

enum access { MADE, BY_NAME, READ_ONLY, BY_DESCRIPTOR, WRITER, ACCESSES };

static const char * const access_names[] = {
	"as made", "opened by name", "read-only", "opened by descriptor", "as a writer",
};

static const char * const handle_calls[] = { HANDLE_CALLS };

struct answer {
	long result;
	union {
		uint64_t words[COMPONENTS * MAX_WORDS];
		int64_t numbers[MAX_WORDS];
		char text[SNAPMOD_VALUES_SIZE];
		double real;
	};
};

/* Each case is a process, so that a crash ends only that case. They all map this. */
static struct {
	struct answer controls[2048];
	size_t answers;
	/* On a handle of the other copy's. */
	bool made[ARRAY_SIZE(handle_calls)], worked[ARRAY_SIZE(handle_calls)];
} *shared;

static void *released, *today, *opener, *caller;
static enum access access_now;
static bool is_control;
static struct answer out;

/* dlsym() would take most of the test's time, so each place remembers what it has found. */
static void *find(void *copy, const char *name, void *found[2])
{
	void **function = &found[copy == today];

	if (!load(*function))
		store(*function, dlsym(copy, name));
	/* The control keeps to the calls that each copy has. */
	if (is_control && copy != today && *function)
		return find(today, name, found);
	return load(*function);
}

static void note_call(const char *call, bool worked)
{
	for (size_t i = 0; i < ARRAY_SIZE(handle_calls); i++) {
		if (!strcmp(call, handle_calls[i])) {
			shared->made[i] = true;
			shared->worked[i] |= worked;
		}
	}
}

/* Keep the control's answer, or compare with it. The call has left its output in @out. */
static void answer(void *copy, const char *call, long result)
{
	struct answer *control = &shared->controls[shared->answers++];

	require(shared->answers <= ARRAY_SIZE(shared->controls));
	out.result = result;
	if (is_control)
		*control = out;
	else if (copy == caller)
		note_call(call, result >= 0);
	if (memcmp(control, &out, sizeof(out))) {
		ksft_print_msg("%s: the %s's snapmod_%s() gave %ld, and the control's %ld%s\n",
			       access_names[access_now], copy == caller ? "caller" : "opener", call,
			       result, control->result,
			       result == control->result ? " with another output" : "");
		_exit(1);
	}
	memset(&out, 0, sizeof(out));
}

#define CALL(copy, call, ...) do {					\
	void *copy_ = (copy);						\
	typeof(snapmod_##call) *function_ = FROM(copy_, call);		\
									\
	if (function_)							\
		answer(copy_, #call, function_(__VA_ARGS__));		\
} while (0)

static struct snapmod_info info_of(void *copy, struct snapmod *s)
{
	struct snapmod_info info;

	require(!FROM(copy, info)(s, &info, sizeof(info)));
	return info;
}

/* Every update, whether or not it suits the object. No two leave the same value. */
static void update(void *copy, struct snapmod *s, uint32_t words, uint32_t index, int64_t value)
{
	const int64_t values[MAX_WORDS] = { value + 1, value + 2, value + 3, 4, 5, 6 };
	const struct snapmod_pair pairs[] = { { words - 1, value } };
	const struct snapmod_change changes[] = {
		{ .index = index, .value = value },
		{ .index = 1, .word = words - 1, .value = 7 },
		{ .index = 2, .value = 11 },
	};

	CALL(copy, set_double, s, index, value + 0.25);
	CALL(copy, add, s, index, 1, out.words);
	CALL(copy, set, s, index, value);
	CALL(copy, cmpxchg, s, index, value, value + 13, out.words);
	CALL(copy, cmpxchg, s, index, value, 0, out.words);
	CALL(copy, set_words, s, index, (const uint64_t *)values, words);
	CALL(copy, add, s, index, value, NULL);
	CALL(copy, add_words, s, index, values, words);
	CALL(copy, add_pairs, s, index, pairs, 1);
	CALL(copy, add_double, s, index, 0.5);
	CALL(copy, observe, s, index, value);
	CALL(copy, observe_double, s, index, value / 100.0);
	CALL(copy, batch, s, changes, 2);
	CALL(copy, batch, s, changes, 3);
	CALL(copy, store, s, index, &values[1], words * sizeof(*values));
	CALL(copy, replace, s, index, out.words, values, words * sizeof(*values));
	CALL(copy, load, s, index, out.words, words * sizeof(*values));
	CALL(copy, leave, s, index);
	CALL(copy, join, s, index);
	CALL(copy, enter, s, value);
}

static void fold(void *state, uint32_t index, const uint64_t *words)
{
	((uint64_t *)state)[index] = words[0];
}

static void scan(void *copy, struct snapmod *s)
{
	static const uint32_t list[] = { COMPONENTS - 1, 0, 1, 2, 3, 4, 5, 6, 7, 8, 0 };
	const size_t count = ARRAY_SIZE(list), length = ARRAY_SIZE(out.words);
	struct snapmod_prepared *prepared;

	CALL(copy, scan, s, list, count, out.words);
	CALL(copy, scan_range, s, 0, COMPONENTS, out.words);
	CALL(copy, scan_words, s, list, count, out.words, length);
	CALL(copy, scan_range_words, s, 0, COMPONENTS, out.words, length);
	CALL(copy, scan_range_words, s, 1, COMPONENTS, out.words, length);
	CALL(copy, reduce, s, list, count, SNAPMOD_FN_MAX, out.words, length);
	CALL(copy, reduce_range, s, 0, COMPONENTS, SNAPMOD_FN_SUM, out.words, length);
	CALL(copy, fold, s, list, count, fold, out.words);
	CALL(copy, fold_range, s, 0, COMPONENTS, fold, out.words);
	CALL(copy, members, s, out.words, length);
	CALL(copy, reduce_members, s, SNAPMOD_FN_SUM, out.words);
	CALL(copy, scan_members, s, (struct snapmod_member *)out.words, COMPONENTS);
	/* A seat that is held would have the pid of one child or of another. */
	CALL(copy, seat_pid, s, COMPONENTS);

	prepared = FROM(copy, prepare)(s, list, count);
	answer(copy, "prepare", prepared ? 0 : -errno);
	/* The later ones use what the first has kept. */
	for (int i = 0; prepared && i < 3; i++)
		CALL(copy, scan_prepared, prepared, out.words, length);
	FROM(copy, unprepare)(prepared);
}

/* Each layout came with one of these calls. */
static bool opener_maps(uint32_t layout)
{
	if (layout > SNAPMOD_LAYOUT_V2)
		return FROM(opener, roster);
	return layout < SNAPMOD_LAYOUT_V2 || FROM(opener, open_writer);
}

static void inquire(void *copy, struct snapmod *s, const char *text)
{
	static const uint64_t histogram[MAX_WORDS] = { 10, 0, 1, 2, 3, 4 };
	struct snapmod_info info = info_of(copy, s);
	struct snapmod_metric metric = {};

	memcpy(out.words, &info.config, sizeof(info.config));
	answer(copy, "info", info.flags);
	answer(copy, "fd", ioctl(FROM(copy, fd)(s), SNAPMOD_IOC_INFO, &info));
	if (opener_maps(info.layout)) {
		CALL(copy, mapped, s);
		CALL(copy, prefault, s, 0, COMPONENTS);
	}
	CALL(copy, field, s, 0, out.text);
	CALL(copy, label, s, 0, out.text);
	CALL(copy, set_label, s, 0, text);
	CALL(copy, bounds, s, out.numbers, MAX_WORDS);
	CALL(copy, quantile, s, histogram, 0.5, &out.real);
	CALL(copy, round, s, 1.255, out.numbers);
	CALL(copy, series, s, (const char *[]){ "key", text, NULL }, 0, NULL);
	CALL(copy, list_series, s, 0, out.text, sizeof(out.text));
	CALL(copy, next_series, s, -1, out.text);
	CALL(copy, remove_series, s, (const char *[]){ "key", "none", NULL }, NULL);
	CALL(copy, describe, s, &metric, sizeof(metric));
	answer(copy, "describe's decimals", metric.decimals);
}

/* Every call that leaves the handle open. */
static void take_turn(void *copy, struct snapmod *s, int turn)
{
	uint32_t words = info_of(copy, s).config.words ?: 1;
	struct snapmod *writer;

	inquire(copy, s, (char []){ 'a' + turn, 0 });
	update(copy, s, words, 0, 40 * turn + 5);
	update(copy, s, words, COMPONENTS - 1, 300 + turn);
	update(copy, s, words, COMPONENTS, 1);
	scan(copy, s);
	if (FROM(copy, open_writer)) {
		writer = FROM(copy, open_writer)(s);
		answer(copy, "open_writer", writer ? 0 : -errno);
		FROM(copy, close)(writer);
	}
}

static struct snapmod *make(const struct subject *subject)
{
	static const int64_t bounds[] = { 10, 100, 1000 };
	const struct snapmod_config *config = &subject->config;

	if (subject->metric.type)
		return FROM(opener, declare)(&subject->metric, sizeof(subject->metric), NULL);
	if (config->kind == SNAPMOD_KIND_HISTOGRAM)
		return FROM(opener, create_histogram)(NAME, config, bounds, 3, 0600);
	if (config->words == 2)
		return FROM(opener, create_fields)(NAME, config, "packets,bytes", 0600);
	return FROM(opener, create)(NAME, config, 0600);
}

static struct snapmod *reopen(struct snapmod *made)
{
	switch (access_now) {
	case BY_NAME:
		return FROM(opener, open)(NAME, O_RDWR);
	case READ_ONLY:
		return FROM(opener, open)(NAME, O_RDONLY);
	case BY_DESCRIPTOR:
		return FROM(opener, open_fd)(FROM(opener, fd)(made));
	case WRITER:
		return FROM(opener, open_writer)(made);
	default:
		return made;
	}
}

/* Of objects, and of the memory that a forked child finds zeroed. */
static int count_mappings(void)
{
	FILE *file = fopen("/proc/self/smaps", "r");
	char line[256];
	int count = 0;

	require(file);
	while (fgets(line, sizeof(line), file))
		if (!strncmp(line, "VmFlags:", 8))
			count += strstr(line, " ms") || strstr(line, " wf");
	fclose(file);
	return count;
}

static void close_by_caller(struct snapmod *s)
{
	int fd = FROM(opener, fd)(s);

	FROM(caller, close)(s);
	answer(caller, "close", fcntl(fd, F_GETFD) < 0 ? 0 : -EEXIST);
}

static bool ends_well(pid_t child)
{
	int status;

	require(child > 0 && waitpid(child, &status, 0) == child);
	if (WIFSIGNALED(status))
		ksft_print_msg("%s\n", strsignal(WTERMSIG(status)));
	return !status;
}

/* A child must find that the rows are its parent's. */
static void take_turn_in_child(struct snapmod *s)
{
	pid_t child = fork();

	if (!child) {
		take_turn(caller, s, 3);
		close_by_caller(s);
		_exit(0);
	}
	require(ends_well(child));
	scan(caller, s);
}

static void share(const struct subject *subject)
{
	struct snapmod *made = make(subject), *s;

	shared->answers = 0;
	require(made);
	for (access_now = 0; access_now < ACCESSES; access_now++) {
		/* Release 0.1 has no writer handles, and cannot use one. */
		if (access_now == WRITER && !FROM(released, open_writer))
			continue;
		s = reopen(made);
		answer(opener, "open", s ? 0 : -errno);
		require(s || access_now == WRITER);
		if (!s)
			continue;
		take_turn(caller, s, 1);
		if (access_now == MADE || access_now == WRITER) {
			take_turn(opener, s, 2);
			take_turn_in_child(s);
		}
		if (s != made)
			close_by_caller(s);
	}
	/* A writer handle must have given its row back. */
	access_now = MADE;
	take_turn(opener, made, 4);
	close_by_caller(made);
	require(!FROM(today, remove)(NAME));
}

static void answers_as_the_control(const struct subject *subject)
{
	int mappings = count_mappings();

	is_control = true;
	share(subject);
	is_control = false;
	share(subject);
	require(count_mappings() == mappings);
}

/* A release that has no rosters sets and leaves by ioctl, and its close must end the seats. */
static void shares_a_roster(const struct subject *subject)
{
	struct snapmod *watcher = FROM(today, roster)(NAME, COMPONENTS, 0), *s;
	int mappings = count_mappings();
	uint64_t sum;

	s = FROM(opener, open)(NAME, O_RDWR);
	require(watcher && s);
	require(FROM(today, enter)(s, 1) == 0 && FROM(today, enter)(s, 2) == 1);
	require(!FROM(opener, set)(s, 0, 10) && !FROM(caller, set)(s, 1, 20));
	require(!FROM(today, reduce_members)(s, SNAPMOD_FN_SUM, &sum) && sum == 30);
	require(FROM(released, scan_range)(s, 0, 1, &sum) == -EOPNOTSUPP);
	require(FROM(released, add)(s, 0, 1, NULL) == -EOPNOTSUPP);
	require(!FROM(caller, leave)(s, 0) && FROM(caller, set)(s, 0, 1) == -ENOENT);
	FROM(caller, close)(s);
	require(FROM(today, seat_pid)(watcher, 1) == -ENOENT);
	require(count_mappings() == mappings);
}

/* A release that has no structs goes by ioctl, since it would follow a ticket with no bound. */
static void shares_structs(const struct subject *subject)
{
	uint64_t value[2] = {}, got[2];
	struct snapmod *watcher = FROM(today, structs)(NAME, sizeof(value), COMPONENTS, 0), *s;
	int mappings = count_mappings();

	s = FROM(opener, open)(NAME, O_RDWR);
	require(watcher && s);
	for (; *value < 10; ++*value) {
		require(!FROM(today, store)(s, 1, value, sizeof(value)));
		require(!FROM(released, scan_range_words)(s, 1, 1, got, 2) && *got == *value);
		require(!FROM(released, set_words)(s, 0, value, 2));
		require(!FROM(today, replace)(s, 0, got, value, sizeof(value)));
		require(!FROM(today, load)(s, 0, got, sizeof(got)) && *got == *value);
	}
	FROM(caller, close)(s);
	require(count_mappings() == mappings);
}

struct adder {
	void *copy;
	struct snapmod *s;
	uint32_t index;
	uint64_t adds;
	bool stop;
	pthread_t thread;
};

static void *keep_adding(void *argument)
{
	static const struct snapmod_pair pairs[] = { { 0, 1 }, { 1, 1 } };
	struct adder *adder = argument;

	for (; !load(adder->stop); adder->adds++)
		require(!FROM(adder->copy, add_pairs)(adder->s, adder->index, pairs, 2));
	return NULL;
}

/*
 * Some of a handle matters only beside a scan: where the marks are that ask a writer for help, and
 * where epochs saves a share. Only the caller adds to the component that the kernel scans.
 */
static void adds_beside_scans(const struct subject *subject)
{
	struct snapmod *s = make(subject);
	struct adder adders[] = { { caller, s, 0 }, { opener, s, 1 } };
	uint64_t view[2][2], last[2][2] = {}, seen[2];
	struct snapmod_scan_args args = {
		.values = (uintptr_t)seen,
		.count = 1,
		.length = 2,
		.flags = SNAPMOD_SCAN_RANGE | SNAPMOD_SCAN_CONTENDED,
	};
	bool wants_help;
	int moves = 0;

	require(s);
	wants_help = info_of(opener, s).layout == SNAPMOD_LAYOUT_V1;
	for (int i = 0; i < 2; i++)
		require(!pthread_create(&adders[i].thread, NULL, keep_adding, &adders[i]));
	while (moves < 20 || (wants_help && !info_of(opener, s).stats.helps)) {
		require(!ioctl(FROM(opener, fd)(s), SNAPMOD_IOC_SCAN, &args));
		require(!FROM(caller, scan_range_words)(s, 0, 2, *view, 4));
		require(seen[0] == seen[1] && view[0][0] == view[0][1] && view[1][0] == view[1][1]);
		require(last[0][0] <= seen[0] && seen[0] <= view[0][0] && last[1][0] <= view[1][0]);
		if (view[0][0] > last[0][0] && view[1][0] > last[1][0]) {
			memcpy(last, view, sizeof(last));
			moves++;
		}
	}
	for (int i = 0; i < 2; i++) {
		store(adders[i].stop, true);
		pthread_join(adders[i].thread, NULL);
	}
	require(!FROM(opener, scan_range_words)(s, 0, 2, *view, 4));
	require(view[0][0] == adders[0].adds && view[1][0] == adders[1].adds);
}

static void run(void (*test)(const struct subject *), const struct subject *subject,
		const char *group, const char *name)
{
	pid_t child = fork();

	if (!child) {
		alarm(PATIENCE);
		test(subject);
		_exit(0);
	}
	ksft_test_result(ends_well(child), "%s opens: %s: %s\n",
			 opener == today ? "today's copy" : "the release", group, name);
	FROM(today, remove)(NAME);
}

static void share_objects_of(const struct snapmod_algorithm_info *algorithm)
{
	/* Epochs has code of its own for one, two and four words. */
	static const struct {
		const char *name;
		uint32_t kind, words;
	} shapes[] = {
		{ "registers", SNAPMOD_KIND_REGISTER },
		{ "an active set", SNAPMOD_KIND_ACTIVE_SET },
		{ "records of 1", SNAPMOD_KIND_RECORD, 1 },
		{ "records of 2", SNAPMOD_KIND_RECORD, 2 },
		{ "records of 3", SNAPMOD_KIND_RECORD, 3 },
		{ "records of 4", SNAPMOD_KIND_RECORD, 4 },
		{ "counters of 1", SNAPMOD_KIND_COUNTER, 1 },
		{ "counters of 2", SNAPMOD_KIND_COUNTER, 2 },
		{ "counters of 3", SNAPMOD_KIND_COUNTER, 3 },
		{ "histograms", SNAPMOD_KIND_HISTOGRAM },
	};

	for (size_t i = 0; i < ARRAY_SIZE(shapes); i++) {
		struct subject subject = { { shapes[i].kind, COMPONENTS, shapes[i].words } };
		uint32_t kind = shapes[i].kind, features = algorithm->features;
		bool has_it = features & SNAPMOD_FEAT_WIDE_KINDS;

		if (kind == SNAPMOD_KIND_REGISTER)
			has_it = !(features & SNAPMOD_FEAT_ACTIVE_SET);
		if (kind == SNAPMOD_KIND_ACTIVE_SET)
			has_it = features & SNAPMOD_FEAT_ACTIVE_SET;
		if (!has_it && !(features & SNAPMOD_FEAT_EVERY_KIND))
			continue;
		strcpy(subject.config.algorithm, algorithm->name);
		run(answers_as_the_control, &subject, algorithm->name, shapes[i].name);
		if (kind == SNAPMOD_KIND_COUNTER && shapes[i].words == 2)
			run(adds_beside_scans, &subject, algorithm->name, "adds beside scans");
	}
}

static void share_metric(const char *name, uint32_t type, const char *fields, const char *bounds)
{
	struct subject subject = {
		.metric = { NAME, type, .series = COMPONENTS, .decimals = 2, .keys = "key" },
	};

	strcpy(subject.metric.fields, fields);
	strcpy(subject.metric.bounds, bounds);
	run(answers_as_the_control, &subject, "a metric", name);
}

static void share_everything(void *first, void *second)
{
	struct snapmod_algorithm_info algorithm;

	opener = first;
	caller = second;
	for (int i = 0; !FROM(today, algorithm_with)(i, SNAPMOD_ALL_ALGORITHMS, &algorithm); i++)
		share_objects_of(&algorithm);
	run(shares_a_roster, NULL, "default", "a roster");
	run(shares_structs, NULL, "default", "structs");
	if (!FROM(opener, declare))
		return;
	share_metric("a counter", SNAPMOD_COUNTER, "", "");
	share_metric("a counter with fields", SNAPMOD_COUNTER, "packets,bytes", "");
	share_metric("a gauge", SNAPMOD_GAUGE, "", "");
	share_metric("a gauge with fields", SNAPMOD_GAUGE, "low,high", "");
	share_metric("a histogram", SNAPMOD_HISTOGRAM, "", "0.1,1,10");
}

/* Equal errors would show nothing. A call that the release lacks may suit none of its handles. */
static bool made_every_call(void)
{
	bool all = true;
	char name[64];

	for (size_t i = 0; i < ARRAY_SIZE(handle_calls); i++) {
		snprintf(name, sizeof(name), "snapmod_%s", handle_calls[i]);
		if (dlsym(released, name) ? shared->worked[i] : shared->made[i])
			continue;
		ksft_print_msg("%s() %s\n", name,
			       shared->made[i] ? "never worked" : "needs a CALL() in " __FILE__);
		all = false;
	}
	return all;
}

/* The released snapmodctl knows no services. It must print no name with a dot, and none twice. */
static bool old_export_is_sound(void)
{
	static const struct snapmod_metric metrics[] = {
		{ NAME, SNAPMOD_GAUGE, .service = "a" }, { NAME, SNAPMOD_GAUGE, .service = "b" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(metrics); i++)
		FROM(today, close)(FROM(today, declare)(&metrics[i], sizeof(*metrics), NULL));
	return !system("! snapmodctl --help | grep -e --service") &&
	       !system("snapmodctl export a." NAME " b." NAME " >/tmp/a; grep -q ' 0$' /tmp/a") &&
	       !system("snapmodctl rm a." NAME " && snapmodctl rm b." NAME) &&
	       !system("! grep -E '^(# [A-Z]+ )?[^ {]*[.]' /tmp/a") &&
	       !system("! sort /tmp/a | uniq -d | grep .");
}

/* Neither its library nor its command knows numbers. They may fail, but must get nothing wrong. */
static void keeps_series_apart(const struct subject *subject)
{
	static const char * const old[] = { "key", "old", NULL };
	static const char * const new[] = { "key", "new", NULL };
	const struct snapmod_metric *metric = &subject->metric;
	struct snapmod *made = FROM(today, declare)(metric, sizeof(*metric), NULL);
	struct snapmod *s = FROM(opener, open)(NAME, O_RDWR);
	uint32_t stale = FROM(today, series)(made, old, 0, NULL), number;
	uint64_t value;

	require(s && !FROM(released, add)(s, stale, 111, NULL));
	require(!FROM(today, remove_series)(made, old, NULL));
	number = FROM(today, series)(made, new, 0, NULL);
	require(FROM(released, add)(s, stale, 222, NULL) == -ESTALE);
	require(FROM(released, add)(s, 0, 333, NULL) == -ENOENT);
	require(FROM(released, scan_range)(s, 0, 1, &value) < 0);
	require(!FROM(released, add)(s, number, 1, NULL) && !FROM(today, add)(s, number, 6, NULL));
	require(!FROM(today, scan)(s, &number, 1, &value) && value == 7);
	require(!system("{ for c in export scan 'watch --count 1'; do snapmodctl $c " NAME "; done;"
			"snapmodctl export; snapmodctl scan " NAME " 0;"
			"snapmodctl reduce " NAME " sum; } 2>/dev/null | { ! grep '[0-9]'; }"));
	FROM(caller, close)(s);
}

static void share_removable(const char *name, uint32_t type, uint32_t flags)
{
	struct subject subject = {
		.metric = { NAME, type, flags | SNAPMOD_REMOVABLE, 1, .keys = "key" },
	};

	for (int turn = 0; turn < 2; turn++) {
		opener = turn ? today : released;
		caller = turn ? released : today;
		run(keeps_series_apart, &subject, "a removable metric", name);
	}
}

static void *load_copy(const char *path)
{
	void *copy = dlopen(path, RTLD_NOW | RTLD_LOCAL);

	if (!copy)
		ksft_exit_fail_msg("%s\n", dlerror());
	return copy;
}

int main(void)
{
	ksft_print_header();
	released = load_copy("./libsnapmod-released.so");
	today = load_copy("./libsnapmod.so.1");
	require(FROM(released, close) != FROM(today, close));
	require(!system("insmod $SNAPMOD_MODULES/snapmod_classic.ko"));
	shared = mmap(NULL, sizeof(*shared), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1,
		      0);
	require(shared != MAP_FAILED);

	share_everything(released, today);
	share_everything(today, released);
	share_removable("a counter", SNAPMOD_COUNTER, 0);
	share_removable("a per-CPU counter", SNAPMOD_COUNTER, SNAPMOD_PERCPU);
	share_removable("a gauge", SNAPMOD_GAUGE, 0);
	ksft_test_result(made_every_call(), "every call was made on the other copy's handle\n");
	ksft_test_result(old_export_is_sound(), "the released export survives services\n");
	/* The module says which algorithms there are, so the plan comes last. */
	ksft_set_plan(ksft_test_num());
	ksft_finished();
}
