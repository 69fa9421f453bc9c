// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <malloc.h>
#include <sanitizer/asan_interface.h>
#include <stdlib.h>
#include <string.h>

#include "memory.h"
#include "scheduler.h"

#define MAX_PENDING	64
/* Older changes cannot be missed, and older blocks are forgotten. */
#define MAX_CHANGES	4096
#define MAX_BLOCKS	4096
#define MAX_FREED	256
#define CHAINS		1021

/* Real memory has the running CPU's stores laid over it, so that its plain loads see them. */
static struct buffer {
	struct pending {
		struct access access;
		enum store how;
		uint64_t value;
		int epoch;	/* how many write barriers came before it */
		long *end;
		uint64_t hidden;	/* while its CPU runs, the word as the others see it */
	} stores[MAX_PENDING];
	int count, epoch;
} buffers[MAX_PROCESSES];

/* A ring. Changes are numbered from 1, and the numbers go on from one run to the next. */
static struct change {
	void *address;
	unsigned int size;
	uint64_t old, new;
	long time;
	long previous;		/* the number of the one before it in its chain */
	int cpu;
	unsigned int readers;	/* a bit for each CPU that has loaded the new value */
	bool dangling;		/* the old value points into a freed block */
} changes[MAX_CHANGES];
/* The last change of all, of the run before this one, and for each hash of an address. */
static long last_change, last_forgotten, chains[CHAINS];

/* Both are times of changes. */
static struct view {
	long horizon;
	long newest;	/* that the CPU has seen */
} views[MAX_PROCESSES];

static struct block {
	uintptr_t start;
	size_t size;
} blocks[MAX_BLOCKS];
static unsigned long block_count;

/* Kept to the end of a weak run, so that a use of one fails in the same way in its replay. */
static struct access freed[MAX_FREED];
static int freed_count;

static long *watched[MAX_PROCESSES], delays, stale_loads;
static struct memory_costs costs[MAX_PROCESSES];
static bool is_weak;

long barrier_left_out;

void memory_reset(bool weak)
{
	for (; freed_count; freed_count--) {
		const struct access *block = &freed[freed_count - 1];

		ASAN_UNPOISON_MEMORY_REGION(block->address, block->size);
		free(block->address);
	}
	is_weak = weak;
	delays = 0;
	stale_loads = 0;
	last_forgotten = last_change;
	memset(views, 0, sizeof(views));
	memset(watched, 0, sizeof(watched));
	memset(costs, 0, sizeof(costs));
}

void memory_watch(long *end)
{
	watched[scheduler_process()] = end;
}

struct memory_costs *memory_costs(void)
{
	return &costs[scheduler_process()];
}

long memory_delays(void)
{
	return delays;
}

long memory_stale_loads(void)
{
	return stale_loads;
}

void *memory_block(void *start, size_t size)
{
	blocks[block_count++ % MAX_BLOCKS] = (struct block){ (uintptr_t)start, size };
	return start;
}

/* The newest comes first, since it may lie where a freed one did. */
static bool in_one_block(uintptr_t a, uintptr_t b)
{
	for (unsigned long age = 1; age <= block_count && age <= MAX_BLOCKS; age++) {
		const struct block *block = &blocks[(block_count - age) % MAX_BLOCKS];

		if (a - block->start < block->size)
			return b - block->start < block->size;
	}
	return false;
}

static uint64_t peek(const struct access *access)
{
	switch (access->size) {
	case 1:
		return *(uint8_t *)access->address;
	case 4:
		return *(uint32_t *)access->address;
	default:
		return *(uint64_t *)access->address;
	}
}

static void poke(const struct access *access, uint64_t value)
{
	if (access->size == 1)
		*(uint8_t *)access->address = value;
	else if (access->size == 4)
		*(uint32_t *)access->address = value;
	else
		*(uint64_t *)access->address = value;
}

