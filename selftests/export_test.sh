#!/bin/sh
# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# What snapmodctl's export leaves out, and who may read its file.

# shellcheck source=selftests/expect.sh
. "$(dirname "$0")/expect.sh"

name=selftest-export
folder=$(mktemp -d)
file=$folder/a.prom

snapmodctl create $name 2 --counter --words 3
snapmodctl add $name 1 0,0,-7
snapmodctl create $name-2 1 --bounds 1,2,3,4
expect "snapmod_events_total{object=\"$name\",component=\"1\",word=\"2\"} -7" \
	sh -c "snapmodctl export $name | tail -n 1"
expect 13 sh -c "snapmodctl export $name $name-2 --max-series 7 | grep -vc '^#'"
for names in '' "$name-2 $name"; do
	rm -f "$file"
	refuse "'$name-2' has 7 series, and --max-series is 6" \
		sh -c "snapmodctl export $names --max-series 6 --output $file"
	expect 6 grep -c "object=\"$name" "$file"
done
refuse "'$name' has 6 series" snapmodctl export $name --max-series 5
refuse "bad --max-series '0'" snapmodctl export --max-series 0
refuse "'--openmetrics' is an option" sh -c "cd $folder && snapmodctl export --output --openmetrics"
expect 8,a.prom sh -c "cd $folder && snapmodctl export $name --output - | wc -l && ls"
refuse 'File too large' sh -c "ulimit -f 0 && snapmodctl export $name --output $file"
expect a.prom ls "$folder"

snapmodctl declare selftest_export gauge
expect 'selftest_export 0' sh -c "snapmodctl export --metrics | grep -e ^selftest_export -e object="
expect 'selftest_export 0' sh -c "snapmodctl export selftest_export --metrics | grep -v '^#'"
refuse "'$name' was not declared as a metric" snapmodctl export selftest_export $name --metrics
snapmodctl rm selftest_export

if part 'other users, and no objects but ours' can_disrupt; then
	group=$(stat -c %g /dev/snapmod)
	exported()
	{
		"$@" --output "$file" 2>&1 && stat -c '%u:%g %a' "$file"
	}
	export_as_member()
	{
		exported as_user member snapmodctl export "$@"
	}

	touch "$file"
	chown $member "$folder"
	chown $outsider:65534 "$file"
	chmod 640 "$file"
	expect "$outsider:65534 640" exported snapmodctl export

	lead='snapmodctl: left out'
	advice='that you may not read: ask for another mode, or run as another user'
	chown "$member:$group" "$file"
	expect "$lead 2 objects (the first is '$name') $advice,$member:$group 640" export_as_member
	snapmodctl rm $name-2
	snapmodctl create $name-2 1 --mode 644
	expect "$lead 1 object ('$name') $advice,$member:$group 640" export_as_member
	expect 1 grep -c object= "$file"

	lead="snapmodctl: '$file' is written, but lost its"
	cause='Operation not permitted'
	chown "0:$group" "$file"
	expect "$lead owner: $cause,$member:$group 640" export_as_member $name-2
	chown $member:65534 "$file"
	expect "$lead group: $cause,$member:$member 640" export_as_member $name-2
	expect a.prom ls "$folder"
fi

expect '' sh -c "snapmodctl rm $name && snapmodctl rm $name-2 && rm -r $folder"
finish
