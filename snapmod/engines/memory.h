/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The cap on the memory of all objects together.
 *
 * What lasts as long as its object is charged to that object's account, and the
 * whole account is given back at the end. What a call needs for a while is lent.
 * Loans may pass the cap by an eighth, so that objects can be read when it is full.
 */
#ifndef SNAPMOD_ENGINES_MEMORY_H
#define SNAPMOD_ENGINES_MEMORY_H

#include <snapmod/host.h>

struct snapmod_account {
	atomic_long_t bytes;
};

unsigned long snapmod_memory_cap(void);
void snapmod_memory_set_cap(unsigned long bytes);
unsigned long snapmod_memory_used(void);
bool snapmod_memory_fits(void);
int snapmod_memory_check(size_t bytes);

int snapmod_charge(struct snapmod_account *account, size_t bytes);
void snapmod_uncharge(struct snapmod_account *account, size_t bytes);
void snapmod_account_close(struct snapmod_account *account);

/* Zeroed and charged. When its account closes, kvfree() is enough. */
void *snapmod_allocate(struct snapmod_account *account, size_t bytes);
void snapmod_free(struct snapmod_account *account, void *memory, size_t bytes);
/* Likewise, for memory that can be mapped. */
void *snapmod_allocate_pages(struct snapmod_account *account, size_t bytes);
void snapmod_free_pages(struct snapmod_account *account, void *memory, size_t bytes);

/* Not zeroed. */
void *snapmod_loan(size_t bytes);
void snapmod_repay(void *memory, size_t bytes);

#endif
