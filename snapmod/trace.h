/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Why a call was slow: it gave help, or asked for it. */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM snapmod

#if !defined(SNAPMOD_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define SNAPMOD_TRACE_H

#include <linux/tracepoint.h>

#include "engines/stats.h"

DECLARE_EVENT_CLASS(snapmod_call,
		    TP_PROTO(const char *name, const struct snapmod_call *call),
		    TP_ARGS(name, call),
		    TP_STRUCT__entry(__array(char, name, SNAPMOD_NAME_SIZE)
				     __field(u32, rounds)
				     __field(u32, helps)
				     __field(u32, late_helps)
				     __field(u32, gave_up)
				     __field(u32, helped)),
		    /* No lock suits every context, so a name that is changing may be cut short. */
		    TP_fast_assign(data_race(strscpy_pad(__entry->name, name, SNAPMOD_NAME_SIZE));
				   __entry->rounds = call->rounds;
				   __entry->helps = call->helps;
				   __entry->late_helps = call->late_helps;
				   __entry->gave_up = call->gave_up;
				   __entry->helped = call->helped;),
		    TP_printk("name=%s rounds=%u helps=%u late_helps=%u gave_up=%u helped=%u",
			      __entry->name, __entry->rounds, __entry->helps, __entry->late_helps,
			      __entry->gave_up, __entry->helped)
);

DEFINE_EVENT(snapmod_call, snapmod_help,
	     TP_PROTO(const char *name, const struct snapmod_call *call),
	     TP_ARGS(name, call));

DEFINE_EVENT(snapmod_call, snapmod_slow_scan,
	     TP_PROTO(const char *name, const struct snapmod_call *call),
	     TP_ARGS(name, call));

#endif

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH snapmod
#define TRACE_INCLUDE_FILE trace
#include <trace/define_trace.h>
