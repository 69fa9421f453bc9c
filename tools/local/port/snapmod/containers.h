/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The kernel's error pointers, lists, hash tables and xarrays. */
#ifndef SNAPMOD_CONTAINERS_H
#define SNAPMOD_CONTAINERS_H

#include <snapmod/primitives.h>

#pragma GCC visibility push(hidden)

#define container_of(p, type, member) ((type *)((char *)(p) - offsetof(type, member)))

#define ERR_PTR(err)		((void *)(long)(err))
#define ERR_CAST(p)		((void *)(p))
#define PTR_ERR(p)		((long)(p))
#define IS_ERR(p)		((unsigned long)(p) >= -4095UL)

static inline bool IS_ERR_OR_NULL(const void *p)
{
	return !p || IS_ERR(p);
}

/* One kind of list serves as both of the kernel's. Its head is a node that is in no entry. */
struct list_head {
	struct list_head *next, *previous;
};

#define hlist_node		list_head
#define LIST_HEAD(name)		struct list_head name
#define hash_del		list_del

static inline void list_add_tail(struct list_head *node, struct list_head *head)
{
	while (head->next)
		head = head->next;
	*node = (struct list_head){ .previous = head };
	head->next = node;
}

static inline void list_del(struct list_head *node)
{
	node->previous->next = node->next;
	if (node->next)
		node->next->previous = node->previous;
}

static inline void *entry_after(struct list_head *node, size_t offset)
{
	return node->next ? (char *)node->next - offset : NULL;
}

#define list_for_each_entry(p, head, member)					\
	for ((p) = entry_after(head, offsetof(typeof(*(p)), member)); (p);	\
	     (p) = entry_after(&(p)->member, offsetof(typeof(*(p)), member)))

#define DEFINE_HASHTABLE(name, bits)	struct list_head name[1 << (bits)]
#define hash_bucket(table, key)		(&(table)[(key) % ARRAY_SIZE(table)])
#define hash_add(table, node, key)	list_add_tail(node, hash_bucket(table, key))
#define hash_for_each_possible(table, p, member, key) \
	list_for_each_entry(p, hash_bucket(table, key), member)

static inline u32 full_name_hash(const void *salt, const char *name, size_t length)
{
	u32 hash = 0;

	while (length--)
		hash = hash * 31 + *name++;
	return hash;
}

/* xarray.c. Indices have 32 bits, and the caller holds the lock. */
#define XA_CHUNK_SHIFT		6
#define XA_CHUNK_MASK		((1UL << XA_CHUNK_SHIFT) - 1)

struct xa_node {
	void *slots[XA_CHUNK_MASK + 1];
};

struct xarray {
	void *root;
	u32 last_id;
};

void *xa_load(struct xarray *xa, unsigned long index);
void *local_xa_store(struct xarray *xa, unsigned long index, void *entry);
void *local_xa_find(struct xarray *xa, unsigned long *index, unsigned long last);
int local_xa_alloc(struct xarray *xa, u32 *id, void *entry);

#define DEFINE_XARRAY(name)			struct xarray name
#define DEFINE_XARRAY_FLAGS(name, flags)	struct xarray name
#define xa_init_flags(xa, flags)		(*(xa) = (struct xarray){})
#define xa_store(xa, index, entry, flags)	local_xa_store(xa, index, entry)
#define xa_erase(xa, index)			local_xa_store(xa, index, NULL)
#define xa_find(xa, index, last, filter)	local_xa_find(xa, index, last)
#define xa_alloc(xa, id, entry, limit, flags)	local_xa_alloc(xa, id, entry)
/* An empty one has no nodes. */
#define xa_destroy(xa)				((void)(xa))
#define xa_mk_value(n)				((void *)(n))
#define xa_to_value(entry)			((unsigned long)(entry))
#define xa_for_each(xa, index, entry) \
	for ((index) = 0; ((entry) = local_xa_find(xa, &(index), ~0UL)); (index)++)

static inline int xa_err(const void *entry)
{
	return IS_ERR(entry) ? PTR_ERR(entry) : 0;
}

#pragma GCC visibility pop

#endif
