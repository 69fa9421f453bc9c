#!/bin/sh
# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# snapmodctl's output and messages.

# shellcheck source=selftests/expect.sh
. "$(dirname "$0")/expect.sh"

name=selftest-ctl

expect '' snapmodctl create $name 4 --max-scan=6 --mode 640
expect '' snapmodctl set $name 1 -7
expect '' snapmodctl add $name 1 2
expect '' snapmodctl set $name 3 0x10
expect '3 16,0 0,1 -5,1 -5' snapmodctl scan $name 3,0-1,1
expect '1 18446744073709551611' snapmodctl scan $name 1 --unsigned
expect $name sh -c "snapmodctl list | grep -x $name"
expect 'components: 4,max-scan: 6,mode: 0640' \
	sh -c "snapmodctl info $name | grep -E '^(components|max-scan|mode):'"
keys=components,words,max-scan,max-scanners,max-rows,uid,gid,mode,memory,slot-memory,slots,row-size
keys=$keys,rows,used-rows,scans,requests,helped,helps,late-helps,rounds,max-rounds
expect $keys sh -c "snapmodctl info $name | sed -nE 's/: [0-9]+$//p'"
expect "name: $name,kind: register,algorithm: default,unsigned: false" \
	sh -c "snapmodctl info $name | grep -vE ': [0-9]+$'"

expect '3 16,0 0,1 -5' snapmodctl scan $name ' 0x3, 0 ,1'
expect '3 16,0 0,1 -5' snapmodctl scan $name 3, 0 1
expect 11 snapmodctl reduce $name sum "$(printf '1\r\n2-3\r\n')"
expect '' snapmodctl set $name "$(printf '2\r')" ' +1_000_000 '
expect '' snapmodctl add $name 2 -0XF_423f
expect '2 1' snapmodctl scan $name 2
expect '' snapmodctl set $name 2 0

refuse "'010' has a leading zero" snapmodctl set $name 0 010
refuse "'000' has a leading zero" snapmodctl scan $name 1,000
refuse "has 1 in a component, and '1,500' is a list of 2" snapmodctl set $name 0 1 500
refuse 'give one whole number, such as 1000' snapmodctl create $name-2 1,000
refuse 'in 1000s or in 1024s' snapmodctl create $name-2 4k
for value in '' 0x 1_ _1 1__0 1e3 --- 0x-1; do
	refuse 'not a whole number' snapmodctl set $name 0 -- "$value"
done
for list in '' '0,,1' '0, ,1' '0 - 1' 0..1; do
	refuse 'bad list' snapmodctl scan $name "$list"
done
refuse 'as 0.5, 2s or 500ms' snapmodctl watch $name --interval 1m
refuse "bad index '4': give a number from 0 to 3" snapmodctl set $name 4 1
refuse "bad index '-1'" snapmodctl add $name -1 1
refuse 'from -2^63 to 2^64-1' snapmodctl set $name 0 18446744073709551616
refuse 'from -2^63 to 2^64-1' snapmodctl set $name 0 -9223372036854775809
refuse 'not a whole number' snapmodctl set $name 0 1.5
refuse "'\\xef\\xbb\\xbf5' is not a whole" snapmodctl set $name 0 "$(printf '\357\273\2775')"
refuse "'1\\xc2\\xa0500' is not a whole" snapmodctl set $name 0 "$(printf '1\302\240500')"
refuse 'out of range: give those from 0 to 3' snapmodctl scan $name 0,2-4
refuse 'bad list' snapmodctl scan $name 0,
refuse 'lowest first' snapmodctl scan $name 3-1
refuse 'at most 6 at once' snapmodctl scan $name 0-3,0-2
refuse 'from 1 to 16777216' snapmodctl create $name-2 0
refuse 'from 1 to 16777216' snapmodctl create $name-2 99999999999
refuse 'octal number from 0 to 777' snapmodctl create $name-2 1 --mode 680
refuse '--mode needs a value' snapmodctl create $name-2 1 --mode
for option in --counter --words=2 --labels --help --; do
	refuse "--labels needs a value, and '$option' is an option" \
		snapmodctl create $name-3 2 --labels $option
	snapmodctl rm $name-3 2>/dev/null
