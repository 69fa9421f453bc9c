/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* valgrind knows that an ioctl fills its own struct, but not what that points to. This tells it. */
#ifndef LIBSNAPMOD_FILLED_H
#define LIBSNAPMOD_FILLED_H

#if __has_include("valgrind/memcheck.h")
#include <valgrind/memcheck.h>
#define mark_filled(start, bytes) ((void)VALGRIND_MAKE_MEM_DEFINED_IF_ADDRESSABLE(start, bytes))
#else
#define mark_filled(start, bytes) ((void)(start), (void)(bytes))
#endif

#endif
