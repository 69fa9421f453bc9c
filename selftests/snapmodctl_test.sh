#!/bin/sh
# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# snapmodctl's output and messages, and the examples.

# shellcheck source=/dev/null
. "$KSRC/tools/testing/selftests/kselftest/ktap_helpers.sh"

name=selftest-ctl
cases=0

# expect OUTPUT COMMAND...: it succeeds and prints that, with its lines joined by commas.
expect()
{
	want=$1
	shift
	got=$("$@") && [ "$(printf %s "$got" | tr '\n' ,)" = "$want" ]
	report $? "$@"
}

# refuse MESSAGE COMMAND...: it fails, and has the message on stderr.
refuse()
{
	want=$1
	shift
	! got=$("$@" 2>&1 >/dev/null) && printf %s "$got" | grep -qF -- "$want"
	report $? "$@"
}

report()
{
	status=$1
	shift
	cases=$((cases + 1))
	title="$cases: $(printf %s "$*" | tr -c ' -~' '?')"
	if [ "$status" = 0 ]; then
		ktap_test_pass "$title"
	else
		ktap_print_msg "wanted '$want', got '$got'"
		ktap_test_fail "$title"
	fi
}

ktap_print_header
if [ ! -r /dev/snapmod ]; then
	ktap_skip_all "cannot use /dev/snapmod: is snapmod.ko loaded?"
	exit "$KSFT_SKIP"
fi

expect '' snapmodctl create $name 4 --max-scan=6 --mode 640
expect '' snapmodctl set $name 1 -7
expect '' snapmodctl add $name 1 2
expect '' snapmodctl set $name 3 0x10
expect '3 16,0 0,1 -5,1 -5' snapmodctl scan $name 3,0-1,1
expect '1 18446744073709551611' snapmodctl scan $name 1 --unsigned
expect $name sh -c "snapmodctl list | grep -x $name"
expect 'components: 4,max-scan: 6,mode: 0640' \
	sh -c "snapmodctl info $name | grep -E '^(components|max-scan|mode):'"
expect 4 sh -c "snapmodctl info $name | grep -cE '^(memory|rounds|helps|max-rounds): [0-9]+$'"

refuse "bad index '4': give a number from 0 to 3" snapmodctl set $name 4 1
refuse "bad index '-1'" snapmodctl add $name -1 1
refuse 'from -2^63 to 2^64-1' snapmodctl set $name 0 18446744073709551616
refuse 'from -2^63 to 2^64-1' snapmodctl set $name 0 -9223372036854775809
refuse 'not a whole number' snapmodctl set $name 0 1.5
refuse 'out of range: give those from 0 to 3' snapmodctl scan $name 0,2-4
refuse 'bad list' snapmodctl scan $name 0,
refuse 'lowest first' snapmodctl scan $name 3-1
refuse 'at most 6 at once' snapmodctl scan $name 0-3,0-2
refuse 'from 1 to 16777216' snapmodctl create $name-2 0
refuse 'from 1 to 16777216' snapmodctl create $name-2 99999999999
refuse 'octal number from 0 to 777' snapmodctl create $name-2 1 --mode 680
refuse '--mode needs a value' snapmodctl create $name-2 1 --mode
refuse "unknown option '--fast'; usage" snapmodctl create $name-2 1 --fast
refuse 'unknown command' snapmodctl frob
refuse 'wrong number of arguments; usage' snapmodctl set $name 0
refuse 'is taken: choose another' snapmodctl create $name 1
refuse "no object '$name-2': 'snapmodctl list'" snapmodctl scan $name-2
refuse "'a\\x1bb' is not a valid name" snapmodctl create "$(printf 'a\033b')" 1
refuse 'at most 63 characters' snapmodctl create "$(printf %064d 0)" 1
refuse 'a name of kernel code' snapmodctl create kernel.a 1
refuse 'cannot write the output' sh -c "snapmodctl scan $name >/dev/full"

# Only the test guest has these users, and a module that may be unloaded.
if command -v load-snapmod >/dev/null; then
	ctl=$(command -v snapmodctl)
	refuse 'no permission to open /dev/snapmod: join its group' su user -c "$ctl list"
	refuse 'its mode forbids this' su member -c "$ctl set $name 0 1"
	refuse 'not yours to remove' su member -c "$ctl rm $name"
fi

expect '0 0,1 -5,2 0,3 16' snapmodctl scan $name
expect '' snapmodctl rm $name
refuse 'no object' snapmodctl rm $name
expect '4200 1' first
expect '' sh -c 'portfolio >/dev/null'

if command -v load-snapmod >/dev/null; then
	rmmod snapmod
	refuse 'the module is not loaded: load snapmod.ko' snapmodctl list
	load-snapmod
fi

ktap_set_plan $cases
ktap_finished
