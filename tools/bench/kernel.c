// SPDX-License-Identifier: GPL-2.0 OR MIT
/* snapmod as another module calls it: the exported functions, compiled into this program. */
#include <linux/snapmod.h>
#include <snapmod/engines/memory.h>

#include "bench.h"

__thread u32 thread_cpu, preempt_count;
__thread unsigned long thread_offset;

static struct snapmod *object;

void become_cpu(uint32_t number)
{
	thread_cpu = number % nr_cpu_ids;
	thread_offset = snapmod_cpu_offset(thread_cpu, 0);
}

static char *units;
static size_t unit_used, blocks;

/* There is one object at a time, so memory is used again only once all of it is free. */
unsigned long bench_percpu_new(size_t size, size_t align)
{
	size_t at = roundup(unit_used, align);

	if (!units)
		units = snapmod_sparse_new(nr_cpu_ids * CPU_UNIT);
	if (!units || at + size > CPU_UNIT)
		return 0;
	for (u32 cpu = 0; cpu < nr_cpu_ids; cpu++)
		memset(units + snapmod_cpu_offset(cpu, size) + at, 0, size);
	unit_used = at + size;
	blocks++;
	return (unsigned long)units + at;
}

void bench_percpu_free(unsigned long memory)
{
	if (memory && !--blocks)
		unit_used = 0;
}

/* The benchmark removes no series while a thread updates. */
void synchronize_rcu(void)
{
}

static void create(const struct implementation *self, uint32_t size)
{
	struct snapmod_config config = self->config;

	config.components = size;
	snapmod_memory_set_cap(LONG_MAX);
	object = snapmod_create(&config);
	if (IS_ERR(object))
		errx(1, "cannot make an object: %s", strerror(-PTR_ERR(object)));
}

static void destroy(void)
{
	snapmod_put(object);
}

static int set(uint32_t index, uint64_t value)
{
	return snapmod_set(object, index, value);
}

static int add2(uint32_t index, uint64_t value)
{
	return snapmod_add_words(object, index, (s64[]){ 1, value }, 2);
}

static int scan(const struct list *list, uint64_t *view)
{
	return snapmod_scan_words(object, list->indices, list->count, view, MOST_SCANNED);
}

const struct implementation kernel_registers = {
	"snapmod", false, create, destroy, NULL, NULL, set, scan
};

const struct implementation kernel_counters = {
	"snapmod", false, create, destroy, NULL, NULL, add2, scan, { COUNTER_OF_2 }
};

const struct implementation kernel_epochs = {
	"epochs", false, create, destroy, NULL, NULL, add2, scan,
	{ COUNTER_OF_2, .algorithm = SNAPMOD_EPOCHS }
};

const struct implementation kernel_percpu = {
	"percpu", false, create, destroy, NULL, NULL, add2, scan,
	{ COUNTER_OF_2, .flags = SNAPMOD_PERCPU }
};

const struct implementation kernel_one_context = {
	"percpu-one-context", false, create, destroy, NULL, NULL, add2, scan,
	{ COUNTER_OF_2, .flags = SNAPMOD_PERCPU, .contexts = 1 }
};
