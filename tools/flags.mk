# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# How the user-space source is compiled. WERROR=1 makes warnings errors.

ROOT := $(abspath $(dir $(lastword $(MAKEFILE_LIST)))/..)
CFLAGS ?= -O2 -g
HEADERS := $(wildcard $(addprefix $(ROOT)/,uapi/linux/*.h snapmod/core/*.h tools/lib/*.h \
	tools/shim/snapmod/*.h))

# The shim comes before the root, whose snapmod/compat.h is the kernel's.
COMPILE = $(CC) -std=gnu11 -D_GNU_SOURCE -fno-strict-aliasing -Wall -Wextra -Wno-unused-parameter \
	$(if $(filter 1,$(WERROR)),-Werror) $(SHIM) -I$(ROOT)/tools/shim -I$(ROOT)/tools/lib \
	-I$(ROOT)/uapi -I$(ROOT) $(CPPFLAGS) $(CFLAGS)
