// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * How a wide register works.
 *
 * buffer		One value of a register. It never changes while anyone may read it.
 * spare		A buffer that is in no register. Each process has a list of them.
 * draft		The spare that a process is filling for its next write.
 * hazard pointer	A process's word that shows which buffer it is reading.
 * request		An odd number in a hazard pointer: its process wants some register.
 *
 *	register ---> buffer		a writer's spares ---> buffer ---> buffer
 *			^					 ^
 *		  hazard pointer		a slower reader's hazard pointer
 *
 *	a read	[show the register] [store a request] [load the register] [CAS]
 *
 * A writer fills a draft, swaps it in, and keeps the buffer that came out as a spare.
 *
 * A reader must set its hazard pointer without a retry. So whoever finds its request,
 * the reader itself or a writer about to reuse a buffer, loads that register and puts
 * the result in the request's place by CAS. A read thus takes four steps, and a buffer
 * that has left its register and is in no hazard pointer cannot get into one. Each of
 * n processes holds one buffer at most, so n + 1 spares always include a free one.
 */
#include "classic.h"

static struct wide_buffer *buffers(struct classic *c, struct wide_pool *pool, size_t count)
{
	return classic_allocate(c, count, pool->bytes);
}

static void add_spare(struct wide_buffer **list, struct wide_buffer *buffer)
{
	buffer->next = *list;
	*list = buffer;
}

int wide_pool_init(struct classic *c, struct wide_pool *pool, size_t words)
{
	size_t i, count = c->construction->join ? 0 : c->n * (c->n + 1);
	void *block;

	pool->bytes = sizeof(struct wide_buffer) + words * sizeof(u64);
	pool->spares = classic_allocate(c, c->n, sizeof(*pool->spares));
	block = buffers(c, pool, count);
	if (!pool->spares || !block)
		return -ENOMEM;
	for (i = 0; i < count; i++)
		add_spare(&pool->spares[i / (c->n + 1)], block + i * pool->bytes);
	return 0;
}

int wide_init(struct classic *c, struct wide_pool *pool, struct wide *registers, size_t count)
{
	void *block = buffers(c, pool, count);
	size_t i;

	for (i = 0; block && i < count; i++)
		registers[i].cell.value = (u64)(block + i * pool->bytes);
	return block ? 0 : -ENOMEM;
}

struct wide *wide_array(struct classic *c, struct wide_pool *pool, size_t count)
{
	struct wide *registers = classic_allocate(c, count, sizeof(*registers));

	return registers && !wide_init(c, pool, registers, count) ? registers : NULL;
}

/* Answer @reader's @request, unless someone else has. Returns what its hazard pointer is then. */
static u64 answer(struct wide_reader *reader, u64 request)
{
	struct wide *reg = READ_ONCE(reader->wanted);
	u64 buffer = register_read(reg->cell.value);
	u64 found = cmpxchg(&reader->hazard, request, buffer);

	/* Pairs with the winner's CAS, as ours orders nothing if it fails: the buffer is full. */
	smp_rmb();
	return found == request ? buffer : found;
}

const u64 *wide_read(struct process *p, struct wide *reg)
{
	struct wide_reader *reader = &p->reader;
	u64 request = ++reader->reads << 1 | 1;

	/* Pairs with the hazard's load in is_held(): a late answer for another register fails. */
	smp_store_release(&reader->wanted, reg);
	register_write(reader->hazard, request);
	reader->last_read = (struct wide_buffer *)answer(reader, request);
	return reader->last_read->words;
}

struct snapmod_cell wide_link(struct process *p)
{
	return (struct snapmod_cell){ (u64)p->reader.last_read, p->reader.last_read->version };
}

/* @buffer is in no register. */
static bool is_held(struct classic *c, const struct wide_buffer *buffer)
{
	struct snapmod_active_cursor cursor = {};
	u32 id;

	while (snapmod_active_next(&c->joined, &cursor, &id)) {
		struct wide_reader *reader = &c->processes[id]->reader;
		u64 hazard = register_read(reader->hazard);

		if ((hazard & 1 ? answer(reader, hazard) : hazard) == (u64)buffer)
			return true;
	}
	return false;
}

u64 *wide_draft(struct process *p, struct wide_pool *pool)
{
	struct wide_buffer **spare = &pool->spares[p->id];

	while (*spare && is_held(p->object, *spare))
		spare = &(*spare)->next;
	if (!*spare)
		*spare = buffers(p->object, pool, 1);
	p->reader.draft = spare;
	return *spare ? (*spare)->words : NULL;
}

/* The draft has gone into a register, and @displaced takes its place among the spares. */
static void replace_draft(struct process *p, struct wide_buffer *rest, u64 displaced)
{
	*p->reader.draft = rest;
	add_spare(p->reader.draft, (struct wide_buffer *)displaced);
}

void wide_write(struct process *p, struct wide *reg)
{
	struct wide_buffer *draft = *p->reader.draft, *rest = draft->next;

	/* Pairs with the barrier in wide_read(): a reader sees this, or we see its request. */
	replace_draft(p, rest, xchg(&reg->cell.value, (u64)draft));
}

bool wide_sc(struct process *p, struct wide *reg, struct snapmod_cell link)
{
	struct wide_buffer *draft = *p->reader.draft, *rest = draft->next;
	struct snapmod_cell new = { (u64)draft, link.tag + 1 };

	draft->version = new.tag;
	/* Pairs as the exchange in wide_write() does. */
	if (!snapmod_cas128(&reg->cell, link, new))
		return false;
	replace_draft(p, rest, link.value);
	return true;
}
