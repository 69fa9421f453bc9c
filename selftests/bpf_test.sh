#!/bin/sh
# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# Real BPF programs on snapmod_bpf.ko. The cases are in bpf/cases.c.

# shellcheck source=selftests/bpf.sh
. "$(dirname "$0")/bpf.sh"

needs can_disrupt snapmod_torture
insmod "$module" || exit
# expect.sh has printed the header.
KSFT_TAP_LEVEL=1 "$programs/cases" "$@"
status=$?
wait_for_programs
exit $status
