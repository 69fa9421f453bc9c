// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <string.h>

#include "memory.h"
#include "scheduler.h"

#define MAX_PENDING	64

static struct buffer {
	struct pending {
		struct access access;
		enum store how;
		uint64_t value;
		int epoch;	/* how many write barriers came before it */
		long *end;
	} stores[MAX_PENDING];
	int count, epoch;
} buffers[MAX_PROCESSES];

static long *watched[MAX_PROCESSES], delays;
static struct memory_costs costs[MAX_PROCESSES];
static bool is_weak;

void memory_reset(bool weak)
{
	is_weak = weak;
	delays = 0;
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

/* Make store @n visible, after the earlier ones that it may not pass. */
static void commit(struct buffer *buffer, int n)
{
	struct pending store = buffer->stores[n];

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
	poke(&store.access, applied(store.how, store.value, peek(&store.access)));
	memmove(&buffer->stores[n], &buffer->stores[n + 1], (--buffer->count - n) * sizeof(store));
	scheduler_note("others now see", &store.access, store.value);
	if (store.end && *store.end < scheduler_now())
		*store.end = scheduler_now();
}

void memory_drain(int cpu)
{
	while (buffers[cpu].count)
		commit(&buffers[cpu], 0);
	buffers[cpu].epoch = 0;
}

static int first_overlap(const struct buffer *buffer, const struct access *access)
{
	for (int i = 0; i < buffer->count; i++)
		if (overlap(&buffer->stores[i].access, access))
			return i;
	return -1;
}

/* Take a step that reads @access. An atomic one needs its own CPU's stores there first. */
static void approach(const struct access *access, bool atomic)
{
	scheduler_step(access, atomic);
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

uint64_t memory_load(const struct access *access)
{
	const struct buffer *own = &buffers[scheduler_cpu()];
	uint64_t value;

	approach(access, false);
	value = peek(access);
	for (const struct pending *store = own->stores; store < own->stores + own->count; store++)
		if (overlap(&store->access, access))
			value = applied(store->how, store->value, value);
	scheduler_note("loads", access, value);
	return value;
}

void memory_store(const struct access *access, enum store how, uint64_t value)
{
	struct buffer *own = &buffers[scheduler_cpu()];
	struct access with_value = *access;

	with_value.value = value;
	scheduler_step(&with_value, false);
	memory_costs()->locked += how == STORE_ADD;
	scheduler_note(how == STORE_ADD ? "adds to" : "stores", access, value);
	if (!is_weak) {
		poke(access, applied(how, value, peek(access)));
		return;
	}
	if (own->count == MAX_PENDING)
		commit(own, 0);
	own->stores[own->count++] = (struct pending){
		*access, how, value, own->epoch, watched[scheduler_process()]
	};
}

void memory_order_stores(void)
{
	buffers[scheduler_cpu()].epoch++;
}

void memory_fence(const char *function, int line)
{
	struct access barrier = { .function = function, .line = line, .text = "stores" };

	memory_costs()->locked++;
	/* With nothing to wait for, a switch here would be like one before the next step. */
	if (!buffers[scheduler_cpu()].count)
		return;
	scheduler_step(&barrier, false);
	scheduler_note("waits for", &barrier, buffers[scheduler_cpu()].count);
	memory_drain(scheduler_cpu());
}

static void exchange(const struct access *access, uint64_t value, bool ordered)
{
	if (ordered)
		memory_drain(scheduler_cpu());
	poke(access, value);
	scheduler_note("swaps in", access, value);
}

uint64_t memory_modify(const struct access *access, uint64_t mask, uint64_t bits, bool ordered)
{
	uint64_t old;

	approach(access, true);
	old = peek(access);
	exchange(access, (old & ~mask) + bits, ordered);
	return old;
}

uint64_t memory_cas(const struct access *access, uint64_t old, uint64_t new, bool ordered)
{
	uint64_t found;

	approach(access, true);
	found = peek(access);
	if (found == old)
		exchange(access, new, ordered);
	else
		scheduler_note("loses a CAS on", access, found);
	return found;
}

bool memory_cas128(const struct access *access, struct snapmod_cell old, struct snapmod_cell new,
		   bool ordered)
{
	struct snapmod_cell *cell = access->address;

	approach(access, true);
	memory_costs()->cas128s++;
	if (cell->value != old.value || cell->tag != old.tag) {
		scheduler_note("loses a CAS on", access, cell->value);
		return false;
	}
	exchange(access, new.value, ordered);
	cell->tag = new.tag;
	return true;
}
