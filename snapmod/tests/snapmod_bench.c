// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Measures the kernel API beside the kernel's own primitives while it loads. It
 * publishes kernel.bench, whose labels say what each component measured.
 */
#include <linux/kthread.h>
#include <linux/module.h>
#include <linux/percpu_counter.h>
#include <linux/seqlock.h>
#include <linux/snapmod.h>
#include <linux/sort.h>
#include <linux/u64_stats_sync.h>

#define SIZE		4096
#define SCANNED		16
#define REPEATS		5
#define RUN_NS		(50 * NSEC_PER_MSEC)
#define BATCH		256
#define THREADS		2

static struct snapmod *registers, *counter, *epochs, *percpu, *results;
static DEFINE_SEQLOCK(lock);
static u64 values[SIZE];
static struct percpu_counter packets, bytes;

struct stats {
	struct u64_stats_sync sync;
	u64_stats_t packets, bytes;
};

static DEFINE_PER_CPU(struct stats, stats);

/* An odd multiplier visits every index. */
static u32 index_of(u32 n)
{
	return n * 1237 % SIZE;
}

/* Each returns whether all is well. */
static bool our_set(u32 n)
{
	return !snapmod_set(registers, index_of(n), n);
}

static bool our_scan(u32 n)
{
	u64 view[SCANNED];

	return !snapmod_scan_range(registers, 0, SCANNED, view) && index_of(view[0]) == 0;
}

static bool seqlock_set(u32 n)
{
	write_seqlock(&lock);
	WRITE_ONCE(values[index_of(n)], n);
	write_sequnlock(&lock);
	return true;
}

static bool seqlock_scan(u32 n)
{
	u64 view[SCANNED];
	unsigned int seq;

	do {
		seq = read_seqbegin(&lock);
		memcpy(view, values, sizeof(view));
	} while (read_seqretry(&lock, seq));
	barrier_data(view);
	return index_of(view[0]) == 0;
}

static bool add_to(struct snapmod *s)
{
	static const s64 deltas[] = { 1, 7 };

	return !snapmod_add_words(s, 0, deltas, ARRAY_SIZE(deltas));
}

static bool sum_of(struct snapmod *s)
{
	u64 view[2];

	return !snapmod_scan_range_words(s, 0, 1, view, 2) && view[1] == 7 * view[0];
}

static bool our_add(u32 n)
{
	return add_to(counter);
}

static bool our_sum(u32 n)
{
	return sum_of(counter);
}

static bool epochs_add(u32 n)
{
	return add_to(epochs);
}

static bool epochs_sum(u32 n)
{
	return sum_of(epochs);
}

static bool percpu_add(u32 n)
{
	return add_to(percpu);
}

static bool percpu_peek(u32 n)
{
	u64 words[2];

	return !snapmod_peek(percpu, 0, words, 2) && words[1] == 7 * words[0];
}

static bool counters_add(u32 n)
{
	percpu_counter_inc(&packets);
	percpu_counter_add(&bytes, 7);
	return true;
}

/* This and the next can tear, so only their signs are checked. */
static bool counters_sum(u32 n)
{
	return percpu_counter_sum(&packets) >= 0 && percpu_counter_sum(&bytes) >= 0;
}

static bool stats_add(u32 n)
{
	struct stats *own = get_cpu_ptr(&stats);

	u64_stats_update_begin(&own->sync);
	u64_stats_inc(&own->packets);
	u64_stats_add(&own->bytes, 7);
	u64_stats_update_end(&own->sync);
	put_cpu_ptr(&stats);
	return true;
}

static bool stats_sum(u32 n)
{
	s64 total = 0;
	int cpu;

	for_each_possible_cpu(cpu) {
		struct stats *its = per_cpu_ptr(&stats, cpu);
		unsigned int start;
		u64 both;

		do {
			start = u64_stats_fetch_begin(&its->sync);
			both = u64_stats_read(&its->packets) + u64_stats_read(&its->bytes);
		} while (u64_stats_fetch_retry(&its->sync, start));
		total += both;
	}
	return total >= 0;
}

typedef bool (*call_fn)(u32 n);

static const struct contest {
	const char *name;
	call_fn calls[THREADS];	/* the first thread's is measured */
} contests[] = {
	{ "set-alone,snapmod", { our_set } },
	{ "set-alone,seqlock_t", { seqlock_set } },
	{ "set-beside-a-writer,snapmod", { our_set, our_set } },
	{ "set-beside-a-writer,seqlock_t", { seqlock_set, seqlock_set } },
	{ "scan16-quiet,snapmod", { our_scan } },
	{ "scan16-quiet,seqlock_t", { seqlock_scan } },
	{ "scan16-busy,snapmod", { our_scan, our_set } },
	{ "scan16-busy,seqlock_t", { seqlock_scan, seqlock_set } },
	{ "add-two-words,snapmod", { our_add, our_add } },
	{ "add-two-words,epochs", { epochs_add, epochs_add } },
	{ "add-two-words,percpu", { percpu_add, percpu_add } },
	{ "add-two-words,percpu_counter", { counters_add, counters_add } },
	{ "add-two-words,u64_stats_sync", { stats_add, stats_add } },
	{ "sum-busy,snapmod", { our_sum, our_add } },
	{ "sum-busy,epochs", { epochs_sum, epochs_add } },
	{ "sum-busy,percpu", { percpu_peek, percpu_add } },
	{ "sum-busy,percpu_counter", { counters_sum, counters_add } },
	{ "sum-busy,u64_stats_sync", { stats_sum, stats_add } },
};

