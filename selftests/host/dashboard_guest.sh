# SPDX-License-Identifier: GPL-2.0 OR MIT
# shellcheck shell=sh
#
# Runs in the guest, for dashboard.py: Prometheus scrapes the example server under a known load,
# and node_exporter with an export each second, all on the guest's loopback. Its arguments are
# queries.

set -e
ip link set lo up
mkdir /tmp/textfile
file=/tmp/textfile/snapmod.prom

cat >/tmp/prometheus.yml <<END
scrape_configs:
  - job_name: node
    scrape_interval: 2s
    static_configs:
      - targets: ['127.0.0.1:9100']
  - job_name: server
    scrape_interval: 2s
    static_configs:
      - targets: ['127.0.0.1:8080']
END
/files/prometheus-node-exporter --web.listen-address=127.0.0.1:9100 --collector.disable-defaults \
	--collector.textfile --collector.textfile.directory=/tmp/textfile --log.level=warn &
/files/prometheus --web.listen-address=127.0.0.1:9090 --config.file=/tmp/prometheus.yml \
	--storage.tsdb.path=/tmp/data --log.level=warn &
server &
server=$!
while sleep 1; do snapmodctl export --output $file; done &

# The query comes with its URL escapes.
query()
{
	wget -qO- "http://127.0.0.1:9090/api/v1/query?query=$1"
}

# A worker that is being killed may take a connection with it, but never counts it.
request()
{
	until printf '%s %s HTTP/1.0\r\n\r\n' "$1" "$2" | nc 127.0.0.1 8080 |
		grep HTTP >/dev/null; do
		sleep 0.1
	done
}

# Between requests, so that the totals are known. Returns once the worker is gone.
kill_a_worker()
{
	victim=$(pidof server | tr ' ' '\n' | grep -vx $server | sort -n | head -n 1)
	kill -KILL "$victim"
	while [ -d "/proc/$victim" ]; do sleep 0.1; done
	echo "$victim" >>/tmp/killed
}

for _ in $(seq 10); do
	for path in /50 /500 /500 /5000 /none; do
		request GET $path
	done
	kill_a_worker
	request PUT /20000
	kill_a_worker
done

snapmodctl declare http_request_duration_seconds histogram --keys method,status \
	--bounds 0.005,0.25,1 --description 'Time to answer.'
snapmodctl observe http_request_duration_seconds method=GET,status=200 0.275
snapmodctl declare net counter --fields packets,bytes --keys path \
	--description "$(printf 'A "quote", a \\ and a\nnew line.')"
for value in '' 'a,,b="c" d' "$(printf '\t')" '\x09' '\x5cx09' '\x2d' \
	"$(printf 'a\nb\377\303\266')"; do
	snapmodctl add net "path=$value" 1,1500
done
snapmodctl declare drift histogram --unit seconds --bounds -0.5,0.5
snapmodctl observe drift 0 -0.75
# Another service has the server's names, with other keys and bounds.
snapmodctl declare mail.http_requests_total counter --keys path --description 'Other requests.'
snapmodctl add mail.http_requests_total path=/inbox 7
snapmodctl declare mail.http_response_size_bytes histogram --bounds 5
snapmodctl observe mail.http_response_size_bytes 0 3
snapmodctl create plain 1 --counter --fields a,b
snapmodctl create plain_histogram 1 --bounds 1,2
snapmodctl declare room_celsius gauge --keys room --decimals 1
snapmodctl set room_celsius room=attic 13.6

# An export that began after all that, and then a scrape of it and of the server.
until grep -q 'attic.* 13.6' $file; do sleep 1; done
snapmodctl declare shop.finished gauge
for job in node server; do
	until query finished 2>/dev/null | grep -q "\"job\":\"$job\""; do sleep 1; done
done

for text; do
	printf '@@ %s\n%s\n' "$text" "$(query "$text")"
done
echo '@@ killed' && sort -u /tmp/killed
echo '@@ text' && cat $file
echo '@@ openmetrics' && snapmodctl export --openmetrics
echo '@@ json' && snapmodctl scan net --json
echo '@@ gauge' && snapmodctl scan room_celsius --json
echo '@@ end'
