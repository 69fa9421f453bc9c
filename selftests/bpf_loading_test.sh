#!/bin/sh
# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# snapmod_bpf.ko does not load without its BTF, and an open device holds it.

# shellcheck source=selftests/bpf.sh
. "$(dirname "$0")/bpf.sh"
# shellcheck source=selftests/expect.sh
. "$(dirname "$0")/expect.sh"

sed 's/[.]BTF/.XYZ/g' "$module" >/tmp/snapmod_bpf.ko
refuse 'invalid module format' insmod /tmp/snapmod_bpf.ko
expect '' sh -c 'dmesg | grep -q "snapmod_bpf: the module has no BTF"'
expect '' test ! -e /dev/snapmod_bpf

expect '' insmod "$module"
refuse 'Operation not permitted' su member -c 'cat /dev/snapmod_bpf'
refuse 'temporarily unavailable' rmmod snapmod_bpf </dev/snapmod_bpf
expect '' rmmod snapmod_bpf
finish
