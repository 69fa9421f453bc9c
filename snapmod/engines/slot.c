// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Making slots, lending them, and sizing what they hold. slot.h has the terms. */
#include "slot.h"

static u32 slot_count(const struct snapmod_slots *slots)
{
	return slots->helpers.first + SNAPMOD_MAX_HELPERS;
}

static bool can_scan(const struct snapmod_slots *slots, u32 id)
{
	return id < slots->scanning.capacity;
}

static size_t slot_bytes(const struct snapmod_slots *slots, u32 id)
{
	size_t bytes = sizeof(struct snapmod_slot);

	if (snapmod_slot_is_fixed(slots, id) && can_scan(slots, id) &&
	    !snapmod_slot_is_brief(slots, id))
		bytes += snapmod_view_bytes(slots, slots->table->config.max_scan);
	return bytes;
}

static size_t announcement_bytes(u32 room)
{
	return sizeof(struct snapmod_announcement) + room * sizeof(u32);
}

/* Free the buffer that has @home's number. The caller holds that buffer. */
static void drop_buffer(struct snapmod_slots *slots, struct snapmod_slot *home)
{
	if (!home->buffer)
		return;
	snapmod_free(&slots->account, home->buffer, snapmod_view_bytes(slots, home->room));
	home->buffer = NULL;
	home->room = 0;
}

static int grow_buffer(struct snapmod_slots *slots, struct snapmod_slot *home, u32 room)
{
	if (home->room >= room)
		return 0;
	drop_buffer(slots, home);
	home->buffer = snapmod_lend(&slots->account, snapmod_view_bytes(slots, room));
	if (!home->buffer)
		return -ENOMEM;
	home->room = room;
	return 0;
}

void snapmod_announcement_put(struct snapmod_announcement *announcement)
{
	if (atomic_long_dec_and_test(&announcement->holders))
		snapmod_repay(announcement, announcement_bytes(announcement->room));
}

static void put_after_grace(struct rcu_head *rcu)
{
	snapmod_announcement_put(container_of(rcu, struct snapmod_announcement, rcu));
}

static void drop_announcement(struct snapmod_slots *slots, struct snapmod_slot *slot)
{
	struct snapmod_announcement *announcement = snapmod_own_announcement(slot);

	if (!announcement)
		return;
	RCU_INIT_POINTER(slot->announcement, NULL);
	snapmod_disown(&slots->account, announcement_bytes(announcement->room));
	call_rcu(&announcement->rcu, put_after_grace);
}

static int grow_announcement(struct snapmod_slots *slots, struct snapmod_slot *slot, u32 room)
{
	struct snapmod_announcement *announcement = snapmod_own_announcement(slot);

	if (announcement && announcement->room >= room)
		return 0;
	drop_announcement(slots, slot);
	announcement = snapmod_lend(&slots->account, announcement_bytes(room));
	if (!announcement)
		return -ENOMEM;
	/* A late helper may read any entry, so each is a valid index from the start. */
	memset(announcement, 0, announcement_bytes(room));
	atomic_long_set(&announcement->holders, 1);
	announcement->room = room;
	rcu_assign_pointer(slot->announcement, announcement);
	return 0;
}

static struct snapmod_slot *new_slot(struct snapmod_slots *slots, u32 id)
{
	/* A loan, though it lasts: an object's first help may be needed when the cap is full. */
	struct snapmod_slot *slot = snapmod_lend(&slots->account, slot_bytes(slots, id));

	if (!slot)
		return NULL;
	*slot = (struct snapmod_slot){ .id = id, .held = id };
	slot->served_in_lanes = slots->who == SNAPMOD_WRITERS_HELP ||
				snapmod_slot_is_fixed(slots, id);
	return slot;
}

static void publish_slot(struct snapmod_slots *slots, struct snapmod_slot *slot)
{
	/* Pairs with the acquire in snapmod_slot(): nobody sees the slot half made. */
	smp_store_release(&slots->all[slot->id], slot);
}