static bool overlap(const struct access *a, const struct access *b)
{
	return a->address < b->address + b->size && b->address < a->address + a->size;
}

static uint64_t applied(enum store how, uint64_t value, uint64_t old)
{
	return how == STORE_ADD ? old + value : value;
}

static int first_overlap(const struct buffer *buffer, const struct access *access)
{
	for (int i = 0; i < buffer->count; i++)
		if (overlap(&buffer->stores[i].access, access))
			return i;
	return -1;
}

/* The word as the other CPUs see it. */
static uint64_t public_value(const struct access *access)
{
	const struct buffer *own = &buffers[scheduler_cpu()];
	int n = first_overlap(own, access);

	return n < 0 ? peek(access) : own->stores[n].hidden;
}

static void set_public_value(const struct access *access, uint64_t value)
{
	struct buffer *own = &buffers[scheduler_cpu()];

	poke(access, value);
	for (struct pending *store = own->stores; store < own->stores + own->count; store++) {
		if (overlap(&store->access, access)) {
			store->hidden = value;
			poke(access, applied(store->how, store->value, peek(access)));
		}
	}
}

void memory_switch(int from_cpu, int to_cpu)
{
	struct buffer *from = &buffers[from_cpu], *to = &buffers[to_cpu];
	struct pending *store;

	for (store = from->stores; store < from->stores + from->count; store++)
		poke(&store->access, store->hidden);
	for (store = to->stores; store < to->stores + to->count; store++)
		store->hidden = peek(&store->access);
	for (store = to->stores; store < to->stores + to->count; store++)
		poke(&store->access, applied(store->how, store->value, peek(&store->access)));
}

static long *chain_of(const struct access *access)
{
	return &chains[(uintptr_t)access->address % CHAINS];
}

/* Let everyone see a store of @cpu. */
static void publish(const struct access *access, uint64_t old, uint64_t new, int cpu, long time)
{
	if (access->size < sizeof(new))
		new &= (1ULL << 8 * access->size) - 1;
	set_public_value(access, new);
	if (!is_weak)
		return;
	changes[++last_change % MAX_CHANGES] = (struct change){
		access->address, access->size, old, new, time, *chain_of(access), cpu
	};
	*chain_of(access) = last_change;
}

/* NULL unless the change is beyond the running CPU's horizon. */
static struct change *recent(long number)
{
	struct change *change = &changes[number % MAX_CHANGES];

	if (number <= last_forgotten || number <= last_change - MAX_CHANGES)
		return NULL;
	return change->time > views[scheduler_cpu()].horizon ? change : NULL;
}

/* The recent change, from @number back, that left @value. After a plain store there is none. */
static struct change *source(const struct access *access, long number, uint64_t value)
{
	for (struct change *change; (change = recent(number)); number = change->previous)
		if (change->address == access->address)
			return change->size == access->size && change->new == value ? change : NULL;
	return NULL;
}

static void observe(struct change *change, enum load how)
{
	struct view *view = &views[scheduler_cpu()];

	if (!change)
		return;
	change->readers |= 1U << scheduler_cpu();
	if (view->newest < change->time)
		view->newest = change->time;
	if (how == LOAD_ACQUIRE)
		view->horizon = change->time;
}

static uint64_t load_latest(const struct access *access, enum load how)
{
	uint64_t value = public_value(access);

	observe(source(access, *chain_of(access), value), how);
	return value;
}

static bool was_read(const struct change *change)
{
	return change->readers >> scheduler_cpu() & 1;
}

/* Whether the running CPU has loaded a pointer to @change's block that is no older than it. */
static bool reached_by_pointer(const struct change *change)
{
	const struct change *other;

	for (long n = last_change; (other = recent(n)) && other->time >= change->time; n--)
		if (was_read(other) && in_one_block((uintptr_t)change->address, other->new))
			return true;
	return false;
}

