// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Rosters. snapmod/protocol/roster.h has the terms and the steps.
 *
 * All that a handle has of a roster is in its mappings and its owners, which every release's
 * snapmod_close() frees. The first of the owners is the handle's token, so a forked child has none.
 * A handle with neither goes by ioctl.
 */
#include <snapmod/protocol/roster.h>

#include "route.h"

static struct snapmod_seat *seats_of(const struct snapmod *s)
{
	return s->mappings[SNAPMOD_REGION_SEATS].address;
}

static const struct snapmod_tokens *tokens_of(const struct snapmod *s)
{
	return s->mappings[SNAPMOD_REGION_TOKENS].address;
}

/* Threads may race to make it. A forked child has a blank copy, and so needs no new one. */
static int map_holder(struct snapmod *s, void **holder)
{
	void *made, **kept = &s->mappings[SNAPMOD_REGION_HOLDER].address;
	const struct snapmod_region *region;
	struct snapmod_info info;
	int err, saved = errno;

	*holder = __atomic_load_n(kept, __ATOMIC_ACQUIRE);
	if (*holder)
		return 0;
	err = libsnapmod_ioctl(s->fd, SNAPMOD_IOC_INFO, &info);
	if (err)
		return err;
	region = &info.regions[SNAPMOD_REGION_HOLDER];
	made = libsnapmod_map_region(s->fd, region, false);
	err = made ? 0 : -errno;
	errno = saved;
	if (err)
		return err;
	__atomic_store_n(&s->mappings[SNAPMOD_REGION_HOLDER].size, region->size, __ATOMIC_RELAXED);
	if (__atomic_compare_exchange_n(kept, holder, made, false, __ATOMIC_ACQ_REL,
					__ATOMIC_ACQUIRE))
		*holder = made;
	else
		libsnapmod_unmap_region(made, region->size);
	return 0;
}

int snapmod_enter(struct snapmod *s, uint64_t value)
{
	struct snapmod_enter_args args = { .value = value };
	void *holder;
	int result = is_roster(s) ? map_holder(s, &holder) : -EOPNOTSUPP;

	if (result)
		return result;
	args.holder = (uintptr_t)holder;
	result = libsnapmod_ioctl(s->fd, SNAPMOD_IOC_ENTER, &args);
	if (result >= 0 && s->owners)
		WRITE_ONCE(*s->owners, args.token);
	return result;
}

/* The ioctls go by the open file, which another handle in this process may share. */
static bool is_anothers(const struct snapmod *s, u32 seat)
{
	return s->owners && seat < s->config.components &&
	       READ_ONCE(tokens_of(s)->of_seat[seat]) != READ_ONCE(*s->owners);
}

static slow_path int set_by_ioctl(struct snapmod *s, u32 seat, u64 value)
{
	if (is_anothers(s, seat))
		return -ENOENT;
	return libsnapmod_by_ioctl.set(s, seat, value);
}

static int set(struct snapmod *s, u32 seat, u64 value)
{
	const u32 *gate = s->mappings[SNAPMOD_REGION_MARKS].address;
	int changed;

	if (!PORT_HAS_CAS128 || unlikely(seat >= s->config.components))
		return set_by_ioctl(s, seat, value);
	changed = snapmod_seat_update(seats_of(s), tokens_of(s), seat, READ_ONCE(*s->owners), value,
				      NULL);
	if (unlikely(changed <= 0))
		return changed;
	return unlikely(snapmod_gate_is_open(gate)) ? libsnapmod_help(s, seat) : 0;
}

/* For a handle that has owners. */
const struct updates libsnapmod_seat_updates = { .set = set };

int libsnapmod_leave_seat(struct snapmod *s, u32 seat)
{
	return is_anothers(s, seat) ? -ENOENT : call_on_index(s, SNAPMOD_IOC_LEAVE, seat);
}

int snapmod_seat_pid(struct snapmod *s, uint32_t seat)
{
	return is_roster(s) ? call_on_index(s, SNAPMOD_IOC_SEAT_PID, seat) : -EOPNOTSUPP;
}

struct reading {
	const struct snapmod_seat *seats;
	struct snapmod_tally tally;
};

static __always_inline int quick_rounds(void *context, u32 count)
{
	struct reading *r = context;

	for (int rounds = 0; rounds < SNAPMOD_QUICK_ROUNDS; rounds++) {
		snapmod_tally_begin(&r->tally);
		if (snapmod_seats_round(r->seats, count, snapmod_tally_seat, &r->tally, NULL))
			return 0;
	}
	return -EAGAIN;
}

static slow_path int scan_by_ioctl(struct snapmod *s, u32 function, void *out, size_t length)
{
	struct snapmod_members_args args = {
		.address = (uintptr_t)out,
		.length = narrow(length),
		.function = function,
	};
	int result = libsnapmod_ioctl(s->fd, SNAPMOD_IOC_SCAN_MEMBERS, &args);

	if (result > 0)
		mark_filled(out, result * sizeof(struct snapmod_member));
	else if (function && (!result || result == -EOVERFLOW))
		mark_filled(out, sizeof(u64));
	return result;
}

/* While there is no help to be had, this goes on without: still right, but only lock-free. */
static __always_inline int scan(struct snapmod *s, u32 function, void *out, size_t length)
{
	struct reading r = { seats_of(s), { .function = function, .list = out, .room = length } };
	const struct snapmod_tokens *tokens = tokens_of(s);
	u32 seats = s->config.components;

	for (;;) {
		int result;

		if (tokens && !snapmod_read_to_bound(tokens, seats, quick_rounds, &r))
			return snapmod_tally_end(&r.tally, out);
		result = scan_by_ioctl(s, function, out, length);
		if (result != -EAGAIN && !(result == -ENOMEM && tokens))
			return result;
	}
}

int snapmod_reduce_members(struct snapmod *s, uint32_t function, uint64_t *out)
{
	int err = snapmod_check_reduce_members(&s->config, function, out);

	return unlikely(err) ? err : scan(s, function, out, 1);
}

int snapmod_scan_members(struct snapmod *s, struct snapmod_member *members, size_t length)
{
	int err = snapmod_check_scan_members(&s->config, members, length);

	return unlikely(err) ? err : scan(s, 0, members, length);
}