/* No helper can reach it, so there is no grace period to wait for. */
static void free_slot(struct snapmod_slots *slots, struct snapmod_slot *slot)
{
	struct snapmod_announcement *announcement = snapmod_own_announcement(slot);

	drop_buffer(slots, slot);
	if (announcement)
		snapmod_free(&slots->account, announcement, announcement_bytes(announcement->room));
	snapmod_free(&slots->account, slot, slot_bytes(slots, slot->id));
}

static size_t table_bytes(const struct snapmod_slots *slots)
{
	return slot_count(slots) * sizeof(*slots->all);
}

static bool has_table(const struct snapmod_slots *slots)
{
	/* Pairs with the release in make_table(). */
	return !snapmod_starts_bare(slots->table) || smp_load_acquire(&slots->all);
}

/* Whoever learns of a slot comes after its maker, and so finds the table too. */
static int make_table(struct snapmod_slots *slots)
{
	struct snapmod_account *account = &slots->table->account;
	struct snapmod_slot **all;

	if (has_table(slots))
		return 0;
	all = snapmod_lend_zeroed(account, table_bytes(slots));
	if (!all)
		return -ENOMEM;
	spin_lock(&slots->lock);
	if (!slots->all)
		/* Pairs with the acquire in has_table(): it is zeroed. */
		smp_store_release(&slots->all, all);
	spin_unlock(&slots->lock);
	if (slots->all != all)
		snapmod_free(account, all, table_bytes(slots));
	return 0;
}

/* The caller has the only claim to @id. */
static struct snapmod_slot *make_slot(struct snapmod_slots *slots, u32 id)
{
	struct snapmod_slot *slot = snapmod_slot(slots, id);

	if (slot)
		return slot;
	slot = new_slot(slots, id);
	if (slot)
		publish_slot(slots, slot);
	return slot;
}

/* @home is the slot whose buffer @slot holds. */
static int give_room(struct snapmod_slots *slots, struct snapmod_slot *slot,
		     struct snapmod_slot *home, u32 room)
{
	room = max(room, 1U);
	if (can_scan(slots, slot->id)) {
		if (grow_announcement(slots, slot, room))
			return -ENOMEM;
		room = snapmod_own_announcement(slot)->room;
		/* A helper from the pool needs no buffer back. */
		if (!slot->served_in_lanes)
			return 0;
	}
	return grow_buffer(slots, home, room);
}

/* @slots starts zeroed, and needs snapmod_slots_destroy() even if this fails. */
int snapmod_slots_init(struct snapmod_slots *slots, struct snapmod_table *table,
		       enum snapmod_helpers who)
{
	u32 scanners = table->config.max_scanners, can_ask;

	if (who == SNAPMOD_SCANNERS_HELP &&
	    table->config.max_scan > SNAPMOD_BRIEF_WORDS / table->config.words &&
	    scanners + 4 * snapmod_lanes() + SNAPMOD_MAX_HELPERS <= SNAPMOD_MAX_SLOTS)
		slots->brief_lanes = snapmod_lanes();
	can_ask = scanners + snapmod_lanes() + slots->brief_lanes;
	slots->table = table;
	slots->who = who;
	slots->helpers.first = can_ask;
	if (who == SNAPMOD_SCANNERS_HELP)
		slots->helpers.first += slots->brief_lanes + snapmod_lanes();
	if (slot_count(slots) > SNAPMOD_MAX_SLOTS)
		return -E2BIG;
	spin_lock_init(&slots->lock);
	if (!snapmod_starts_bare(table))
		slots->all = snapmod_allocate(&table->account, table_bytes(slots));
	if ((!snapmod_starts_bare(table) && !slots->all) ||
	    snapmod_table_allocate_set(table, &slots->scanners.borrowed, scanners) ||
	    snapmod_table_allocate_set(table, &slots->helpers.borrowed, SNAPMOD_MAX_HELPERS))
		return -ENOMEM;
	return snapmod_table_allocate_set(table, &slots->scanning, can_ask);
}

