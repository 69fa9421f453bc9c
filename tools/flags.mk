# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# How the user-space source is compiled. WERROR=1 makes warnings errors.

ROOT := $(abspath $(dir $(lastword $(MAKEFILE_LIST)))/..)
CFLAGS ?= -O2 -g
HEADERS := $(wildcard $(addprefix $(ROOT)/,uapi/linux/*.h snapmod/protocol/*.h \
	snapmod/core/checks.h tools/lib/*.h tools/lib/port/snapmod/*.h))

# The ports come before the root, whose snapmod/primitives.h and snapmod/host.h are the kernel's.
COMPILE = $(CC) -std=gnu11 -D_GNU_SOURCE -fno-strict-aliasing -Wall -Wextra -Wno-unused-parameter \
	-Wno-missing-field-initializers $(if $(filter 1,$(WERROR)),-Werror) $(PORT) \
	$(addprefix -I$(ROOT)/,tools/local/port tools/lib/port tools/lib uapi .) $(CPPFLAGS) $(CFLAGS)
