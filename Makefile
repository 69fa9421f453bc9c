# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# The project's commands; 'make help' lists them. Kbuild describes the modules.

KDIR ?= /lib/modules/$(shell uname -r)/build
BUILD ?= build
# abspath would take a path with a space for two paths.
override BUILD := $(if $(word 2,$(BUILD)),$(BUILD),$(abspath $(BUILD)))
export BUILD

MAKEFLAGS += --no-print-directory
scripts := tools/scripts
driver := $(scripts)/deps tools test && python3 -B selftests/driver

.PHONY: modules tools install uninstall modules_install modules_uninstall deb
.PHONY: demo check test test-install test-all abi docs lint verify bench torture clean help
.PHONY: plain-paths plain-cache

modules: ## build the modules for the running kernel, or for KDIR=path (the default)
	@$(scripts)/build-modules "$(KDIR)"

tools: ## build libsnapmod, libsnapmod-local, snapmodctl and the examples
	@$(MAKE) -C tools O=$(BUILD)/tools

install: tools ## install those, with the headers; takes PREFIX=, LIBDIR= and DESTDIR=
	@tools/packaging/install

uninstall: ## remove them
	@tools/packaging/install -r

modules_install: ## install the modules for the running kernel, or for KDIR=path
	@tools/packaging/install-modules "$(KDIR)"

modules_uninstall: ## remove them
	@tools/packaging/install-modules -r "$(KDIR)"

deb: ## build Debian packages
	@tools/packaging/deb

demo: ## run an example in a guest
	@$(scripts)/demo

check: ## run the tests that need no kernel, in a few minutes; TESTS=name picks a part
	@$(driver) check

test: ## run the tests in guests; KERNELS=6.12 or TESTS=name picks a part
	@$(driver) test

test-install: ## test the packages, DKMS and removal, on throwaway systems; needs root
	@selftests/host/install

test-all: ## those three, with every test on every kernel: also RT, arm64, KCSAN and the newest
	@KERNELS=all $(scripts)/make-each check test test-install

abi: ## add new interfaces to the record that 'make test' checks
	@selftests/abi/check -u

docs: ## build the manual as HTML
	@$(scripts)/docs

lint: ## check style and types; FILES='a.c b.h' picks a part
	@$(scripts)/lint $(FILES)

verify: ## explore the algorithms' schedules; SEEDS=N or DEEPER=1 takes longer
	@$(scripts)/deps tools test
	@$(MAKE) -s -j"$$(nproc)" -C selftests/model O=$(BUILD)/verify
	@python3 -B selftests/model/verify.py $(BUILD)/verify '$(ONLY)'

bench: ## measure snapmod and its peers; ONLY='scan16-*' picks a part
	@tools/bench/run

torture: ## run the torture test in a guest for MINUTES=20
	@$(driver) torture

clean: ## remove what was built, but not the cached kernels
	@$(scripts)/clean

help: ## show this list
	@awk -F ':.*## ' 'NF == 2 && /^[a-z]/ { printf "  make %-18s %s\n", $$1, $$2 }' Makefile
	@echo 'Output goes to BUILD=folder (default build). Guest kernels are cached in'
	@echo 'SNAPMOD_CACHE=folder (default ~/.cache/snapmod).'

# These hand paths to other makefiles. 'modules' does too, and checks its own.
tools abi verify: plain-paths
demo check test test-install test-all lint bench torture: plain-cache

plain-paths:
	@$(scripts)/plain-paths

plain-cache:
	@$(scripts)/plain-paths cache