/* Undo the changes at @access, newest first, for as long as the rules and the schedule allow. */
static uint64_t load_any(const struct access *access, enum load how)
{
	uint64_t value = peek(access);
	struct change *found = source(access, *chain_of(access), value), *change = found;
	long early = 0;

	while (change && change->cpu != scheduler_cpu() && !was_read(change) && !change->dangling) {
		struct change *before = source(access, change->previous, change->old);

		if (change->time <= views[scheduler_cpu()].newest) {
			if (reached_by_pointer(change) || !scheduler_delays())
				break;
			value = change->old;
			early = change->time - 1;
			found = before;
		}
		change = before;
	}
	observe(found, how);
	if (early && (!memory_costs()->early || early < memory_costs()->early))
		memory_costs()->early = early;
	stale_loads += !!early;
	scheduler_note(early ? "loads an old" : "loads", access, value);
	return value;
}

/* Make store @n visible, after the earlier ones that it may not pass. */
static void commit(struct buffer *buffer, int n)
{
	struct pending store = buffer->stores[n];
	uint64_t old;

	for (int i = 0; i < n;) {
		const struct pending *earlier = &buffer->stores[i];

		if (store.how == STORE_RELEASE || earlier->epoch < store.epoch ||
		    overlap(&earlier->access, &store.access)) {
			int before = buffer->count;

			commit(buffer, i);
			n -= before - buffer->count;
			i = 0;
		} else {
			i++;
		}
	}
	old = public_value(&store.access);
	memmove(&buffer->stores[n], &buffer->stores[n + 1], (--buffer->count - n) * sizeof(store));
	publish(&store.access, old, applied(store.how, store.value, old), buffer - buffers,
		scheduler_now());
	scheduler_note("others now see", &store.access, store.value);
	if (store.end && *store.end < scheduler_now())
		*store.end = scheduler_now();
}

void memory_drain(int cpu)
{
	while (buffers[cpu].count)
		commit(&buffers[cpu], 0);
	buffers[cpu].epoch = 0;
	if (is_weak)
		views[scheduler_cpu()].horizon = scheduler_now();
}

void memory_drain_all(void)
{
	for (int cpu = 0; cpu < MAX_PROCESSES; cpu++)
		memory_drain(cpu);
	for (int cpu = 0; cpu < MAX_PROCESSES; cpu++)
		views[cpu].horizon = views[scheduler_cpu()].horizon;
}

void memory_free(void *start)
{
	struct buffer *own = &buffers[scheduler_cpu()];
	struct access block = { start };

	if (!is_weak || !start || freed_count == MAX_FREED) {
		free(start);
		return;
	}
	block.size = malloc_usable_size(start);
	for (int n; (n = first_overlap(own, &block)) >= 0;)
		commit(own, n);
	for (long n = last_change; n > last_forgotten && n > last_change - MAX_CHANGES; n--) {
		struct change *change = &changes[n % MAX_CHANGES];

		change->dangling |= change->old - (uintptr_t)start < block.size;
	}
	ASAN_POISON_MEMORY_REGION(start, block.size);
	freed[freed_count++] = block;
}

static void step(const struct access *access, bool atomic)
{
	scheduler_step(access, atomic);
	for (int i = 0; i < freed_count; i++) {
		if (overlap(&freed[i], access)) {
			scheduler_note("uses freed memory at", access, 0);
			abort();
		}
	}
}

/* Take a step that reads @access. An atomic one needs its own CPU's stores there first. */
static void approach(const struct access *access, bool atomic)
{
	step(access, atomic);
	memory_costs()->locked += atomic;
	for (int cpu = 0; is_weak && cpu < MAX_PROCESSES; cpu++) {
		bool own = cpu == scheduler_cpu();
		int n;

		while ((atomic || !own) && (n = first_overlap(&buffers[cpu], access)) >= 0) {
			if (!own && scheduler_delays()) {
				delays++;
				break;
			}
			commit(&buffers[cpu], n);
		}
	}
}

