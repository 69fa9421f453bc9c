# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# What a program needs to run the library and the core with no module. Include after flags.mk.

NATIVE := tools/native/native.c $(filter-out %/module.c,$(patsubst $(ROOT)/%,%,$(wildcard \
	$(addprefix $(ROOT)/,tools/lib/*.c snapmod/core/*.c snapmod/classic/*.c))))
NATIVE_LDFLAGS := $(foreach call,open close ioctl mmap munmap madvise,-Wl,--wrap=$(call))
CPPFLAGS += -I$(ROOT)/tools/native -U_FORTIFY_SOURCE
HEADERS += $(ROOT)/tools/native/native.h $(wildcard $(ROOT)/snapmod/classic/*.h)
