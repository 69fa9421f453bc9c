#!/bin/sh
# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# The example module counts a known workload, for a reader who cannot change the counts.

# shellcheck source=selftests/expect.sh
. "$(dirname "$0")/expect.sh"

needs can_disrupt io_sizes

expect '' modctl load io_sizes uid=$outsider

# dd makes one write() for each block. Its reads are not counted here: the loader adds its own.
for blocks in 'bs=16 count=300' 'bs=17 count=20' 'bs=100000 count=5'; do
	# shellcheck disable=SC2086 # it is two operands
	as_user outsider dd if=/dev/zero of=/dev/null $blocks status=none &
done
wait
expect '1 325 505140 0' as_user member snapmodctl scan kernel.io_totals 1
expect '1 325 505140 0 300 20 0 0 5' as_user member snapmodctl scan kernel.io_sizes 1
expect 'snapmod_events_total{object="kernel.io_totals";component="1";label="write";word="1";field="bytes"} 505140' \
	sh -c "as_user member snapmodctl export | grep 'write.*bytes' | tr , ';'"

refuse 'its mode forbids this' as_user member snapmodctl add kernel.io_totals 1 1,1,1
refuse 'its mode forbids this' as_user member snapmodctl label kernel.io_sizes 1 other
refuse 'its mode forbids this' snapmodctl observe kernel.io_sizes 1 5
refuse 'a name of kernel code' snapmodctl rm kernel.io_sizes
expect '1 325 505140 0' snapmodctl scan kernel.io_totals 1

expect '' rmmod io_sizes
expect '' snapmodctl list
finish
