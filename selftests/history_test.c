// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Records what real threads did, writes it out as text, and has the checker of
 * 'make verify' read and judge it. The file stays if $SNAPMOD_HISTORY names it.
 */
#include "common.h"
#include "model/checker.h"

#define THREADS		4
#define EACH		500
#define COMPONENTS	3
/* Idle components lie in between, so that some scans last long enough to be helped. */
#define STRIDE		700

static const struct snapmod_config *config;
static struct snapmod *object;
static struct operation operations[THREADS * EACH];
static struct history history = { COMPONENTS, 1, ARRAY_SIZE(operations), operations };
static pthread_barrier_t barrier;
/* The clock. Reading it is a full barrier. */
static long ticks;

static bool is_counter(void)
{
	return config->kind == SNAPMOD_KIND_COUNTER;
}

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

static int try_update(struct operation *op, uint32_t index, uint64_t value, uint64_t guess)
{
	if (op->call == SET)
		return snapmod_set(object, index, value);
	if (op->call == ADD)
		return snapmod_add(object, index, value, op->results.count ? op->results.at : NULL);
	return snapmod_cmpxchg(object, index, guess, value, op->results.at);
}

static int update(struct operation *op, uint32_t index, uint64_t value, uint64_t guess)
{
	bool has_one_writer = *config->algorithm && !is_counter();
	int err;

	words_append(&op->arguments, index);
	if (op->call == CMPXCHG)
		words_append(&op->arguments, guess);
	words_append(&op->arguments, value);
	op->results.count = op->call != SET && !is_counter();
	do {
		err = try_update(op, index * STRIDE, value, guess);
	} while (err == -EBUSY && has_one_writer);
	return err;
}

/* It changes this component and the next. */
static int batch(struct operation *op, uint32_t index, uint64_t value)
{
	struct snapmod_change changes[2];
	int err;

	for (size_t i = 0; i < ARRAY_SIZE(changes); i++, index = (index + 1) % COMPONENTS) {
		bool is_set = !is_counter() && random() % 2;

		changes[i] = (struct snapmod_change){ index * STRIDE, .value = value };
		changes[i].op = is_set ? SNAPMOD_CHANGE_SET : SNAPMOD_CHANGE_ADD;
		words_append(&op->arguments, index);
		words_append(&op->arguments, 0);
		words_append(&op->arguments, is_set);
		words_append(&op->arguments, value);
	}
	do {
		err = snapmod_batch(object, changes, ARRAY_SIZE(changes));
	} while (err == -EBUSY && !is_counter());
	return err;
}

static enum call random_call(void)
{
	if (*config->algorithm && random() % 4 == 0)
		return BATCH;
	if (is_counter())
		return random() % 2 ? ADD : SCAN;
	return random() % (SCAN + 1);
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
		*op = (struct operation){ .thread = thread, .call = random_call() };
		op->start = bump(ticks, 1);
		if (op->call == SCAN)
			must_work(scan(op, random() % 2));
		else if (op->call == BATCH)
			must_work(batch(op, index, op->start << 16));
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
FIXTURE_TEARDOWN(real) {}
FIXTURE_VARIANT(real) { struct snapmod_config config; };
FIXTURE_VARIANT_ADD(real, registers) { { SNAPMOD_KIND_REGISTER, COMPONENTS * STRIDE } };

FIXTURE_VARIANT_ADD(real, epochs_registers) {
	{ SNAPMOD_KIND_REGISTER, COMPONENTS * STRIDE, .algorithm = SNAPMOD_EPOCHS }
};

FIXTURE_VARIANT_ADD(real, epochs_counter) {
	{ SNAPMOD_KIND_COUNTER, COMPONENTS * STRIDE, .algorithm = SNAPMOD_EPOCHS }
};

FIXTURE_SETUP(real)
{
	config = &variant->config;
}

TEST_F_TIMEOUT(real, histories_are_linearizable, PATIENCE)
{
	uint64_t histories, helped = 0, overlapped = 0;
	struct operation *op = operations;
	pthread_t threads[THREADS];

	seed_random();
	pthread_barrier_init(&barrier, NULL, THREADS);
	for (histories = 0; histories < 3 || helped < 10; histories++) {
		object = object_of(*config);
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
