# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# Builds libsnapmod, libsnapmod-local, snapmodctl and the examples in O=folder.

O ?= ../build/tools
include flags.mk local/local.mk

VERSION := $(shell sed -n 's/^PACKAGE_VERSION=//p' $(ROOT)/dkms.conf)
LIBRARY := $(call sources_in,tools/lib)
libraries := $(foreach name,libsnapmod libsnapmod-local,$(O)/$(name).a $(O)/$(name).so)
examples := $(patsubst $(ROOT)/Documentation/%.c,$(O)/%,\
	$(wildcard $(ROOT)/Documentation/examples/*.c))

.PHONY: all
all: $(libraries) $(O)/snapmodctl $(examples)

# The two forms differ in how they reach thread-local variables: see lib/port/snapmod/primitives.h.
static = $(patsubst %.c,$(O)/static/%.o,$(1))
shared = $(patsubst %.c,$(O)/shared/%.o,$(1))

# On x86, TLS descriptors let a program reach them with no register saved. glibc before 2.40 may
# overwrite vector registers when a plugin resolves one, so these files use none.
DESCRIPTORS := -mtls-dialect=gnu2 -mgeneral-regs-only
$(call static,$(patsubst %,tools/lib/%.c,epochs_update helping_update structs thread)): TLS := \
	$(shell $(CC) $(DESCRIPTORS) -E -x c /dev/null >/dev/null 2>&1 && echo $(DESCRIPTORS))

$(O)/static/%.o: $(ROOT)/%.c $(HEADERS)
	@mkdir -p $(@D)
	$(COMPILE) $(TLS) -fPIC -c -o $@ $<

$(O)/shared/%.o: $(ROOT)/%.c $(HEADERS)
	@mkdir -p $(@D)
	$(COMPILE) -fPIC -DLIBSNAPMOD_SHARED -c -o $@ $<

# Only the library's own files are built in both forms. The rest is off the fast paths.
BEYOND_LIBRARY := $(call static,$(filter-out $(LIBRARY),$(LOCAL)))
$(O)/libsnapmod.a: $(call static,$(LIBRARY))
$(O)/libsnapmod.so.1: $(call shared,$(LIBRARY))
$(O)/libsnapmod-local.a: $(call static,$(LOCAL))
$(O)/libsnapmod-local.so.1: $(call shared,$(filter $(LIBRARY),$(LOCAL))) $(BEYOND_LIBRARY)

$(O)/%.a:
	$(RM) $@
	$(AR) rcs $@ $^

# lib/stay_loaded.c says why it is never unloaded.
$(O)/%.so.1: lib/libsnapmod.map
	$(COMPILE) $(LDFLAGS) -shared -Wl,-z,nodelete,-soname,$(@F),--version-script=$< -o $@ \
		$(filter %.o,$^)

$(O)/%.so: $(O)/%.so.1
	ln -sf $(<F) $@

$(O)/snapmodctl: $(wildcard snapmodctl/*.[ch]) $(O)/libsnapmod.a $(ROOT)/dkms.conf
	$(COMPILE) $(LDFLAGS) -DVERSION='$(VERSION)' -o $@ $(filter %.c %.a,$^)

$(O)/examples/%: $(ROOT)/Documentation/examples/%.c $(O)/libsnapmod.a
	@mkdir -p $(@D)
	$(COMPILE) $(LDFLAGS) -o $@ $^

# For the selftests. The kernel's headers are the same for both widths.
$(O)/snapmodctl32: $(wildcard snapmodctl/*.[ch] lib/*.c) $(HEADERS)
	$(COMPILE) -m32 -static -idirafter /usr/include/x86_64-linux-gnu -DVERSION='$(VERSION)' \
		-o $@ $(filter %.c,$^)
