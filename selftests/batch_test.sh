#!/bin/sh
# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# snapmodctl on objects of the epochs algorithm.

# shellcheck source=selftests/expect.sh
. "$(dirname "$0")/expect.sh"

name=selftest-batch
listed() { snapmodctl algorithms "$@" 2>/dev/null | awk '$1 == "epochs" { $1 = $1; print }'; }

expect '' listed
expect "epochs set scan add cmpxchg partial-scans records counters histograms batches \
writer-handles max-components=16777216" listed --all

expect '' snapmodctl create $name 4 --algorithm epochs
expect '' snapmodctl batch $name 0=100 1=0x10 0-=30 1+=30,3+=-5 3.0-=-1
expect '0 70,1 46,2 0,3 -4' snapmodctl scan $name
expect '' snapmodctl set $name 2 8
expect '' snapmodctl add $name 2 1
expect 121 snapmodctl reduce $name sum
expect 'algorithm: epochs,void-cuts: 0' sh -c "snapmodctl info $name | grep -E '^(algorithm|void)'"
refuse "bad index '4'" snapmodctl batch $name 0=1 4=1
refuse "bad word '1'" snapmodctl batch $name 0=1 0.1=1
refuse "'7' is no change" snapmodctl batch $name 0=1 7
refuse "'=7' is no change" snapmodctl batch $name =7
refuse "'x' is not a whole number" snapmodctl batch $name 0=1 1+=x
most=$(yes 0+=1 | head -n 256 | xargs | tr ' ' ,)
refuse 'has 257 changes: give at most 256' snapmodctl batch $name "$most" 0+=1
expect '0 70' snapmodctl scan $name 0
expect '' snapmodctl batch $name "$most"
expect '0 326' snapmodctl scan $name 0
expect '' snapmodctl rm $name

# said ARGUMENT...: snapmodctl's warnings.
said() { snapmodctl "$@" 2>&1; }

snapmodctl create $name 1 --algorithm epochs --unsigned
warning="snapmodctl: '-1' wraps round to 18446744073709551615, since '$name' is unsigned"
expect "$warning" said set $name 0 -1
expect "$warning" said batch $name 0=-1
expect '' said add $name 0 -1
expect '' said batch $name 0+=-1 0-=1
expect '0 18446744073709551612' snapmodctl scan $name
expect '' said batch $name 0=-0 0=10000000000000000000
snapmodctl rm $name

snapmodctl create $name 1 --algorithm epochs
large=10000000000000000000
warning="snapmodctl: '$large' wraps round to -8446744073709551616, since '$name' is signed"
for words in "add $name 0 $large" "batch $name 0+=$large" "set $name 0 $large"; do
	expect "$warning: create it with --unsigned" eval "said $words"
done
expect '0 -8446744073709551616' snapmodctl scan $name
expect '' said batch $name 0=9223372036854775807 0=-9223372036854775808
snapmodctl rm $name

expect '' snapmodctl create $name 2 --algorithm epochs --fields 'a.b,c d'
expect '' snapmodctl batch $name 0.a.b=1 '1.c d=2' 1.0+=3
expect '' snapmodctl add $name 0 'c d=4'
expect '0 1 4,1 3 2' snapmodctl scan $name
refuse 'name one, as in 1.0' snapmodctl batch $name 1=5
refuse "there is no field 'e'" snapmodctl batch $name 1.e=5
expect '' snapmodctl rm $name

expect '' snapmodctl create $name 2 --algorithm epochs --counter --fields packets,bytes
expect '' snapmodctl add $name 0 1,1500
expect '' snapmodctl batch $name 0.bytes-=500 1.bytes+=500
refuse 'is a counter, and cannot be set' snapmodctl batch $name 1.bytes+=1 0.bytes=0
expect 1 sh -c "snapmodctl watch $name --count 1 | grep -c ' 1 .* 1000 '"
expect '1,1000,0,500' sh -c "snapmodctl export $name | awk '!/^#/ { print \$2 }'"
expect '' snapmodctl rm $name

expect '' said create $name 2 --algorithm epochs --fields packets,bytes --labels '[0-9],[10-99]'
expect '' snapmodctl set $name 1 '[1, 2,]'
expect '' snapmodctl add $name 0 'packets=1, bytes=5'
expect '' snapmodctl add $name 0 ' packets = 1 1=5 '
expect '' snapmodctl batch $name '0.0+=5 1.packets-=5, 1.bytes += 1	0.bytes -= 1'
expect '0 7 9,1 -4 3' snapmodctl scan $name '(0, 1)'
advice='is taken as given, with the blanks at its ends: leave out what is no part of it'
expect "snapmodctl: the label 'a\\x0d' $advice" said label $name 0 "$(printf 'a\r')"
snapmodctl rm $name

expect "snapmodctl: the field name ' bytes' $advice" \
	said create $name 1 --counter --fields 'packets, bytes'
expect 'fields: packets, bytes' sh -c "snapmodctl info $name | grep ^fields"
expect '' snapmodctl add $name 0 bytes=5
expect '' snapmodctl add $name 0 'packets=1, bytes=5'
expect '0 1 10' snapmodctl scan $name
snapmodctl rm $name

expect 1 eval "said create $name 2 --labels [a,b] | grep -c 'brackets of .* become part'"
snapmodctl rm $name

# A name that is there exactly comes first, whatever it looks like.
snapmodctl create $name 1 --counter --fields 'a, a,size>=10 KB' 2>/dev/null
expect '' snapmodctl add $name 0 'a=1, a=2,size>=10 KB=3'
expect '0 1 2 3' snapmodctl scan $name
snapmodctl rm $name

expect '' snapmodctl create $name 1 --algorithm epochs --bounds 10
expect '' snapmodctl observe $name 0 11
expect '0 1 11 0 1' snapmodctl scan $name
expect '' snapmodctl rm $name

expect '' snapmodctl create $name 2000000 --algorithm epochs --counter --max-rows 1
expect 'max-scan: 2000000' sh -c "snapmodctl info $name | grep '^max-scan:'"
expect '' snapmodctl rm $name

expect '' snapmodctl create $name 2
refuse 'has no batches: create it with --algorithm epochs' snapmodctl batch $name 0=1
expect '' snapmodctl rm $name
finish
