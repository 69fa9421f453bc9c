# SPDX-License-Identifier: GPL-2.0 OR MIT
# shellcheck shell=sh
#
# Sourced first by the tests of snapmod_bpf.ko. It skips the test where that cannot run.

skip()
{
	printf 'TAP version 13\n1..0 # SKIP %s\n' "$1"
	exit 4
}

# The kernel frees a program, and so lets go of the module, some time after its last close.
wait_for_programs()
{
	until [ "$(cat /sys/module/snapmod_bpf/refcnt)" = 0 ]; do
		sleep 0.1
	done
}

module=${SNAPMOD_MODULES:-}/snapmod_bpf.ko
programs=$(dirname "$0")/bpf
command -v load-snapmod >/dev/null || skip "needs the test guest"
[ -f "$module" ] || skip "snapmod_bpf.ko needs Linux 6.12 or later, with BTF"
[ -d "$programs" ] || skip "libbpf is at hand only for this machine's architecture"
