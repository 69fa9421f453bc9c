/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What snapmod_torture.ko and the programs that load it agree on. */
#ifndef SNAPMOD_TESTS_TORTURE_H
#define SNAPMOD_TESTS_TORTURE_H

#include "laps.h"

/* The program makes an object of this name, and the module publishes its counts under it. */
#define TORTURE_NAME		"torture"
#define TORTURE_SCANNERS	16

/*
 * Beside a per-CPU object, the module has two metrics of its own. Every context adds series to the
 * first, and adds 1 and the key to their two words. The second has one context, and of the module
 * only hard interrupts add to it.
 */
#define TORTURE_KEYED		"torture_keyed"
#define TORTURE_KEYS		24
#define TORTURE_NARROW		"torture_narrow"

/* These are the module's writers. The numbers above them are the program's. */
enum context { IN_TASK, IN_SOFTIRQ, IN_HARDIRQ, IN_NMI, CONTEXTS };

/* The components of the module's own object. */
enum {
	/* How often each enum lap_result came up. */
	TORTURE_RESULTS,
	/* For each context, its laps, and its calls inside an update or a scan on its CPU. */
	TORTURE_LAPS = TORTURE_RESULTS + LAP_RESULTS,
	TORTURE_IN_UPDATE = TORTURE_LAPS + CONTEXTS,
	TORTURE_IN_SCAN = TORTURE_IN_UPDATE + CONTEXTS,
	/* Calls inside two others or more. */
	TORTURE_DEEP = TORTURE_IN_SCAN + CONTEXTS,
	/* Adds to the total that took effect. */
	TORTURE_ADDS,
	/* For each context, the series that it found new. */
	TORTURE_NEW_SERIES,
	TORTURE_COUNTS = TORTURE_NEW_SERIES + CONTEXTS
};

#endif
