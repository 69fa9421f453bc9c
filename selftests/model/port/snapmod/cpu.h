/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Each process of a program is a CPU, which it shares with its handler. */
#ifndef SNAPMOD_CPU_H
#define SNAPMOD_CPU_H

/* A handler is never interrupted, and each lane costs time in every run. */
#undef SNAPMOD_MAX_DEPTH
#define SNAPMOD_MAX_DEPTH		2

/* Pages come late, as subjects ask for them; and waiting would only hide void cuts. */
#undef SNAPMOD_HAS_FAULTS
#define SNAPMOD_HAS_FAULTS		true
#undef SNAPMOD_MOMENT
#define SNAPMOD_MOMENT			0

extern u32 nr_cpu_ids;
int scheduler_cpu(void);

/* machine.c counts these, so that synchronize_rcu() knows whom to wait for. */
void preempt_disable(void);
void preempt_enable(void);

/* A worker runs only when somebody waits for it, so that a program says when. */
#undef snapmod_worker_wake
#define snapmod_worker_wake(worker)	((void)(worker))

#define smp_processor_id()		((u32)scheduler_cpu())
#define raw_smp_processor_id()		smp_processor_id()

#define DECLARE_PER_CPU(type, name)	extern DEFINE_PER_CPU(type, name)
#define DEFINE_PER_CPU(type, name)	type name[16]
#define this_cpu_inc_return(x)		(++(x)[scheduler_cpu()])
#define this_cpu_dec(x)			((x)[scheduler_cpu()]--)
#define this_cpu_add(x, n)		(*this_cpu_ptr(&(x)) += (n))

#endif
