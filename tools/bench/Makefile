# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# Builds the benchmark in O=folder: one on libsnapmod-local, and one that uses the device.

O ?= ../../build/bench
PORT := -Iport
include ../flags.mk ../local/local.mk

LDLIBS += -pthread -latomic -lurcu-memb -lurcu-common
HEADERS += $(wildcard *.h port/snapmod/*.h)
objects = $(patsubst %.c,$(O)/objects/%.o,$(1))

# Both have the module's exported functions too, and so all that those need.
AS_MODULE := $(call objects,snapmod/exports.c tools/bench/kernel.c)
COMMON := $(AS_MODULE) $(call objects,$(call sources_in,tools/bench) \
	$(filter-out tools/local/cpu.c tools/local/files.c,$(LOCAL)))

PROMETHEUS := $(shell ./prometheus-cpp)
LDLIBS += -L$(PROMETHEUS)/lib -Wl,-rpath,$(PROMETHEUS)/lib -lprometheus-cpp-core -lstdc++
COMMON += $(O)/objects/prometheus.o

.PHONY: all
all: $(O)/native $(O)/device

$(O)/native: $(call objects,tools/local/files.c tools/bench/native/entry.c)
$(O)/native: LDFLAGS += -Wl,--wrap=libsnapmod_ioctl
$(O)/device: $(call objects,tools/lib/device.c)
$(O)/native $(O)/device: $(COMMON)
	@$(COMPILE) $(LDFLAGS) -o $@ $^ $(LDLIBS)

# The library has the same names, so the exported ones get a prefix.
$(O)/exported.h: $(ROOT)/snapmod/exports.c
	@mkdir -p $(@D)
	@sed -nE 's/^EXPORT_SYMBOL_GPL\((\w+)\);/#pragma redefine_extname \1 kernel_\1/p' $< >$@

$(AS_MODULE): $(O)/exported.h
$(AS_MODULE): PORT += -I$(ROOT)/include -include $(O)/exported.h -include snapmod/host.h

$(O)/objects/%.o: $(ROOT)/%.c $(HEADERS)
	@mkdir -p $(@D)
	@$(COMPILE) -c -o $@ $<

$(O)/objects/prometheus.o: prometheus.cc $(HEADERS)
	@mkdir -p $(@D)
	@$(CXX) -Wall -Wextra $(if $(filter 1,$(WERROR)),-Werror) -I$(ROOT) \
		-isystem $(PROMETHEUS)/include $(CPPFLAGS) $(CFLAGS) -c -o $@ $<
