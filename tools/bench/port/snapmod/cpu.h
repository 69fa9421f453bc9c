/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Each thread of the benchmark is a CPU. As in a kernel on x86-64, its variables
 * are reached through a segment register, and preemption is a count.
 */
#ifndef SNAPMOD_CPU_H
#define SNAPMOD_CPU_H

#define nr_cpu_ids			16U

extern __thread u32 thread_cpu, preempt_count;
extern __thread unsigned long thread_offset;

#define preempt_disable()		({ preempt_count++; barrier(); })
#define preempt_enable()		({ barrier(); preempt_count--; })
#define smp_processor_id()		thread_cpu
#define raw_smp_processor_id()		thread_cpu

#define DECLARE_PER_CPU(type, name)	extern __thread type name
#define DEFINE_PER_CPU(type, name)	__thread type name
#define this_cpu_inc_return(x)		(++(x))
#define this_cpu_dec(x)			((x)--)
#define this_cpu_add(x, n)		(*this_cpu_ptr(&(x)) += (n))

/* As in the kernel, each CPU has all its blocks together, at one offset. kernel.c has these. */
#define CPU_UNIT			((16UL << 20) + 4096)

unsigned long bench_percpu_new(size_t size, size_t align);
void bench_percpu_free(unsigned long memory);

#define snapmod_percpu_new		bench_percpu_new
#define snapmod_percpu_free		bench_percpu_free
#define snapmod_cpu_offset(cpu, size)	((cpu) * CPU_UNIT)
#define snapmod_own_offset(size)	thread_offset

#endif
