#!/bin/bash
# Runs the demo, Prometheus and Alertmanager on loopback with the shipped rules and routes, and prints what would page.
set -euo pipefail

if [[ $# -ne 1 || ! -x $1 ]]; then
  echo "usage: $0 PATH_TO_COOLING_EXPORTER" >&2
  exit 2
fi
root=$(cd "$(dirname "$0")/.." && pwd)
# Not the usual ports, which Debian's own services take as soon as they are installed.
exporter=127.0.0.1:${EXPORTER_PORT:-10160}
prometheus=127.0.0.1:${PROMETHEUS_PORT:-19090}
alertmanager=127.0.0.1:${ALERTMANAGER_PORT:-19093}
webhook=127.0.0.1:${WEBHOOK_PORT:-15001}

listens() { (: <"/dev/tcp/${1/://}") 2>/dev/null; }

for address in "$exporter" "$prometheus" "$alertmanager" "$webhook"; do
  if listens "$address"; then
    echo "$address is in use. Set EXPORTER_PORT, PROMETHEUS_PORT, ALERTMANAGER_PORT or WEBHOOK_PORT." >&2
    exit 1
  fi
done

work=$(mktemp -d)
declare -A started
stop() {
  # shellcheck disable=SC2046  # one word a job
  kill $(jobs -p) 2>/dev/null || true
  wait
  rm -rf "$work"
}
trap stop EXIT
trap 'exit 0' INT TERM HUP

require_running() {
  for name in "${!started[@]}"; do
    if ! kill -0 "${started[$name]}" 2>/dev/null; then
      echo "$name has stopped:" >&2
      tail -n 20 "$work/$name.log" >&2
      exit 1
    fi
  done
}

# start NAME ADDRESS COMMAND...: runs a server, and waits until it listens. It has the terminal, but for its log.
start() {
  "${@:3}" <&0 2>"$work/$1.log" &
  started[$1]=$!
  until listens "$2"; do
    require_running
    sleep 0.1
  done
}

configure() {
  mkdir "$work/rules"
  cp "$root"/alerts/prometheus/*.yml "$work/rules"
  cp "$root/alerts/alertmanager/cooling.tmpl" "$work"
  sed "s/127.0.0.1:5001/$webhook/" "$root/alerts/alertmanager/alertmanager.yml" >"$work/alertmanager.yml"
  cat >"$work/prometheus.yml" <<EOF
global: {scrape_interval: 2s}
rule_files: ["rules/*.yml"]
alerting: {alertmanagers: [{static_configs: [{targets: ["$alertmanager"]}]}]}
scrape_configs:
  - {job_name: cooling, static_configs: [{targets: ["$exporter"]}]}
  - {job_name: alertmanager, static_configs: [{targets: ["$alertmanager"]}]}
EOF
}

configure
start exporter "$exporter" "$1" demo --web.listen-address="$exporter" --control "$work/control"
start webhook "$webhook" python3 "$root/packaging/stack_webhook.py" "${webhook#*:}"
start alertmanager "$alertmanager" prometheus-alertmanager --config.file="$work/alertmanager.yml" \
  --storage.path="$work/alertmanager" --web.listen-address="$alertmanager" --cluster.listen-address=
start prometheus "$prometheus" prometheus --config.file="$work/prometheus.yml" \
  --storage.tsdb.path="$work/prometheus" --web.listen-address="$prometheus"

# An alert that fires before Prometheus has found Alertmanager is not sent again for a minute.
until curl -s --noproxy '*' "http://$prometheus/api/v1/alertmanagers" | grep -q "$alertmanager"; do
  require_running
  sleep 0.2
done

cat <<EOF
Alerting is running too.

  Findings       $1 findings --url http://$exporter
  Prometheus     http://$prometheus/alerts
  Alertmanager   amtool alert --alertmanager.url=http://$alertmanager

Type a command here, or write it to $work/control. Notifications appear below.

  trip crac-1               pages on-call in about 10 seconds; the room warms, and its group pages after 2 minutes
  start crac-3              starts the standby unit, which leaves no spare; "reset crac-1" ends the trip
  raise crac-1 water_leak   pages for a leak; "clear crac-1 water_leak" resolves it, 4 minutes after the raise at the soonest
  silence chiller-1         pages for a dead unit after 4 minutes; "resume chiller-1" brings it back
  unplug                    pages once for the whole bus after 2½ minutes; "plug" brings it back

Ctrl-C stops everything.
EOF

while sleep 1; do require_running; done
