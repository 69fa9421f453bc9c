// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Usage: messages [early]
 *
 * Writers store messages in plain memory, and count them in an object. Readers load those that a
 * scan has counted. With "early", a writer counts each message before it stores it: a real race.
 */
#include <err.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <snapmod.h>

#include "../halves.h"

#define WRITERS		2
#define READERS		3
#define MESSAGES	300
/* Few enough for a prepared scan to keep its view. */
#define SHORT		16
/* Enough for writers to spoil the rounds of a scan. */
#define LONG		600

static struct snapmod_config config;
static struct snapmod *s;
static int messages[WRITERS][MESSAGES];
static bool early, done;
static int writers;

static void check(int result)
{
	if (result < 0)
		errx(1, "kind %u of %s: %s", config.kind, config.algorithm, strerror(-result));
}

static void count(struct snapmod *handle, uint32_t index, uint64_t total)
{
	if (config.kind == SNAPMOD_KIND_HISTOGRAM)
		check(snapmod_observe(handle, index, 1));
	else if (config.kind == SNAPMOD_KIND_COUNTER)
		check(snapmod_add(handle, index, 1, NULL));
	else
		check(snapmod_set(handle, index, total));
}

static void *write_messages(void *number)
{
	struct snapmod *own = number ? NULL : snapmod_open_writer(s), *handle = own ?: s;
	long index = (long)number;

	keep_to_half(getpid(), index);
	for (int i = 0; i < MESSAGES; i++) {
		if (early)
			count(handle, index, i + 1);
		messages[index][i] = i + 1;
		if (!early)
			count(handle, index, i + 1);
	}
	/* These spoil scans. */
	while (!__atomic_load_n(&done, __ATOMIC_RELAXED))
		count(handle, WRITERS + index, 1);
	snapmod_close(own);
	return NULL;
}

static bool has_asked_for_help(void)
{
	struct snapmod_info info;

	check(snapmod_info(s, &info, sizeof(info)));
	return config.processes || info.stats.requests;
}

/* The first reader has a prepared scan. */
static void *read_messages(void *number)
{
	uint32_t indices[SHORT] = { 0, 1 };
	struct snapmod_prepared *prepared = snapmod_prepare(s, indices, SHORT);
	uint64_t view[4 * LONG], read[WRITERS] = {};
	int left = writers * MESSAGES;

	keep_to_half(getpid(), (long)number);
	while (left || (number && !has_asked_for_help())) {
		check(number ? snapmod_scan_range_words(s, 0, config.components, view, 4 * LONG) :
			       snapmod_scan_prepared(prepared, view, 4 * LONG));
		for (int w = 0; w < writers; w++)
			for (; read[w] < view[w * config.words]; read[w]++, left--)
				if (messages[w][read[w]] != read[w] + 1 && !early)
					errx(1, "a message is missing");
	}
	snapmod_unprepare(prepared);
	return NULL;
}

static void run(uint32_t kind, const char *algorithm, uint32_t components, int writer_count)
{
	pthread_t threads[READERS + WRITERS];
	struct snapmod_info info;
	int64_t bound = 1;

	config = (struct snapmod_config){ kind, components };
	strcpy(config.algorithm, algorithm);
	s = kind == SNAPMOD_KIND_HISTOGRAM ? snapmod_create_histogram(NULL, &config, &bound, 1, 0) :
					     snapmod_create(NULL, &config, 0);
	if (!s)
		err(1, "kind %u of %s", kind, algorithm);
	check(snapmod_info(s, &info, sizeof(info)));
	config = info.config;
	writers = writer_count;
	done = false;
	memset(messages, 0, sizeof(messages));

	for (long i = 0; i < READERS; i++)
		check(-pthread_create(&threads[i], NULL, read_messages, (void *)i));
	for (long i = 0; i < writers; i++)
		check(-pthread_create(&threads[READERS + i], NULL, write_messages, (void *)i));
	for (int i = 0; i < READERS + writers; i++) {
		__atomic_store_n(&done, i >= READERS, __ATOMIC_RELAXED);
		pthread_join(threads[i], NULL);
	}
	snapmod_close(s);
}

/* Each thread opens, uses and removes one metric, which the others have open too. */
static void *come_and_go(void *unused)
{
	struct snapmod_metric metric = { "messages", SNAPMOD_COUNTER, .keys = "n", .series = 16 };
	char text[SNAPMOD_VALUES_SIZE];

	for (int i = 0; i < MESSAGES; i++) {
		struct snapmod *first = snapmod_declare(&metric, sizeof(metric), text);
		struct snapmod *second = first ? snapmod_open_fd(snapmod_fd(first)) : NULL;
		const char * const keys[] = { "n", i % 2 ? "odd" : "even", NULL };
		uint64_t cursor = 0, total;
		struct snapmod_info info;

		if (!second)
			err(1, "cannot open the metric");
		check(snapmod_add(second, snapmod_series(first, keys, 0, NULL), 1, NULL));
		snapmod_close(first);
		check(snapmod_list_series(second, 0, text, sizeof(text)));
		check(snapmod_reduce_range(second, 0, 2, SNAPMOD_FN_SUM, &total, 1));
		check(snapmod_info(second, &info, sizeof(info)));
		if (!snapmod_list(&cursor, text) && i % 4 == 0)
			snapmod_remove(text);
		snapmod_close(second);
	}
	return NULL;
}

static void share_a_name(void)
{
	pthread_t threads[READERS];

	for (int i = 0; i < READERS; i++)
		check(-pthread_create(&threads[i], NULL, come_and_go, NULL));
	for (int i = 0; i < READERS; i++)
		pthread_join(threads[i], NULL);
}

int main(int argc, char **argv)
{
	struct snapmod_algorithm_info classic;

	early = argc > 1;
	share_a_name();
	run(SNAPMOD_KIND_REGISTER, "", LONG, WRITERS);
	run(SNAPMOD_KIND_RECORD, "", LONG, WRITERS);
	run(SNAPMOD_KIND_COUNTER, "", LONG, WRITERS);
	run(SNAPMOD_KIND_HISTOGRAM, "", LONG, WRITERS);
	run(SNAPMOD_KIND_REGISTER, SNAPMOD_EPOCHS, LONG, 1);
	run(SNAPMOD_KIND_RECORD, SNAPMOD_EPOCHS, LONG, 1);
	run(SNAPMOD_KIND_COUNTER, SNAPMOD_EPOCHS, LONG, WRITERS);
	run(SNAPMOD_KIND_HISTOGRAM, SNAPMOD_EPOCHS, LONG, WRITERS);
	for (int i = 1; !snapmod_algorithm(i, &classic); i++)
		if (!(classic.features & SNAPMOD_FEAT_ACTIVE_SET))
			run(SNAPMOD_KIND_REGISTER, classic.name, SHORT,
			    classic.features & SNAPMOD_FEAT_SOLO_UPDATER ? 1 : WRITERS);
	return 0;
}
