/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef BENCH_CTL_H
#define BENCH_CTL_H

/* To stdout, and only once in a process. */
void run_export(char *name);

#endif
