# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# DKMS's build, for the kernel in KDIR. DKMS installs nothing unless it gets every module that
# dkms.conf named beforehand. So a snapmod_bpf.ko that fails to build gets a stand-in.

.PHONY: modules
modules:
	$(MAKE) -C $(KDIR) M=$(CURDIR) modules
	+snapmod/bpf/make-module $(KDIR) $(CURDIR) >bpf.log 2>&1
	cat bpf.log
	test -f snapmod/bpf/snapmod_bpf.ko || \
		$(MAKE) -C $(KDIR) M=$(CURDIR)/snapmod/bpf SNAPMOD_STAND_IN=1 modules
