/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Each thread of the benchmark is a CPU. As in a kernel on x86-64, its variables
 * are reached through a segment register, and preemption is a count.
 */
#ifndef SNAPMOD_CPU_H
#define SNAPMOD_CPU_H

#define nr_cpu_ids			16U

extern __thread u32 thread_cpu, preempt_count;

#define preempt_disable()		({ preempt_count++; barrier(); })
#define preempt_enable()		({ barrier(); preempt_count--; })
#define smp_processor_id()		thread_cpu
#define raw_smp_processor_id()		thread_cpu

#define DECLARE_PER_CPU(type, name)	extern __thread type name
#define DEFINE_PER_CPU(type, name)	__thread type name
#define this_cpu_inc_return(x)		(++(x))
#define this_cpu_dec(x)			((x)--)
#define this_cpu_add(x, n)		(*this_cpu_ptr(&(x)) += (n))

#endif