/* They last, so unlike other loans they must fit within the cap. */
static int make_fixed(struct snapmod_slots *slots, struct snapmod_slot **made, u32 count,
		      bool brief)
{
	u32 id, i = 0;

	for (id = slots->scanners.borrowed.capacity; i < count; id++) {
		u32 room = snapmod_fixed_room(slots, id);

		if (snapmod_slot_is_brief(slots, id) != brief)
			continue;
		made[i] = new_slot(slots, id);
		if (!made[i] || give_room(slots, made[i], made[i], room))
			return -ENOMEM;
		i++;
		if (snapmod_memory_check(&slots->table->account,
					 (count - i) * snapmod_view_bytes(slots, room)))
			return -ENOMEM;
	}
	return 0;
}

/* Make all the fixed slots that are @brief, or all that are not; or else none. */
static int admit(struct snapmod_slots *slots, bool brief)
{
	u32 count = snapmod_lanes() * (slots->who == SNAPMOD_SCANNERS_HELP ? 2 : 1);
	struct snapmod_slot **made;
	int err;

	if (has_table(slots) && snapmod_slot_fixed(slots, brief ? snapmod_lanes() : 0))
		return 0;
	made = snapmod_kvalloc(count * sizeof(*made), true);
	if (!made)
		return -ENOMEM;
	err = make_fixed(slots, made, count, brief) ?: make_table(slots);
	/* Helpers first, since a brief scan takes a longer one's slot as soon as it is there. */
	while (count--) {
		if (!err)
			publish_slot(slots, made[count]);
		else if (made[count])
			free_slot(slots, made[count]);
	}
	kvfree(made);
	return err;
}

/* The callers of these two exclude each other. */
int snapmod_slots_admit_kernel(struct snapmod_slots *slots)
{
	return admit(slots, false);
}

int snapmod_slots_admit_brief(struct snapmod_slots *slots)
{
	return admit(slots, slots->brief_lanes);
}

void snapmod_slots_destroy(struct snapmod_slots *slots)
{
	u32 id;

	for (id = 0; slots->all && id < slot_count(slots); id++)
		if (slots->all[id])
			free_slot(slots, slots->all[id]);
	kvfree(slots->all);
	kvfree(slots->scanners.borrowed.bits);
	kvfree(slots->helpers.borrowed.bits);
	kvfree(slots->scanning.bits);
}

void snapmod_slots_describe(const struct snapmod_slots *slots, struct snapmod_info *info)
{
	u64 held = atomic_long_read(&slots->account.held);
	u32 id;

	info->memory += held;
	if (!has_table(slots))
		return;
	info->slot_memory = held + table_bytes(slots);
	for (id = 0; id < slot_count(slots); id++)
		info->slots += !!READ_ONCE(slots->all[id]);
}

int snapmod_slot_borrow(struct snapmod_slots *slots, struct snapmod_pool *pool, u32 room,
			struct snapmod_slot **slot)
{
	int n = snapmod_active_join_any(&pool->borrowed);
	struct snapmod_slot *made;

	if (n < 0)
		return n;
	made = make_table(slots) ? NULL : make_slot(slots, pool->first + n);
	if (!made) {
		snapmod_active_leave(&pool->borrowed, n);
		return -ENOMEM;
	}
	if (give_room(slots, made, snapmod_slot(slots, made->held), room)) {
		snapmod_slot_return(slots, pool, made);
		return -ENOMEM;
	}
	*slot = made;
	return 0;
}

void snapmod_slot_return(struct snapmod_slots *slots, struct snapmod_pool *pool,
			 struct snapmod_slot *slot)
{
	struct snapmod_announcement *announcement = snapmod_own_announcement(slot);
	struct snapmod_slot *home = snapmod_slot(slots, slot->held);
	u32 n = slot->id - pool->first, kept = 0;

	/* Past the cap, memory is only for calls in progress. */
	if (n < SNAPMOD_RESERVE_SLOTS && snapmod_memory_fits())
		kept = SNAPMOD_RESERVE_WORDS / snapmod_view_words(&slots->table->config);
	if (home->room > kept)
		drop_buffer(slots, home);
	if (announcement && announcement->room > kept)
		drop_announcement(slots, slot);
	snapmod_active_leave(&pool->borrowed, n);
}