struct worker {
	struct completion *started, done;
	u64 per_second;
	call_fn call;
	bool wrong;
};

static int work(void *data)
{
	struct worker *worker = data;
	bool right = true;
	u64 began, took;
	u32 n = 0;

	wait_for_completion(worker->started);
	began = ktime_get_ns();
	do {
		do {
			right &= worker->call(n);
		} while (++n % BATCH);
		took = ktime_get_ns() - began;
	} while (took < RUN_NS);
	worker->per_second = div64_u64((u64)n * NSEC_PER_SEC, took);
	worker->wrong = !right;
	kthread_complete_and_exit(&worker->done, 0);
}

static int run(const struct contest *contest, u64 *per_second)
{
	struct worker workers[THREADS] = {};
	DECLARE_COMPLETION_ONSTACK(started);
	int i, err = 0;

	for (i = 0; i < THREADS && contest->calls[i]; i++) {
		struct task_struct *task;

		workers[i] = (struct worker){ .call = contest->calls[i], .started = &started };
		init_completion(&workers[i].done);
		task = kthread_create(work, &workers[i], KBUILD_MODNAME);
		err = PTR_ERR_OR_ZERO(task);
		if (err)
			break;
		kthread_bind(task, cpumask_local_spread(i, NUMA_NO_NODE));
		wake_up_process(task);
	}
	complete_all(&started);
	while (i--) {
		wait_for_completion(&workers[i].done);
		if (!err && workers[i].wrong)
			err = -EBADMSG;
	}
	*per_second = workers[0].per_second;
	return err;
}

static int compare(const void *a, const void *b)
{
	const u64 *x = a, *y = b;

	return (*x > *y) - (*x < *y);
}

static int measure(void)
{
	static u64 runs[ARRAY_SIZE(contests)][REPEATS];
	int repeat, i, err = 0;

	for (repeat = 0; repeat < REPEATS; repeat++)
		for (i = 0; !err && i < ARRAY_SIZE(contests); i++)
			err = run(&contests[i], &runs[i][repeat]);
	for (i = 0; !err && i < ARRAY_SIZE(contests); i++) {
		u64 *own = runs[i];

		sort(own, REPEATS, sizeof(*own), compare, NULL);
		err = snapmod_set_words(results, i,
					(u64[]){ own[REPEATS / 2], own[0], own[REPEATS - 1] }, 3);
		if (!err)
			err = snapmod_set_label(results, i, contests[i].name);
	}
	return err ? err : snapmod_publish(results, "bench", 0444);
}

static int __init bench_init(void)
{
	struct snapmod_config config = { SNAPMOD_KIND_RECORD, ARRAY_SIZE(contests) };
	struct snapmod_config two_words = { SNAPMOD_KIND_COUNTER, 1, 2 };
	int cpu, err = -ENOMEM;

	for_each_possible_cpu(cpu)
		u64_stats_init(&per_cpu(stats, cpu).sync);
	results = snapmod_create_fields(&config, "median,least,most");
	registers = snapmod_create(&(struct snapmod_config){ .components = SIZE });
	counter = snapmod_create(&two_words);
	strscpy(two_words.algorithm, SNAPMOD_EPOCHS, sizeof(two_words.algorithm));
	epochs = snapmod_create(&two_words);
	two_words.flags = SNAPMOD_PERCPU;
	percpu = snapmod_create(&two_words);
	if (!IS_ERR(results) && !IS_ERR(registers) && !IS_ERR(counter) && !IS_ERR(epochs) &&
	    !IS_ERR(percpu) && !percpu_counter_init(&packets, 0, GFP_KERNEL) &&
	    !percpu_counter_init(&bytes, 0, GFP_KERNEL))
		err = measure();
	percpu_counter_destroy(&bytes);
	percpu_counter_destroy(&packets);
	snapmod_put(percpu);
	snapmod_put(epochs);
	snapmod_put(counter);
	snapmod_put(registers);
	if (err)
		snapmod_put(results);
	return err;
}
module_init(bench_init);

static void __exit bench_exit(void)
{
	snapmod_put(results);
}
module_exit(bench_exit);

MODULE_DESCRIPTION("Measures snapmod beside seqlock_t, percpu_counter and u64_stats_sync");
MODULE_LICENSE("Dual MIT/GPL");
