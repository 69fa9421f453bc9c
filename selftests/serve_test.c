// SPDX-License-Identifier: GPL-2.0 OR MIT
/* snapmod_export(), as a program that serves its metrics calls it. */
#include <search.h>
#include <sys/stat.h>

#include "common.h"

#define NAME	"selftest_serve"
#define NOBODY	65534
#define THREADS	4

#define LIST(...)	((const char *[]){ __VA_ARGS__, NULL })
#define DECLARE(...)	declare(&(struct snapmod_metric){ __VA_ARGS__ })
#define EXPORT(...)	export((struct snapmod_export_options){ __VA_ARGS__ })
#define NO_HELP		" No description was given.\n"

/* What this thread's last export gave, and its last warning. */
static __thread struct {
	char *text;
	int err;
	int warnings, warned_of;
	char name[128], message[512];
} got;

static void note(void *state, const char *name, int err, const char *message)
{
	++*(int *)state;
	got.warned_of = err;
	snprintf(got.name, sizeof(got.name), "%s", name);
	snprintf(got.message, sizeof(got.message), "%s", message);
}

/* Returns "failed" if it did. */
static const char *export(struct snapmod_export_options options)
{
	free(got.text);
	memset(&got, 0, sizeof(got));
	options.warn = note;
	options.state = &got.warnings;
	errno = 0;
	got.text = snapmod_export(&options, sizeof(options));
	got.err = errno;
	return got.text ?: "failed";
}

#define EXPECT_WARNING(err, object, words) do {		\
	EXPECT_EQ(1, got.warnings);			\
	EXPECT_EQ(-(err), got.warned_of);		\
	EXPECT_STREQ(object, got.name);			\
	EXPECT_NE(NULL, strstr(got.message, words))	\
		TH_LOG("it said: %s", got.message);	\
} while (0)

static struct snapmod *declare(const struct snapmod_metric *metric)
{
	return must(snapmod_declare(metric, sizeof(*metric), NULL));
}

FIXTURE(serve) {};
FIXTURE_SETUP(serve) {}

FIXTURE_TEARDOWN(serve)
{
	char name[SNAPMOD_NAME_SIZE];

	for (uint64_t cursor = 0; !snapmod_list(&cursor, name);)
		if (strstr(name, NAME))
			snapmod_remove(name);
}

TEST_F(serve, writes_both_formats)
{
	struct snapmod *s = DECLARE(NAME, SNAPMOD_COUNTER, .decimals = 1, .unit = "seconds",
				    .keys = "path", .description = "A \"b\".");

	EXPECT_STREQ("", EXPORT(.names = LIST(NAME)));
	must_work(snapmod_add(s, snapmod_series(s, LIST("path", "\"\n"), 0, NULL), 25, NULL));
	EXPECT_STREQ("# HELP " NAME "_seconds_total A \"b\".\n"
		     "# TYPE " NAME "_seconds_total counter\n"
		     NAME "_seconds_total{path=\"\\\"\\n\"} 2.5\n",
		     EXPORT(.names = LIST(NAME, NAME)));
	EXPECT_STREQ("# HELP " NAME "_seconds A \\\"b\\\".\n"
		     "# TYPE " NAME "_seconds counter\n"
		     "# UNIT " NAME "_seconds seconds\n"
		     NAME "_seconds_total{path=\"\\\"\\n\"} 2.5\n# EOF\n",
		     EXPORT(.names = LIST(NAME), .flags = SNAPMOD_EXPORT_OPENMETRICS));
	EXPECT_EQ(0, got.warnings);
	EXPECT_EQ(0, got.err);
	EXPECT_STREQ("", EXPORT(.names = LIST(NULL)));
}

TEST_F(serve, takes_only_metrics_unless_asked)
{
	const char *text;

	DECLARE(NAME, SNAPMOD_GAUGE);
	must(registers(NAME "-plain", 1, 0600));
	text = must(snapmod_export(NULL, 0));
	EXPECT_NE(NULL, strstr(text, "\n" NAME " 0\n"));
	EXPECT_EQ(NULL, strstr(text, "-plain"));
	EXPECT_NE(NULL, strstr(EXPORT(.flags = SNAPMOD_EXPORT_PLAIN),
			       "\nsnapmod_value{object=\"" NAME "-plain\",component=\"0\"} 0\n"));
}

