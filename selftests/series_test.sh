#!/bin/sh
# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# snapmodctl on per-CPU objects, and on series that come and go.

# shellcheck source=selftests/expect.sh
. "$(dirname "$0")/expect.sh"

m=selftest_tenants

# said ARGUMENT...: what snapmodctl prints, with its warnings.
said() { snapmodctl "$@" 2>&1; }

# fact KEY: its value in the info.
fact() { snapmodctl info $m | sed -n "s/^$1: //p"; }

samples() { snapmodctl export $m 2>/dev/null | grep -v '^#'; }

refuse 'drop --percpu, or add --counter' snapmodctl create $m 1 --percpu
refuse 'drop --percpu, or add --counter' snapmodctl create $m 1 --percpu --words 2
refuse 'drop --algorithm' snapmodctl create $m 1 --percpu --counter --algorithm default
refuse 'or add --percpu' snapmodctl create $m 1 --counter --contexts 1
refuse 'a gauge cannot be per-CPU' snapmodctl declare $m gauge --percpu
refuse 'not a valid name' snapmodctl create .$m 1 --percpu --counter
expect '' snapmodctl create $m 2 --percpu --counter --contexts 2
expect '' snapmodctl batch $m 0+=5 1+=2
refuse 'has at most 8 changes' snapmodctl batch $m 0+=1 0+=1 0+=1 0+=1 0+=1 0+=1 0+=1 0+=1 0+=1
expect 7 snapmodctl reduce $m sum
expect 'true,2,1' eval 'fact percpu; fact contexts; fact refused'
expect 1 sh -c "snapmodctl watch $m --count 1 | grep -c '^ *1  *2 '"
expect 2 sh -c "snapmodctl export $m | grep -c '^snapmod_events_total'"
snapmodctl rm $m

snapmodctl declare $m counter --keys k --series 1
snapmodctl add $m k=a 1
refuse 'it is full' snapmodctl add $m k=b 1
expect 1 eval "said export $m | grep -c 'was full, and 1 lookups of new series were refused'"
refuse 'or --removable' snapmodctl rm-series $m k=a
snapmodctl rm $m

refuse 'no keys cannot lose' snapmodctl declare $m counter --removable
refuse 'not empty' snapmodctl declare $m counter --keys k --overflow ''
expect '' snapmodctl declare $m histogram --keys k --bounds 10 --series 3 --removable --overflow x
for key in a b c; do
	snapmodctl observe $m k=$key 5
done
expect 'true,x,1' eval 'fact removable; fact overflow; fact full-lookups'
expect 1 eval "said export $m | grep -c '1 lookups of new series got its overflow series'"
expect '' snapmodctl rm-series $m k=a
refuse 'there is no such series' snapmodctl rm-series $m k=a
refuse 'the overflow series cannot be removed' snapmodctl rm-series $m k=x
expect '65536 1 5 1 0 k=x,65538 1 5 1 0 k=b' snapmodctl scan $m
expect "${m}_count{k=\"x\"} 1,${m}_count{k=\"b\"} 1" eval 'samples | grep _count'
expect '2 10 2 0' snapmodctl reduce $m sum
expect 5 snapmodctl quantile $m 0.5
expect '65538 1 5 1 0 k=b' snapmodctl scan $m 65538
for index in 1 65537 99999; do
	refuse 'has no series' snapmodctl scan $m $index
	refuse 'has no such series now' snapmodctl observe $m $index 1
done
expect '' snapmodctl observe $m k=a 20
expect '131073 1 20 0 1 k=a' snapmodctl scan $m k=a
snapmodctl rm $m

# A series that stays has no rate, whatever comes and goes before it. The new one has.
snapmodctl declare $m counter --keys k --series 3 --removable
snapmodctl add $m k=a 1000 && snapmodctl add $m k=b 1 && snapmodctl add $m k=c 7
frames=$(mktemp)
snapmodctl watch $m --interval 0.1 >"$frames" &
until grep -q k=c "$frames"; do sleep 0.1; done
snapmodctl rm-series $m k=a && snapmodctl rm-series $m k=b && snapmodctl add $m k=d 1000
until grep -q 'k=d  *1000  *0.0/s' "$frames"; do sleep 0.1; done
kill $! && wait
expect '' sh -c "! grep k=c '$frames' | grep -v -e ' -\$' -e ' 0.0/s\$'"
expect '' grep -q 'k=d  *1000  *[1-9]' "$frames"
rm "$frames"
snapmodctl rm $m
finish
