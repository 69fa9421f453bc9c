# SPDX-License-Identifier: GPL-2.0 OR MIT
# shellcheck shell=sh
#
# Sourced by the tests of snapmod_bpf.ko, in place of expect.sh. It skips where that cannot run.

# shellcheck source=selftests/expect.sh
. "$(dirname "$0")/expect.sh"

# The kernel frees a program, and so lets go of the module, some time after its last close.
wait_for_programs()
{
	until [ "$(cat /sys/module/snapmod_bpf/refcnt)" = 0 ]; do
		sleep 0.1
	done
}

needs can_disrupt snapmod_bpf
# shellcheck disable=SC2034 # the tests use it
module=$(modctl find snapmod_bpf)
programs=$here/bpf
[ -d "$programs" ] || skip_all "needs BPF programs: install the tests with clang, bpftool and libbpf"
! LD_TRACE_LOADED_OBJECTS=1 "$programs/cases" | grep -q 'not found' ||
	skip_all "needs libbpf: install it on this machine"