TEST_F(serve, fails_for_a_name_that_it_cannot_take)
{
	const struct {
		const char *name, *words;
		int err;
	} cases[] = {
		{ NAME "_missing", "cannot read '" NAME "_missing': No such", ENOENT },
		{ "bad\nname", "cannot read 'bad\\x0aname'", EINVAL },
		{ NAME "-plain", "was not declared as a metric", EOPNOTSUPP },
		{ NAME "-set", "is an active set", ENODATA },
	};

	DECLARE(NAME, SNAPMOD_GAUGE);
	must(registers(NAME "-plain", 1, 0600));
	must(snapmod_create(NAME "-set", &(struct snapmod_config){ SNAPMOD_KIND_ACTIVE_SET, 1 },
			    0600));
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		EXPECT_STREQ("failed", EXPORT(.names = LIST(NAME, cases[i].name)));
		EXPECT_EQ(cases[i].err, got.err);
		EXPECT_WARNING(cases[i].err, cases[i].name, cases[i].words);
	}
}

TEST_F(serve, leaves_out_a_bad_object_and_says_so)
{
	const char *sound = "# HELP " NAME "_count" NO_HELP "# TYPE " NAME "_count gauge\n"
			    NAME "_count 0\n";
	struct snapmod_change count_alone = { .op = SNAPMOD_CHANGE_ADD, .value = 1 };
	struct snapmod *s;

	DECLARE(NAME "_count", SNAPMOD_GAUGE);
	DECLARE(NAME, SNAPMOD_HISTOGRAM, .bounds = "1");
	EXPECT_STREQ(sound, EXPORT(.names = LIST(NAME, NAME "_count")));
	EXPECT_WARNING(EEXIST, NAME, "since '" NAME "_count' has the name");
	EXPECT_STREQ(sound, EXPORT(.names = LIST(NAME, NAME "_count"), .max_series = 3));
	EXPECT_WARNING(E2BIG, NAME, "has 4 series, and max_series is 3");
	EXPECT_EQ(0, got.err);

	s = DECLARE(NAME "_damaged", SNAPMOD_HISTOGRAM, .bounds = "1");
	must_work(snapmod_batch(s, &count_alone, 1));
	EXPECT_STREQ(sound, EXPORT(.names = LIST(NAME "_damaged", NAME "_count")));
	EXPECT_WARNING(EDOM, NAME "_damaged", "is damaged in component 0");
}

#define SHOP	"selftest-shop"
#define MAIL	"selftest-mail"
#define OF(service)	"{service=\"" service "\"}"

TEST_F(serve, keeps_services_apart)
{
	struct snapmod *shop = DECLARE(NAME, SNAPMOD_COUNTER, .fields = "a,b", .service = SHOP);
	struct snapmod *mail = DECLARE(NAME "_a_total", SNAPMOD_COUNTER, .keys = "k",
				       .description = "Later.", .service = MAIL);

	DECLARE(NAME "_b", SNAPMOD_COUNTER);
	DECLARE(NAME "_b", SNAPMOD_COUNTER, .keys = "none", .service = SHOP "2");
	must(registers(SHOP "." NAME "-plain", 1, 0600));
	must_work(snapmod_add_words(shop, 0, (int64_t[]){ 1, 2 }, 2));
	must_work(snapmod_add(mail, snapmod_series(mail, LIST("k", "v"), 0, NULL), 3, NULL));

	EXPECT_STREQ("# HELP " NAME "_a_total Later.\n# TYPE " NAME "_a_total counter\n"
		     NAME "_a_total{k=\"v\"} 3\n", EXPORT(.service = MAIL));
	EXPECT_STREQ("# HELP " NAME "_a_total" NO_HELP "# TYPE " NAME "_a_total counter\n"
		     NAME "_a_total 1\n"
		     "# HELP " NAME "_b_total" NO_HELP "# TYPE " NAME "_b_total counter\n"
		     NAME "_b_total 2\n", EXPORT(.service = SHOP, .flags = SNAPMOD_EXPORT_PLAIN));
	EXPECT_EQ(0, got.warnings);
	EXPECT_NE(NULL, strstr(EXPORT(),
			       "# HELP " NAME "_a_total" NO_HELP "# TYPE " NAME "_a_total counter\n"
			       NAME "_a_total" OF(SHOP) " 1\n"
			       NAME "_a_total{service=\"" MAIL "\",k=\"v\"} 3\n"
			       "# HELP " NAME "_b_total" NO_HELP "# TYPE " NAME "_b_total counter\n"
			       NAME "_b_total" OF(SHOP) " 2\n" NAME "_b_total 0\n"));

	EXPECT_STREQ("", EXPORT(.service = "selftest"));
	EXPECT_STREQ("failed", EXPORT(.service = MAIL, .names = LIST(SHOP "." NAME)));
	EXPECT_WARNING(ENODATA, SHOP "." NAME, "not a metric of that service");
	EXPECT_STREQ("failed", EXPORT(.service = ""));
	EXPECT_WARNING(EINVAL, "", "'' is not a valid service");
}

