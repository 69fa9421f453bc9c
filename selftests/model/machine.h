/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What libsnapmod-local runs on here, in place of a real process. */
#ifndef VERIFY_MACHINE_H
#define VERIFY_MACHINE_H

#include <snapmod.h>
#include <snapmod/engines/stats.h>

/* If not 0, the allocation that counts this down to 0 fails. */
extern u32 machine_fail_nth;

struct snapmod_table *table_of(const struct snapmod *s);
/* After a run, in which a process may have stopped for ever in a lane or under RCU. */
void machine_reset(void);
/* Last of all, since it may also have stopped with a handle half open. */
void machine_close_descriptors(void);

#endif
