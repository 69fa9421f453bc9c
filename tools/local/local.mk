# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# The source of libsnapmod-local, from the project's root. Include this after flags.mk.

sources_in = $(patsubst $(ROOT)/%,%,$(wildcard $(1:%=$(ROOT)/%/*.c)))

LOCAL := $(filter-out tools/lib/device.c snapmod/classic/module.c,\
	$(call sources_in,tools/lib tools/local snapmod/core snapmod/engines snapmod/classic))
HEADERS += $(wildcard $(addprefix $(ROOT)/,tools/local/*.h tools/local/port/snapmod/*.h \
	snapmod/core/*.h snapmod/engines/*.h snapmod/classic/*.h))
