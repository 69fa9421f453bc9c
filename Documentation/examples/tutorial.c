// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The program of tutorial.rst: a torn read, a snapshot, a batch and a metric. */
#include <err.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <snapmod.h>

#define AUDITS 100000

static struct snapmod *accounts;
static atomic_bool paying;

static int check(int result)
{
	if (result < 0)
		errx(1, "%s", strerror(-result));
	return result;
}

static void open_accounts(void)
{
	struct snapmod_config config = {
		.kind = SNAPMOD_KIND_COUNTER,
		.components = 2,
		.algorithm = SNAPMOD_EPOCHS,
	};

	accounts = snapmod_create(NULL, &config, 0);
	if (!accounts)
		err(1, "cannot create the accounts");
}

static void pay_by_two_adds(void)
{
	check(snapmod_add(accounts, 0, -1, NULL));
	check(snapmod_add(accounts, 1, 1, NULL));
}

static int64_t total_by_two_reads(void)
{
	uint64_t payer, payee;

	check(snapmod_scan_range(accounts, 0, 1, &payer));
	check(snapmod_scan_range(accounts, 1, 1, &payee));
	return payer + payee;
}

static int64_t total_by_one_scan(void)
{
	uint64_t view[2];

	check(snapmod_scan_range(accounts, 0, 2, view));
	return view[0] + view[1];
}

static void pay_by_one_batch(void)
{
	struct snapmod_change changes[] = {
		{ .index = 0, .op = SNAPMOD_CHANGE_ADD, .value = (uint64_t)-1 },
		{ .index = 1, .op = SNAPMOD_CHANGE_ADD, .value = 1 },
	};

	check(snapmod_batch(accounts, changes, 2));
}

static void measure_requests(void)
{
	static const struct snapmod_metric metric = {
		.name = "tutorial_seconds",
		.type = SNAPMOD_HISTOGRAM,
		.decimals = 6,	/* values are rounded to microseconds */
		.keys = "method",
		.bounds = "0.1,1",
	};
	/* A count, a sum, and one bucket more than there are bounds. */
	uint64_t words[SNAPMOD_HISTOGRAM_BUCKETS + 3];
	const char * const keys[] = { "method", "GET", NULL };
	char why[SNAPMOD_WHY_SIZE];
	struct snapmod *latency = snapmod_declare(&metric, sizeof(metric), why);
	double median;
	int get;

	if (!latency)
		errx(1, "%s", why);
	get = snapmod_series(latency, keys, 0, why);
	if (get < 0)
		errx(1, "%s", why);
	check(snapmod_observe_double(latency, get, 0.25));
	check(snapmod_observe_double(latency, get, 0.5));

	check(snapmod_scan_range_words(latency, get, 1, words, SNAPMOD_HISTOGRAM_BUCKETS + 3));
	check(snapmod_quantile(latency, words, 0.5, &median));
	printf("%d requests, median about %g s\n", (int)words[SNAPMOD_HISTOGRAM_COUNT], median);
	snapmod_close(latency);
}

struct trial {
	const char *name;
	void (*pay)(void);
	int64_t (*total)(void);
};

static void *keep_paying(void *argument)
{
	const struct trial *trial = (const struct trial *)argument;

	paying = true;
	while (paying)
		trial->pay();
	return NULL;
}

static void audit(struct trial trial)
{
	long long worst = 0;
	pthread_t payer;

	open_accounts();
	check(-pthread_create(&payer, NULL, keep_paying, &trial));
	while (!paying)
		;
	for (int i = 0; i < AUDITS; i++) {
		long long error = llabs(trial.total());

		if (error > worst)
			worst = error;
	}
	paying = false;
	pthread_join(payer, NULL);
	snapmod_close(accounts);
	printf("%s: the total was off by up to %lld\n", trial.name, worst);
}

int main(void)
{
	static const struct trial trials[] = {
		{ "two adds, two reads", pay_by_two_adds, total_by_two_reads },
		{ "two adds, one scan", pay_by_two_adds, total_by_one_scan },
		{ "one batch, one scan", pay_by_one_batch, total_by_one_scan },
	};

	for (size_t i = 0; i < sizeof(trials) / sizeof(*trials); i++)
		audit(trials[i]);
	measure_requests();
	return 0;
}