TEST_F(serve, leaves_out_a_family_that_disagrees)
{
	static const struct snapmod_metric losers[] = {
		{ NAME "_total", SNAPMOD_GAUGE, .service = MAIL },
		{ NAME "_total", SNAPMOD_COUNTER, .service = SHOP },
		{ NAME "_total", SNAPMOD_COUNTER, .service = SHOP "2" },
		{ NAME, SNAPMOD_COUNTER, .keys = "a,service" },
		{ NAME "_h", SNAPMOD_GAUGE, .service = MAIL },
		{ NAME "_h_sum", SNAPMOD_HISTOGRAM, .bounds = "1", .service = MAIL },
	};
	const char **names = LIST(SHOP "." NAME, SHOP "2." NAME, SHOP "." NAME "_h", NULL);
	const char *winners;

	DECLARE(NAME, SNAPMOD_COUNTER, .service = SHOP);
	DECLARE(NAME, SNAPMOD_COUNTER, .service = SHOP "2");
	DECLARE(NAME "_h", SNAPMOD_HISTOGRAM, .bounds = "1", .service = SHOP);
	winners = must(strdup(EXPORT(.names = names)));
	ASSERT_EQ(0, got.warnings);
	for (size_t i = 0; i < ARRAY_SIZE(losers); i++) {
		struct snapmod_info info = info_of(declare(&losers[i]));

		names[3] = info.name;
		EXPECT_STREQ(winners, EXPORT(.names = names));
		EXPECT_WARNING(EEXIST, info.name, "is left out");
	}
	/* Its own service's export has no clash. */
	EXPECT_NE(NULL, strstr(EXPORT(.service = MAIL), NAME "_total gauge\n"));
	EXPECT_EQ(0, got.warnings);
}

TEST_F(serve, checks_its_options)
{
	struct {
		struct snapmod_export_options options;
		char later[8];
	} grown = { { .names = LIST(NULL) } };

	EXPECT_STREQ("failed", EXPORT(.flags = 1U << 31));
	EXPECT_WARNING(EINVAL, "", "unknown flag");
	EXPECT_EQ(NULL, snapmod_export(&grown.options, sizeof(void *)));
	EXPECT_EQ(EINVAL, errno);
	EXPECT_NE(NULL, snapmod_export(&grown.options, sizeof(grown)));
	grown.later[7] = 1;
	EXPECT_EQ(NULL, snapmod_export(&grown.options, sizeof(grown)));
	EXPECT_EQ(E2BIG, errno);
}

/* The Makefile sends the library's allocations here, to be counted and to fail. */
static __thread long blocks, until_failure;

__typeof__(malloc) __real_malloc;
__typeof__(calloc) __real_calloc;
__typeof__(reallocarray) __real_reallocarray;
__typeof__(strdup) __real_strdup;
__typeof__(tsearch) __real_tsearch;
__typeof__(free) __real_free;

static bool fails(void)
{
	if (!until_failure || --until_failure)
		return false;
	errno = ENOMEM;
	return true;
}

static void *counted(void *block)
{
	blocks += !!block;
	return block;
}

void *__wrap_malloc(size_t size)
{
	return fails() ? NULL : counted(__real_malloc(size));
}

void *__wrap_calloc(size_t count, size_t size)
{
	return fails() ? NULL : counted(__real_calloc(count, size));
}

void *__wrap_reallocarray(void *old, size_t count, size_t size)
{
	void *block = fails() ? NULL : __real_reallocarray(old, count, size);

	return old ? block : counted(block);
}

char *__wrap_strdup(const char *text)
{
	return fails() ? NULL : counted(__real_strdup(text));
}

void *__wrap_tsearch(const void *key, void **root, int (*compare)(const void *, const void *))
{
	return fails() ? NULL : __real_tsearch(key, root, compare);
}

void __wrap_free(void *block)
{
	blocks -= !!block;
	__real_free(block);
}

static int lowest_free_descriptor(void)
{
	int fd = dup(STDOUT_FILENO);

	close(fd);
	return fd;
}