done
for labels in --labels=--counter '--labels --json'; do
	expect 1 sh -c "snapmodctl create $name-3 1 $labels &&
		snapmodctl export $name-3 | grep -c 'label=\"--' && snapmodctl rm $name-3"
done
refuse "unknown option '--fast'; usage" snapmodctl create $name-2 1 --fast
for words in 'set --help' 'set -h' 'help set'; do
	expect '	snapmodctl set prices 7 4200' sh -c "snapmodctl $words | tail -n 1"
done
refuse 'unknown command' snapmodctl frob
refuse 'wrong number of arguments; usage' snapmodctl set $name 0
refuse 'is taken: choose another' snapmodctl create $name 1
refuse "no object '$name-2': 'snapmodctl list'" snapmodctl scan $name-2
refuse "'a\\x1bb' is not a valid name" snapmodctl create "$(printf 'a\033b')" 1
refuse 'at most 63 characters' snapmodctl create "$(printf %064d 0)" 1
refuse 'a name of kernel code' snapmodctl create kernel.a 1
refuse 'cannot write the output' sh -c "snapmodctl scan $name >/dev/full"
for words in "scan $name" "create $name-2 1" 'declare selftest_ctl gauge' "export $name"; do
	refuse 'the limit is 4; raise it with ulimit -n' \
		sh -c "exec 3<&- && ulimit -n 4 && exec snapmodctl $words"
done

if part 'other users and containers' can_disrupt; then
	ctl=$(command -v snapmodctl)
	expect "snapmodctl $(cat /sys/module/snapmod/version)" snapmodctl --version
	refuse 'no permission to open /dev/snapmod: join its group' as_user outsider snapmodctl list
	refuse 'its mode forbids this' as_user member snapmodctl set $name 0 1
	refuse 'not yours to remove' as_user member snapmodctl rm $name

	# contained OPTIONS COMMAND: list, after the command, in an empty /dev with those options.
	contained()
	{
		unshare -m sh -c "mount -t tmpfs -o $1 none /dev && $2 && $ctl list"
	}
	number=$(tr : ' ' </sys/class/misc/snapmod/dev)
	expect $name contained dev "mknod /dev/snapmod c $number"
	refuse 'is loaded, but /dev/snapmod is missing or is not its device: in a container, pass' \
		contained dev true
	for wrong in 'mknod /dev/snapmod c 10 250' 'mkdir /dev/snapmod' 'touch /dev/snapmod'; do
		refuse 'is not its device' contained dev "$wrong"
	done
	refuse 'load snapmod.ko, and in a container pass' contained dev 'mount -t tmpfs none /sys'
	refuse 'mounted with nodev' contained nodev "mknod /dev/snapmod c $number"
fi

expect '0 0,1 -5,2 0,3 16' snapmodctl scan $name
expect '' snapmodctl rm $name
refuse 'no object' snapmodctl rm $name

expect '' snapmodctl create $name 3 --words 2 --unsigned
expect '' snapmodctl set $name 1 5 -1
refuse 'wrong number of words' snapmodctl set $name 1 6
refuse 'wrong number of words' snapmodctl set $name 1 6,7,8
refuse 'not a whole number' snapmodctl set $name 1 6,x
refuse 'is a record, and takes no add: use set' snapmodctl add $name 1 1,1
expect '1 5 18446744073709551615' snapmodctl scan $name 1
expect '5 18446744073709551615' snapmodctl reduce $name max
refuse 'does not fit in 64 unsigned bits' snapmodctl reduce $name sum 1,1
refuse 'give sum, min or max' snapmodctl reduce $name mean
expect '' snapmodctl rm $name

expect '' snapmodctl create $name 2 --counter --fields packets,bytes --labels eth0
expect '' snapmodctl add $name 0 1,1500
expect '' snapmodctl add $name 1 bytes=-7, 0=2
expect '' snapmodctl label $name 1 -- --odd
refuse 'is a counter, and takes no set: use add' snapmodctl set $name 0 1,1
refuse "no field 'drops'" snapmodctl add $name 0 packets=1,drops=1
refuse "bad word '2': give a number from 0 to 1" snapmodctl add $name 0 0=1,2=1
refuse 'is no pair' snapmodctl add $name 0 packets=1,5
refuse 'at most 127 bytes' snapmodctl label $name 0 "$(printf %0128d 0)"
expect '0 1 1500,1 2 -7' snapmodctl scan $name
expect '3 1493' snapmodctl reduce $name sum
expect 'fields: packets,bytes,row-size: 4096,used-rows: 1' \
	sh -c "snapmodctl info $name | grep -E '^(fields|row-size|used-rows):'"
