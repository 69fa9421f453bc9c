// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Objects and their processes. */
#include "classic.h"

struct block {
	struct block *next;
	u64 memory[];
};

/* For the 128-bit CAS. A slab with red zones may be aligned to only 8. */
#define ALIGNMENT	16

void *classic_allocate(struct classic *c, size_t count, size_t size)
{
	size_t bytes = roundup(ALIGNMENT + count * size, 64);
	struct block *block = snapmod_allocate(&c->table.account, bytes);

	if (!block)
		return NULL;
	/* Nobody follows the list before the object is destroyed. */
	block->next = (struct block *)xchg((u64 *)&c->blocks, (u64)block);
	return (void *)roundup((unsigned long)block->memory, ALIGNMENT);
}

int classic_set_init(struct classic *c, struct snapmod_active_set *set, u32 capacity)
{
	set->capacity = capacity;
	set->bits = classic_allocate(c, 1, snapmod_active_bytes(set));
	return set->bits ? 0 : -ENOMEM;
}

/* The caller has the only claim to @id. After a failure, the next call does the rest. */
static int process_join(struct classic *c, u32 id)
{
	struct process *p = c->processes[id];

	if (!p) {
		p = classic_allocate(c, 1, sizeof(*p) + (c->m + c->local_words) * sizeof(u64) +
					   c->m * (sizeof(u32) + sizeof(bool)));
		if (!p)
			return -ENOMEM;
		p->object = c;
		p->id = id;
		p->values = (u64 *)(p + 1);
		p->local = p->values + c->m;
		p->wanted.list = (u32 *)(p->local + c->local_words);
		p->wanted.has = (bool *)(p->wanted.list + c->m);
		c->processes[id] = p;
	}
	if (c->construction->join && c->construction->join(p))
		return -ENOMEM;
	snapmod_active_join(&c->joined, id);
	return 0;
}

/* Each CPU tries a process of its own first, to keep that one's memory in its cache. */
static int borrow(struct classic *c, struct snapmod_call *call, struct process **p)
{
	int id = raw_smp_processor_id() % c->n;

	if (!snapmod_active_join(&c->borrowed, id))
		id = snapmod_active_join_any(&c->borrowed);
	if (id < 0)
		return id;
	if (!snapmod_active_has(&c->joined, id) && process_join(c, id)) {
		snapmod_active_leave(&c->borrowed, id);
		return -ENOMEM;
	}
	*p = c->processes[id];
	(*p)->call = call;
	set_clear(&(*p)->wanted);
	return 0;
}

static void give_back(struct process *p)
{
	snapmod_count_call(&p->object->table, p->call);
	snapmod_active_leave(&p->object->borrowed, p->id);
}

static int run_update(struct snapmod_table *table, u32 index, struct classic_update *update)
{
	u32 features = table->algorithm->info.features;
	bool exclusive = features & (SNAPMOD_FEAT_SINGLE_WRITER | SNAPMOD_FEAT_SOLO_UPDATER);
	u32 claim = features & SNAPMOD_FEAT_SOLO_UPDATER ? 0 : index;
	struct classic *c = classic_of(table);
	struct snapmod_call call = {};
	struct process *p;
	int err;

	if (!snapmod_may_sleep())
		return -EOPNOTSUPP;
	if (exclusive && !snapmod_active_join(&c->updating, claim))
		return -EBUSY;
	err = borrow(c, &call, &p);
	if (!err) {
		err = c->construction->update(p, index, update);
		give_back(p);
	}
	if (exclusive)
		snapmod_active_leave(&c->updating, claim);
	return err;
}

static int classic_set(struct snapmod_table *table, u32 index, u64 value, unsigned int how)
{
	return run_update(table, index, &(struct classic_update){ CLASSIC_SET, .value = value });
}

static int classic_set_words(struct snapmod_table *table, u32 index, const u64 *words,
			     unsigned int how)
{
	return classic_set(table, index, *words, how);
}

static int classic_add(struct snapmod_table *table, u32 index, const u64 *delta, unsigned int how)
{
	return run_update(table, index, &(struct classic_update){ CLASSIC_ADD, .value = *delta });
}

static int classic_fetch_add(struct snapmod_table *table, u32 index, u64 delta, u64 *old,
			     unsigned int how)
{
	struct classic_update update = { CLASSIC_ADD, .value = delta };
	int err = run_update(table, index, &update);

	if (!err)
		*old = update.old;
	return err;
}

static int classic_cmpxchg(struct snapmod_table *table, u32 index, u64 expected, u64 value,
			   u64 *old, unsigned int how)
{
	struct classic_update update = { CLASSIC_CMPXCHG, .value = value, .expected = expected };
	int err = run_update(table, index, &update);

	if (!err)
		*old = update.old;
	return err;
}

static int classic_apply(struct snapmod_table *table, void (*operation)(void *argument),
			 void *argument)
{
	struct classic_update update = { CLASSIC_APPLY, .apply = operation, .argument = argument };

	return run_update(table, 0, &update);
}

static int classic_scan(struct snapmod_table *table, struct snapmod_selection sel, u64 *view,
			unsigned int how)
{
	struct snapmod_call call = { .scans = 1 };
	struct classic *c = classic_of(table);
	struct process *p;
	int err;
	u32 i;

	if (!snapmod_may_sleep())
		return -EOPNOTSUPP;
	err = borrow(c, &call, &p);
	if (err)
		return err;
	for (i = 0; i < sel.count; i++)
		set_add(&p->wanted, snapmod_selected(sel, i));
	c->construction->scan(p);
	for (i = 0; i < sel.count; i++)
		view[i] = p->values[snapmod_selected(sel, i)];
	give_back(p);
	return 0;
}

static int classic_function(struct snapmod_table *table, u64 *result)
{
	struct classic *c = classic_of(table);
	struct snapmod_call call = {};
	struct process *p;
	int err;

	if (!snapmod_may_sleep())
		return -EOPNOTSUPP;
	err = borrow(c, &call, &p);
	if (err)
		return err;
	err = c->construction->reduce(p, result);
	give_back(p);
	return err;
}

static void choose_ops(struct classic *c)
{
	struct snapmod_ops *ops = &c->ops;

	c->table.ops = ops;
	ops->scan = classic_scan;
	if (c->table.config.function)
		ops->function = classic_function;
	if (c->table.callbacks.read) {
		ops->apply = classic_apply;
		return;
	}
	ops->set = classic_set;
	ops->set_words = classic_set_words;
	if (c->table.algorithm->info.features & SNAPMOD_FEAT_ADDS) {
		ops->add = classic_add;
		ops->fetch_add = classic_fetch_add;
		ops->compare_and_set = classic_cmpxchg;
	}
}

int classic_init(struct snapmod_table *table)
{
	struct classic *c = classic_of(table);
	int err;
	u32 id;

	c->construction = container_of(table->algorithm, struct construction, algorithm);
	c->m = table->config.components;
	c->n = table->config.processes;
	choose_ops(c);
	c->processes = classic_allocate(c, c->n, sizeof(*c->processes));
	if (!c->processes || classic_set_init(c, &c->joined, c->n) ||
	    classic_set_init(c, &c->borrowed, c->n) || classic_set_init(c, &c->updating, c->m))
		return -ENOMEM;
	err = c->construction->init(c);
	for (id = 0; !err && !c->construction->join && id < c->n; id++)
		err = process_join(c, id);
	return err;
}

void classic_destroy(struct snapmod_table *table)
{
	struct classic *c = classic_of(table);

	while (c->blocks) {
		struct block *block = c->blocks;

		c->blocks = block->next;
		kvfree(block);
	}
}
