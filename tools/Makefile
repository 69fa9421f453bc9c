# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# Builds libsnapmod, snapmodctl and the examples in O=folder.

O ?= ../build/tools
include flags.mk

VERSION := $(shell sed -n 's/^PACKAGE_VERSION=//p' $(ROOT)/dkms.conf)
SONAME := libsnapmod.so.1
library := $(patsubst %.c,$(O)/%.o,$(wildcard lib/*.c))
examples := $(patsubst $(ROOT)/Documentation/%.c,$(O)/%,\
	$(wildcard $(ROOT)/Documentation/examples/*.c))

.PHONY: all
all: $(O)/libsnapmod.a $(O)/libsnapmod.so $(O)/snapmodctl $(examples)

$(O)/lib/%.o: lib/%.c $(HEADERS)
	@mkdir -p $(@D)
	$(COMPILE) -fPIC -c -o $@ $<

$(O)/libsnapmod.a: $(library)
	$(RM) $@
	$(AR) rcs $@ $^

$(O)/$(SONAME): $(library) lib/libsnapmod.map
	$(COMPILE) $(LDFLAGS) -shared -Wl,-soname,$(SONAME),--version-script=lib/libsnapmod.map \
		-o $@ $(library)

$(O)/libsnapmod.so: $(O)/$(SONAME)
	ln -sf $(SONAME) $@

$(O)/snapmodctl: $(wildcard snapmodctl/*.[ch]) $(O)/libsnapmod.a $(ROOT)/dkms.conf
	$(COMPILE) $(LDFLAGS) -DVERSION='$(VERSION)' -o $@ $(filter %.c %.a,$^)

$(O)/examples/%: $(ROOT)/Documentation/examples/%.c $(O)/libsnapmod.a
	@mkdir -p $(@D)
	$(COMPILE) $(LDFLAGS) -o $@ $^

# For the selftests. The kernel's headers are the same for both widths.
$(O)/snapmodctl32: $(wildcard snapmodctl/*.[ch] lib/*.c) $(HEADERS)
	$(COMPILE) -m32 -static -idirafter /usr/include/x86_64-linux-gnu -DVERSION='$(VERSION)' \
		-o $@ $(filter %.c,$^)