expect ' 1 --odd 2 - -7 -, 1 --odd 2 0.0/s -7 0.0/s' \
	sh -c "snapmodctl watch $name 1 --count 2 --interval 10ms | grep odd | tr -s ' '"
expect '' sh -c "(while snapmodctl add $name 0 1,1; do :; done >/dev/null 2>&1) &
	snapmodctl watch $name 0 --interval 0.05 | grep -Eq 'eth0 +[0-9]+ +[1-9][0-9.]*/s' && kill \$!"

folder=$(mktemp -d)
expect '' snapmodctl export $name $name --output "$folder/a.prom"
refuse 'no object' snapmodctl export $name $name-2 --output "$folder/a.prom"
refuse 'not a plain file' snapmodctl export $name --output "$folder"
refuse 'cannot write' snapmodctl export $name --output "$folder/missing/a.prom"
expect 'a.prom,6' sh -c "ls $folder; wc -l <$folder/a.prom"
expect '' snapmodctl create $name-2 9 --max-scan 8
refuse 'the export lacks the objects above' snapmodctl export --output "$folder/b.prom"
expect 4 grep -c "object=\"$name\"" "$folder/b.prom"
expect '' sh -c "snapmodctl rm $name && snapmodctl rm $name-2 && rm -r $folder"

refuse 'bounds are out of order' snapmodctl create $name 1 --bounds 1,5,5
refuse 'is negative, and the object is unsigned' snapmodctl create $name 1 --bounds -1 --unsigned
refuse 'only one of --words, --fields and --bounds' snapmodctl create $name 1 --bounds 1 --words 4
refuse "--fields has 'a' twice" snapmodctl create $name 1 --fields a,b,a
refuse '3 labels for 2 components' snapmodctl create $name 2 --labels a,b,c
refuse 'from 1 to 128' snapmodctl create $name 1 --words 129
expect '' snapmodctl create $name 1 --bounds '10, 100'
for value in 10 11 12; do
	expect '' snapmodctl observe $name 0 $value
done
refuse 'is a histogram, and takes no add: use observe' snapmodctl add $name 0 1,1,1,1,1
expect '0 3 33 1 2 0' snapmodctl scan $name
expect 20,40 sh -c "snapmodctl watch $name --count 1 | awk '/#/ { print length(\$NF) }'"
expect '' snapmodctl rm $name

if part 'classic algorithms, and no module' can_disrupt snapmod_classic; then
	refuse 'snapmod_classic.ko is not loaded' snapmodctl create $name 4 --algorithm amram
	modctl load snapmod_classic
	expect 15 sh -c 'snapmodctl algorithms | wc -l'
	expect 'amram set scan single-writer function max-components=64 max-processes=64' \
		sh -c "snapmodctl algorithms | grep amram | tr -s ' '"
	refuse "unknown algorithm 'afek': 'snapmodctl algo" snapmodctl create $name 4 --algorithm afek
	refuse 'from 1 to 64' snapmodctl create $name 65 --algorithm amram
	refuse 'only registers of one word' snapmodctl create $name 4 --algorithm amram --counter
	refuse 'takes no function' snapmodctl create $name 4 --algorithm castaneda --function min
	refuse 'no number of processes' snapmodctl create $name 4 --processes 2
	expect '' snapmodctl create $name 4 --algorithm amram --function min --processes 2
	expect '' snapmodctl set $name 2 -3
	expect -3 snapmodctl reduce $name min
	expect 'algorithm: amram,processes: 2,function: min' sh -c "snapmodctl info $name | sed -n 3,5p"
	refuse 'only by its function, which is min' snapmodctl reduce $name sum
	refuse 'does not support this' snapmodctl add $name 2 1
	expect '' snapmodctl rm $name
	expect '' sh -c "snapmodctl create $name 4 --algorithm attiya-active-set && snapmodctl rm $name"

	rmmod snapmod_classic snapmod
	refuse 'the module is not loaded: load snapmod.ko' snapmodctl list
	modctl load snapmod
fi

finish
