#!/bin/sh
# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# snapmod_bpf.ko does not load without its BTF, and an open device holds it.

# shellcheck source=selftests/bpf.sh
. "$(dirname "$0")/bpf.sh"

[ "${module##*.}" = ko ] || skip_all "needs an unpacked snapmod_bpf.ko: install the tests with KDIR="

spoilt=$(mktemp)
sed 's/[.]BTF/.XYZ/g' "$module" >"$spoilt"
refuse 'nvalid module format' insmod "$spoilt"
rm "$spoilt"
expect '' test "$(logged 'snapmod_bpf: the module has no BTF')" -gt 0
expect '' test ! -e /dev/snapmod_bpf

expect '' insmod "$module"
refuse 'Operation not permitted' as_user member cat /dev/snapmod_bpf
expect 1 sh -c 'rmmod snapmod_bpf 2>&1 | grep -cE "temporarily unavailable|is in use"' </dev/snapmod_bpf
expect '' rmmod snapmod_bpf
finish
