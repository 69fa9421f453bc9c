/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Coroutines that switch with no system call. Fiber MAX_PROCESSES is the main program. */
#ifndef VERIFY_FIBER_H
#define VERIFY_FIBER_H

/* Drop whatever @fiber was doing. It will next run @start, which must not return. */
void fiber_restart(int fiber, void (*start)(void));
void fiber_switch(int from, int to);

#endif