TEST_F(serve, fails_cleanly_at_each_allocation)
{
	struct snapmod_export_options options = {
		.names = LIST(NAME, NAME "_too", NAME "-plain", NAME "-roster"),
		.flags = SNAPMOD_EXPORT_PLAIN,
	};
	struct snapmod *s = DECLARE(NAME, SNAPMOD_HISTOGRAM, .keys = "a", .bounds = "1");
	long before, left = 0, failures = 0;
	const char *whole;
	int fd;

	must_work(snapmod_series(s, LIST("a", "b"), 0, NULL));
	DECLARE(NAME "_too", SNAPMOD_COUNTER, .fields = "a,b");
	must(registers(NAME "-plain", 2, 0600));
	must_work(snapmod_enter(must(snapmod_roster(NAME "-roster", 2, 0)), 1));
	whole = must(snapmod_export(&options, sizeof(options)));
	before = blocks;
	fd = lowest_free_descriptor();
	for (long n = 1; !left; n++) {
		until_failure = n;
		export(options);
		left = until_failure;
		until_failure = 0;
		failures += !got.text;
		/* A handle that cannot be mapped still works. */
		ASSERT_STREQ(whole, got.text ?: whole);
		ASSERT_EQ(got.text ? 0 : ENOMEM, got.err);
		ASSERT_EQ(-got.err, got.warned_of);
		ASSERT_EQ(before + !!got.text, blocks);
		ASSERT_EQ(fd, lowest_free_descriptor());
	}
	EXPECT_GT(failures, 30);
}

static void reach_cancellation_point(void *state, const char *name, int err, const char *message)
{
	pthread_cancel(pthread_self());
	pthread_testcancel();
}

static void *export_while_cancelled(void *returned)
{
	struct snapmod_export_options options = {
		.names = LIST(NAME), .warn = reach_cancellation_point
	};

	*(bool *)returned = !snapmod_export(&options, sizeof(options));
	pthread_testcancel();
	return NULL;
}

TEST(a_thread_is_not_cancelled_in_a_warning)
{
	bool returned = false;
	pthread_t thread;
	void *result;

	ASSERT_EQ(0, pthread_create(&thread, NULL, export_while_cancelled, &returned));
	ASSERT_EQ(0, pthread_join(thread, &result));
	EXPECT_EQ(PTHREAD_CANCELED, result);
	EXPECT_TRUE(returned);
}

static int exporting, overlaps, spoiled;

static bool have_raced(void)
{
	return load(overlaps) >= 50 || load(spoiled);
}

/* Each thread has a metric of its own, and so knows its text. All are warned of one more. */
static void *add_and_export(void *number)
{
	struct snapmod_metric metric = { .type = SNAPMOD_COUNTER, .keys = "thread" };
	char line[128], key[16];
	struct snapmod *s;

	sprintf(metric.name, NAME "_%ld", (long)number);
	sprintf(key, "%ld", (long)number);
	s = declare(&metric);
	must_work(snapmod_series(s, LIST("thread", key), 0, NULL));
	for (int count = 1; !have_raced(); count++) {
		must_work(snapmod_add(s, 0, 1, NULL));
		sprintf(line, "counter\n%s_total{thread=\"%s\"} %d\n", metric.name, key, count);
		bump(overlaps, !!bump(exporting, 1));
		EXPORT(.names = LIST(metric.name, NAME), .max_series = 1);
		bump(exporting, -1);
		bump(spoiled, !got.text || !strstr(got.text, line) || got.warnings != 1);
	}
	return NULL;
}

TEST_F_TIMEOUT(serve, from_several_threads, PATIENCE)
{
	pthread_t threads[THREADS];

	DECLARE(NAME, SNAPMOD_COUNTER, .fields = "a,b");
	for (long i = 0; i < THREADS; i++)
		ASSERT_EQ(0, pthread_create(&threads[i], NULL, add_and_export, (void *)i));
	for (int i = 0; i < THREADS; i++)
		pthread_join(threads[i], NULL);
	EXPECT_EQ(0, spoiled);
}

static struct snapmod *inherited;

static void work_as_nobody(long unused)
{
	if (seteuid(NOBODY) || snapmod_add(inherited, 0, 1, NULL))
		_exit(1);
	if (!strstr(EXPORT(), NAME "_total 2\n") || strstr(got.text, "_secret"))
		_exit(2);
	if (got.warned_of || !strstr(got.message, "that you may not read"))
		_exit(3);
}

TEST_F(serve, from_a_worker_that_dropped_root)
{
	struct stat device;

	if (ON_LOCAL)
		SKIP(return, NEEDS_FORK);
	if (geteuid())
		SKIP(return, "needs root");
	ASSERT_EQ(0, stat(SNAPMOD_DEVICE, &device));
	inherited = DECLARE(NAME, SNAPMOD_COUNTER, .mode = 0644);
	DECLARE(NAME "_secret", SNAPMOD_GAUGE);
	must_work(snapmod_add(inherited, 0, 1, NULL));
	ASSERT_EQ(0, setegid(device.st_gid));
	EXPECT_EQ(0, status_of(spawn(work_as_nobody, 0)));
}

int main(int argc, char **argv)
{
	return run_if_loaded(argc, argv);
}
