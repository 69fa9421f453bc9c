/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* CPUs for any number of threads: a thread borrows one for as long as preemption would be off. */
#ifndef SNAPMOD_CPU_H
#define SNAPMOD_CPU_H

#define nr_cpu_ids			16U

/* The one that the thread has, or had last. */
extern per_thread u32 local_cpu;

void preempt_disable(void);
void preempt_enable(void);

#define smp_processor_id()		local_cpu
#define raw_smp_processor_id()		local_cpu

/* The depth of nesting goes with the thread, as its signal handlers do. */
#define DECLARE_PER_CPU(type, name)	extern per_thread type name
#define DEFINE_PER_CPU(type, name)	per_thread type name
#define this_cpu_inc_return(x)		(++(x))
#define this_cpu_dec(x)			((x)--)

#define this_cpu_add(x, n)		atomic_long_add(n, this_cpu_ptr(&(x)))

#endif
