/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef LIBSNAPMOD_UNCANCELLED_H
#define LIBSNAPMOD_UNCANCELLED_H

#include <pthread.h>

/*
 * For each call of the C library that is a cancellation point. A thread that ended there would
 * leave a descriptor, memory or a lock behind.
 */
#define uncancelled(call) ({						\
	__typeof__(call) result_;					\
	int state_;							\
									\
	pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &state_);	\
	result_ = (call);						\
	pthread_setcancelstate(state_, &state_);			\
	result_;							\
})

#endif
