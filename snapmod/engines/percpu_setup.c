// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The memory of per-CPU counters. percpu.h has the terms. */
#include "epochs.h"
#include "removable.h"

struct percpu_table {
	struct snapmod_epochs epochs;
	struct snapmod_percpu percpu;
	u32 made;	/* the first so many components have their blocks */
	struct snapmod_epoch_state state ____cacheline_aligned;
};

static struct percpu_table *percpu_table_of(struct snapmod_table *table)
{
	return container_of(table, struct percpu_table, epochs.table);
}

/* Zeroed, and charged for every CPU that may come. Returns 0 if there is no memory. */
static unsigned long allocate_per_cpu(struct snapmod_table *table, size_t bytes, size_t align)
{
	unsigned long memory;

	if (snapmod_charge(&table->account, num_possible_cpus() * bytes))
		return 0;
	memory = snapmod_percpu_new(bytes, align);
	if (!memory)
		snapmod_uncharge(&table->account, num_possible_cpus() * bytes);
	return memory;
}

static int provide(struct snapmod_table *table, u32 components)
{
	struct percpu_table *t = percpu_table_of(table);
	size_t bytes = snapmod_percpu_block_bytes(&t->percpu, t->percpu.words);

	if (snapmod_memory_check(&table->account,
				 (components - t->made) * bytes * num_possible_cpus()))
		return -ENOMEM;
	for (; t->made < components; t->made++) {
		unsigned long block = snapmod_yield() ? allocate_per_cpu(table, bytes, 16) : 0;

		if (!block)
			return -ENOMEM;
		/* Pairs with the address dependency of each user of a block: it is zeroed. */
		smp_store_release(&t->percpu.blocks[t->made], block);
	}
	return 0;
}

/* Every row is in the used set from the start, even that of a CPU which is off line. */
static int init_rows(struct percpu_table *t)
{
	struct snapmod_epoch_store *store = &t->epochs.store;
	size_t row_bytes = snapmod_percpu_row_bytes(store->words);
	struct snapmod_table *table = &t->epochs.table;
	u32 cpu, context, contexts = t->percpu.contexts;

	store->whole_rows = nr_cpu_ids * contexts;
	store->rows = snapmod_allocate(&table->account, store->whole_rows * sizeof(*store->rows));
	t->percpu.rows = allocate_per_cpu(table, contexts * row_bytes, 64);
	if (!store->rows || !t->percpu.rows ||
	    snapmod_table_allocate_set(table, &store->used, store->whole_rows))
		return -ENOMEM;
	for_each_possible_cpu(cpu) {
		void *own = (void *)t->percpu.rows + snapmod_cpu_offset(cpu, contexts * row_bytes);

		for (context = 0; context < contexts; context++) {
			store->rows[cpu * contexts + context] = own + context * row_bytes;
			snapmod_active_join(&store->used, cpu * contexts + context);
		}
	}
	return 0;
}

static int init_numbers(struct percpu_table *t)
{
	struct snapmod_table *table = &t->epochs.table;
	u32 *numbers = snapmod_allocate(&table->account, snapmod_numbers_bytes(table));

	if (!numbers)
		return -ENOMEM;
	snapmod_removable_init(table, numbers, &snapmod_percpu_removable_ops[table->config.kind]);
	t->percpu.numbers = numbers;
	return 0;
}

static int init(struct snapmod_table *table)
{
	const struct snapmod_config *config = &table->config;
	struct percpu_table *t = percpu_table_of(table);
	struct snapmod_epochs *e = &t->epochs;
	int err;

	table->ops = &snapmod_percpu_ops[config->kind];
	table->percpu = &t->percpu;
	t->percpu = (struct snapmod_percpu){
		.table = table,
		.store = &e->store,
		.blocks = snapmod_allocate(&table->account, config->components * sizeof(long)),
		.use_bits = snapmod_use_bits(config),
		.components = config->components,
		.kind = config->kind,
		.words = config->words,
		.contexts = config->contexts,
	};
	e->store.state = &t->state;
	e->store.words = config->words;
	e->store.saved_distance = config->contexts * (1 + config->words);
	if (!t->percpu.blocks || init_rows(t) || (t->percpu.use_bits && init_numbers(t)))
		return -ENOMEM;
	err = snapmod_cuts_init(e, config->max_scanners);
	if (!err)
		err = snapmod_slots_init(&e->slots, table, SNAPMOD_SCANNERS_HELP);
	return err || table->is_metric ? err : provide(table, config->components);
}

static void destroy(struct snapmod_table *table)
{
	struct percpu_table *t = percpu_table_of(table);

	while (t->made) {
		snapmod_percpu_free(t->percpu.blocks[--t->made]);
		cond_resched();
	}
	snapmod_percpu_free(t->percpu.rows);
	kvfree(t->percpu.blocks);
	kvfree(table->numbers);
	snapmod_slots_destroy(&t->epochs.slots);
	snapmod_cuts_destroy(&t->epochs);
	kvfree(t->epochs.store.used.bits);
	kvfree(t->epochs.store.rows);
}

static int await_writers(struct snapmod_table *table)
{
	/* Pairs with the preemption that enter() turns off, and with snapmod_numbers_check(). */
	synchronize_rcu();
	return 0;
}

/* A late scan or peek may be reading it, and will find its number stale. */
static int clear(struct snapmod_table *table, u32 index)
{
	const struct snapmod_percpu *p = table->percpu;
	size_t i, bytes = snapmod_percpu_block_bytes(p, p->words);
	u32 cpu;

	for_each_possible_cpu(cpu) {
		u64 *own = (void *)p->blocks[index] + snapmod_cpu_offset(cpu, bytes);

		for (i = 0; i < bytes / sizeof(*own); i++)
			WRITE_ONCE(own[i], 0);
	}
	return 0;
}

static void describe(struct snapmod_table *table, struct snapmod_info *info)
{
	struct snapmod_epochs *e = snapmod_epochs_of(table);
	struct snapmod_active_cursor cursor = {};
	u32 row;

	snapmod_slots_describe(&e->slots, info);
	while (snapmod_active_next(&e->store.used, &cursor, &row)) {
		info->rows++;
		info->used_rows += !!READ_ONCE(e->store.rows[row]->position);
	}
}

const struct snapmod_algorithm snapmod_percpu_epochs = {
	.info = { .name = SNAPMOD_EPOCHS, .features = SNAPMOD_FEAT_WIDE_KINDS },
	.max_scan = SNAPMOD_EPOCHS_MAX_SCAN,
	.size = sizeof(struct percpu_table),
	.init = init,
	.destroy = destroy,
	.provide = provide,
	.await_writers = await_writers,
	.clear = clear,
	.describe = describe,
};
