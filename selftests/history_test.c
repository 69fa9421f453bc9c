// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Records what real threads did, writes it out as text, and has the checker of
 * 'make verify' read and judge it. The file stays if $SNAPMOD_HISTORY names it.
 */
#include <pthread.h>

#include "common.h"
#include "model/checker.h"

#define THREADS		4
#define EACH		500
#define COMPONENTS	3
/* Idle components lie in between, so that some scans last long enough to be helped. */
#define STRIDE		700

static struct snapmod *object;
static struct operation operations[THREADS * EACH];
static struct history history = { COMPONENTS, 1, ARRAY_SIZE(operations), operations };
static pthread_barrier_t barrier;
/* The clock. Reading it is a full barrier. */
static long ticks;

static int scan(struct operation *op, bool wide)
{
	uint64_t view[COMPONENTS * STRIDE];
	uint32_t indices[COMPONENTS];
	int err;

	for (int i = 0; i < COMPONENTS; i++) {
		words_append(&op->arguments, i);
		indices[i] = i * STRIDE;
	}
	err = wide ? scan_by_ioctl(object, ARRAY_SIZE(view), SNAPMOD_SCAN_CONTENDED, view) :
		     snapmod_scan(object, indices, COMPONENTS, view);
	for (int i = 0; i < COMPONENTS; i++)
		words_append(&op->results, view[wide ? indices[i] : (uint32_t)i]);
	return err;
}

static int update(struct operation *op, uint32_t index, uint64_t value, uint64_t guess)
{
	words_append(&op->arguments, index);
	if (op->call == CMPXCHG)
		words_append(&op->arguments, guess);
	words_append(&op->arguments, value);
	op->results.count = op->call != SET;
	if (op->call == SET)
		return snapmod_set(object, index * STRIDE, value);
	if (op->call == ADD)
		return snapmod_add(object, index * STRIDE, value, op->results.at);
	return snapmod_cmpxchg(object, index * STRIDE, guess, value, op->results.at);
}

static void *record(void *arg)
{
	uint64_t last[COMPONENTS] = {};
	long thread = (long)arg;

	for (int i = 0; i < EACH; i++) {
		struct operation *op = &operations[thread * EACH + i];
		uint32_t index = random() % COMPONENTS;

		if (i % 100 == 0)
			pthread_barrier_wait(&barrier);
		*op = (struct operation){ .thread = thread, .call = random() % (SCAN + 1) };
		op->start = bump(ticks, 1);
		if (op->call == SCAN)
			must_work(scan(op, random() % 2));
		else
			must_work(update(op, index, op->start << 16, last[index]));
		op->end = bump(ticks, 1);
		last[index] = op->call == SCAN ? op->results.at[index] : op->start << 16;
	}
	return NULL;
}

static bool correct_as_text(void)
{
	const char *path = getenv("SNAPMOD_HISTORY");
	FILE *file = must(path ? fopen(path, "w+") : tmpfile());
	struct history read;
	bool correct;
	int line;

	history_write(&history, file, "");
	rewind(file);
	if (history_read(&read, file, &line) || read.count != history.count)
		abort();
	correct = history_correct(&read);
	free(read.operations);
	fclose(file);
	return correct;
}

FIXTURE(real) {};
FIXTURE_SETUP(real) {}
FIXTURE_TEARDOWN(real) {}

TEST_F_TIMEOUT(real, histories_are_linearizable, PATIENCE)
{
	uint64_t histories, helped = 0, overlapped = 0;
	struct operation *op = operations;
	pthread_t threads[THREADS];

	seed_random();
	pthread_barrier_init(&barrier, NULL, THREADS);
	for (histories = 0; histories < 3 || helped < 10; histories++) {
		object = must(registers(NULL, COMPONENTS * STRIDE, 0));
		for (long i = 0; i < THREADS; i++)
			ASSERT_EQ(0, pthread_create(&threads[i], NULL, record, (void *)i));
		for (int i = 0; i < THREADS; i++)
			pthread_join(threads[i], NULL);
		ASSERT_TRUE(correct_as_text());
		for (int i = 0; i < history.count; i++)
			overlapped += operations[i].end > operations[i].start + 1;
		helped += info_of(object).stats.helped;
		snapmod_close(object);
	}
	TH_LOG("%llu histories of %d calls; %llu calls overlapped, %llu scans were helped",
	       (__u64)histories, history.count, (__u64)overlapped, (__u64)helped);

	/* The control: one value that nobody wrote. */
	while (op->call != SCAN)
		op++;
	op->results.at[0]++;
	EXPECT_FALSE(history_correct(&history));
}

int main(int argc, char **argv)
{
	return run_if_loaded(argc, argv);
}
