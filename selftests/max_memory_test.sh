#!/bin/sh
# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# The module's parameters, and what a refusal says.

# shellcheck source=selftests/expect.sh
. "$(dirname "$0")/expect.sh"

needs can_disrupt

cap=/sys/module/snapmod/parameters/max_memory
used=/sys/module/snapmod/parameters/memory

set_cap()
{
	/bin/echo "$1" | dd of=$cap status=none && cat $cap
}

load_with()
{
	rmmod snapmod 2>/dev/null
	modctl load snapmod "$1" && cat $cap
}

# RAM can grow by a little after the module has looked.
percent_of_ram()
{
	awk -v cap="$(cat $cap)" '/^MemTotal/ { printf "%.0f", cap / 1024 / $2 * 100 }' /proc/meminfo
}

expect 50 percent_of_ram
expect 0 cat $used
expect 0 set_cap 0
expect 3072 set_cap 3k
expect 5368709120 set_cap 5G
expect 18446744073709551615 set_cap 18446744073709551615
expect 1234567 set_cap 1234567
for value in '' M -1 half 50% 1.5G 1MB '1 2' 1Q; do
	refuse 'Invalid argument' set_cap "$value"
done
for value in 18446744073709551616 16777216T; do
	refuse 'out of range' set_cap $value
done
expect 1234567 cat $cap
refuse 'denied' sh -c "echo 1 >$used"

refuse "objects use 0 of 1234567 bytes" snapmodctl create large 1000000
refuse "raise $cap" snapmodctl create large 1000000
expect 2 logged 'snapmod: refused [0-9]* bytes: objects hold [0-9]*, and max_memory is 1234567'
expect '' snapmodctl create small 1000
expect '' test "$(cat $used)" -gt 20000
expect '' snapmodctl rm small
expect 0 cat $used

refuse 'nvalid' load_with max_memory=half
refuse 'not permitted' load_with memory=1
expect 0 load_with max_memory=0
expect 67108864 load_with max_memory=64M
rmmod snapmod && modctl load snapmod
finish
