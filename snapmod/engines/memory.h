/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The cap on the memory of all objects together.
 *
 * account	What one owner has taken of the cap. Closing it gives all that back.
 * held		Bytes that exist.
 * reserved	Bytes that are promised to one who cannot be refused later, such as a page fault.
 * loan		Memory that calls need. Loans may pass the cap by an eighth, so that objects can
 *		be read when it is full. One that ends with its call is in no account.
 *
 * No cgroup pays for what is reserved, so a user may reserve only twice what that leaves free.
 * And reserved bytes do not stand in the way of a loan, or of what a metric is to hold.
 */
#ifndef SNAPMOD_ENGINES_MEMORY_H
#define SNAPMOD_ENGINES_MEMORY_H

#include <snapmod/host.h>

struct snapmod_account {
	atomic_long_t held, reserved;
	u32 user;		/* whose reservations these are */
	bool ignores_reserved;	/* only what is held can make it find the cap full */
};

unsigned long snapmod_memory_cap(void);
void snapmod_memory_set_cap(unsigned long bytes);
unsigned long snapmod_memory_used(void);
unsigned long snapmod_memory_reserved(void);
bool snapmod_memory_fits(void);
void snapmod_memory_exit(void);
int snapmod_memory_check(const struct snapmod_account *account, size_t bytes);

int snapmod_charge(struct snapmod_account *account, size_t bytes);
void snapmod_uncharge(struct snapmod_account *account, size_t bytes);
/* These three may sleep. */
int snapmod_reserve(struct snapmod_account *account, size_t bytes);
void snapmod_use_reserved(struct snapmod_account *account, size_t bytes);
void snapmod_account_close(struct snapmod_account *account);

/* Zeroed and charged. When its account closes, kvfree() is enough. */
void *snapmod_allocate(struct snapmod_account *account, size_t bytes);
void snapmod_free(struct snapmod_account *account, void *memory, size_t bytes);
/* Likewise, for memory that can be mapped. */
void *snapmod_allocate_pages(struct snapmod_account *account, size_t bytes);
void snapmod_free_pages(struct snapmod_account *account, void *memory, size_t bytes);

/* A loan, which is not zeroed. snapmod_free() ends it. */
void *snapmod_lend(struct snapmod_account *account, size_t bytes);
/* For a loan that may outlast its account. From now on it is in none. */
void snapmod_disown(struct snapmod_account *account, size_t bytes);

static inline void *snapmod_lend_zeroed(struct snapmod_account *account, size_t bytes)
{
	void *memory = snapmod_lend(account, bytes);

	return memory ? memset(memory, 0, bytes) : NULL;
}

static inline void *snapmod_loan(size_t bytes)
{
	return snapmod_lend(NULL, bytes);
}

static inline void snapmod_repay(void *memory, size_t bytes)
{
	snapmod_free(NULL, memory, bytes);
}

#endif