uint64_t memory_load(const struct access *access, enum load how)
{
	const struct buffer *own = &buffers[scheduler_cpu()];
	int first;

	approach(access, false);
	memory_costs()->loads++;
	first = first_overlap(own, access);
	if (first < 0)
		return load_any(access, how);

	/* Its own store hides what others have stored, but its own add does not. */
	if (own->stores[first].how == STORE_ADD)
		load_latest(access, how);
	scheduler_note("loads", access, peek(access));
	return peek(access);
}

void memory_store(const struct access *access, enum store how, uint64_t value)
{
	struct buffer *own = &buffers[scheduler_cpu()];
	struct access with_value = *access;

	with_value.value = value;
	step(&with_value, false);
	memory_costs()->locked += how == STORE_ADD;
	scheduler_note(how == STORE_ADD ? "adds to" : "stores", access, value);
	if (is_weak) {
		struct pending store = { *access, how, value, own->epoch };

		if (own->count == MAX_PENDING)
			commit(own, 0);
		store.end = watched[scheduler_process()];
		store.hidden = public_value(access);
		own->stores[own->count++] = store;
	}
	poke(access, applied(how, value, peek(access)));
}

void memory_order_loads(void)
{
	struct view *view = &views[scheduler_cpu()];

	if (view->horizon < view->newest)
		view->horizon = view->newest;
}

void memory_order_stores(void)
{
	buffers[scheduler_cpu()].epoch++;
}

void memory_fence(const char *function, int line)
{
	struct access barrier = { .function = function, .line = line, .text = "stores" };
	bool first = !memory_costs()->loads && !memory_costs()->locked;

	memory_costs()->locked++;
	/*
	 * With nothing to wait for, a switch here would be like one before the next step. But
	 * there is none before a call's first step, and that load may be the one to be passed.
	 */
	if (buffers[scheduler_cpu()].count || (is_weak && first)) {
		scheduler_step(&barrier, false);
		scheduler_note("waits for", &barrier, buffers[scheduler_cpu()].count);
	}
	memory_drain(scheduler_cpu());
}

/* Change @count words, from @word on, at one instant. */
static void exchange(struct access word, const uint64_t *values, int count, bool ordered)
{
	struct view *view = &views[scheduler_cpu()];

	if (ordered)
		memory_drain(scheduler_cpu());
	view->newest = scheduler_now();
	scheduler_note("swaps in", &word, *values);
	for (int i = 0; i < count; i++, word.address += word.size)
		publish(&word, peek(&word), values[i], scheduler_cpu(), view->newest);
	if (ordered)
		memory_order_loads();
}

uint64_t memory_modify(const struct access *access, uint64_t mask, uint64_t bits, bool ordered)
{
	uint64_t old, new;

	approach(access, true);
	old = load_latest(access, LOAD);
	new = (old & ~mask) + bits;
	exchange(*access, &new, 1, ordered);
	return old;
}

uint64_t memory_cas(const struct access *access, uint64_t old, uint64_t new, bool ordered)
{
	uint64_t found;

	approach(access, true);
	found = load_latest(access, LOAD);
	if (found == old)
		exchange(*access, &new, 1, ordered);
	else
		scheduler_note("loses a CAS on", access, found);
	return found;
}

bool memory_cas128(const struct access *access, struct snapmod_cell old, struct snapmod_cell new,
		   bool ordered)
{
	struct access value = *access, tag;
	struct snapmod_cell found;

	approach(access, true);
	memory_costs()->cas128s++;
	value.size = sizeof(found.value);
	tag = value;
	tag.address += offsetof(struct snapmod_cell, tag);
	found.value = load_latest(&value, LOAD);
	found.tag = load_latest(&tag, LOAD);
	if (found.value != old.value || found.tag != old.tag) {
		scheduler_note("loses a CAS on", access, found.value);
		return false;
	}
	exchange(value, (uint64_t []){ new.value, new.tag }, 2, ordered);
	return true;
}
