#!/usr/bin/env bash
# Installs a package into a clean Debian 12, booted with its own systemd and no network, and takes it through its life:
# the demo, the service under its hardening, an upgrade, removal and purge.
# shellcheck disable=SC2016 # single quotes are for the shell in the root
set -euo pipefail
usage="usage: install_package.sh NEW_FOLDER PACKAGE"
root=$(realpath -m "${1:?$usage}")
package=$(realpath "${2:?$usage}")
# shellcheck source=packaging/proofs/clean_root.sh
source "$(dirname "$0")/clean_root.sh"

service=cooling-exporter
config=/etc/cooling-exporter/config.toml
audit_log=/var/log/cooling-exporter/audit.jsonl

serves() {
  nsenter --net --target "$(container_init)" curl -sf --noproxy '*' http://127.0.0.1:10160/metrics | grep -E "$1" >/dev/null
}
up() { wait_for "$1 to be up" serves "^cooling_device_up\{.*device=\"$1\".* 1$"; }
property() { booted systemctl show --value --property="$1" $service; }
has() { [[ $(property "$1") == "$2" ]]; }
tell() { booted sh -c 'echo "$0" >/run/units/control' "$1"; }

install_package() {
  [[ ! -e $root ]] || fail "$root exists"
  bootable_root "$root"
  cp "$package" "$root/root/first.deb"
  # Only fetches the dependencies, while there is a network.
  chroot "$root" sh -c 'apt-get -qq update && apt-get -qq install -y --download-only /root/first.deb'
  boot "$root" --private-network
  booted apt-get -qq install -y /root/first.deb >/dev/null
  if ! has ActiveState inactive || ! has UnitFileState disabled; then fail "installing started or enabled the service"; fi
  booted systemd-analyze verify --man=no $service.service
}

demo() {
  booted systemd-run --quiet --unit=demo --uid=nobody cooling_exporter demo
  for device in crac-1 crac-2 crac-3 chiller-1 cabinet-1; do up $device; done
  booted systemctl stop demo
}

start_service() {
  booted systemctl enable --quiet --now $service
  serves '^cooling_bus_up\{.* 0$' || fail "the example configuration is not served once systemctl returns"

  booted systemd-run --quiet --unit=line -p RuntimeDirectory=units cooling_exporter simulate --steady \
    --unit 1=iteaq-coolrow5000 --unit 2=airsys-cybercool --port /run/units/rs485 --control /run/units/control
  booted systemd-run --quiet --unit=gateway cooling_exporter simulate --unit 1=et2017 --port tcp://127.0.0.1:5020
  wait_for "the simulator" booted test -e /run/units/rs485
  # As udev leaves a serial port.
  booted sh -c 'chown root:dialout /run/units/rs485 && chmod 660 /run/units/rs485'
  sed -i -E -e 's,^port = .*,port = "/run/units/rs485",' -e '/^# (\[|(writable|limits|audit_log|name|file) =)/s/^# //' \
    -e '/^\[\[group/,/^$/s/^# //' -e '/^\[\[writes.interlock/d' "$root$config"
  printf '[[bus]]\nname = "b"\nport = "tcp://localhost:5020"\n[[bus.device]]\nname = "far"\naddress = 1\nmap = "et2017"\n' \
    >>"$root$config"
  booted sh -c 'od -An -N24 -tx1 /dev/urandom | tr -d " \n" |
    install -m 640 -g cooling-exporter /dev/stdin /etc/cooling-exporter/noc.token'
  booted systemctl reload $service
  for device in crac-1 crac-2 far; do up $device; done
  serves '^process_resident_memory_bytes ' || fail "the hardening hides the process's own figures"
  booted grep -E '^(Uid|Groups|CapEff|NoNewPrivs|Seccomp):' "/proc/$(property MainPID)/status"
  [[ $(booted stat -c %U "/proc/$(property MainPID)") == "$service" ]] || fail "it runs as another user"
}

write_and_rotate() {
  local set=(cooling_exporter set crac-1 supply_air_temperature_setpoint --token-file /etc/cooling-exporter/noc.token)
  booted "${set[@]}" 21.5
  booted logrotate --force /etc/logrotate.d/$service
  booted "${set[@]}" 22.5
  grep -qF 21.5 "$root$audit_log"-* || fail "the first write is not in the rotated log"
  grep -qF 22.5 "$root$audit_log" || fail "the second write is not in the new log"
}

refuse_bad_reload() {
  local pid
  pid=$(property MainPID)
  echo 'no such key' >>"$root$config"
  if booted systemctl reload $service 2>/dev/null; then fail "a broken configuration was reloaded"; fi
  sed -i '$d' "$root$config"
  has MainPID "$pid" || fail "a refused reload ended the daemon"
  up crac-1
}

restart_on_failure() {
  booted systemctl kill --signal=KILL $service
  wait_for "a restart after a crash" has NRestarts 1
  up crac-1
  # A dead unit, for longer than the watchdog's time and a step's together.
  tell "silence 2"
  sleep 90
  serves '^cooling_device_up\{.*device="crac-2".* 0$' || fail "the silent unit is up"
  has NRestarts 1 || fail "a dead unit tripped the watchdog"
  tell "resume 2"
}

# The log goes to a pipe that nobody reads, and once that is full a worker blocks on its next line.
trip_watchdog() {
  local override=/run/systemd/system/$service.service.d
  booted sh -ec 'mkfifo /run/units/log; mkdir "$0"; printf "[Service]\nStandardError=file:/run/units/log\n" >"$0/log.conf"' $override
  booted systemd-run --quiet --unit=deaf sh -c 'exec sleep infinity <>/run/units/log'
  booted systemctl daemon-reload
  booted systemctl restart $service
  up crac-1
  booted dd if=/dev/zero of=/run/units/log bs=1 oflag=nonblock 2>/dev/null || true
  tell "silence 1"
  wait_for "the stuck worker to be reported" has StatusText "a bus worker is stuck"
  booted rm -r $override
  booted systemctl daemon-reload
  wait_for "a restart by the watchdog" has NRestarts 1
  booted journalctl --unit=$service | grep -F 'Watchdog timeout'
  tell "resume 1"
  up crac-1
}

# The next version has another example configuration, which is when dpkg would replace the file.
upgrade() {
  local next=$root/root/next pid edited
  dpkg-deb --raw-extract "$package" "$next"
  sed -i 's/^Version: .*/&+next/' "$next/DEBIAN/control"
  echo '# A new comment.' >>"$next$config"
  dpkg-deb -Znone --build "$next" >/dev/null
  pid=$(property MainPID)
  edited=$(cat "$root$config")
  # An empty answer to dpkg's question takes its default.
  echo | booted dpkg --install /root/next.deb >/dev/null 2>&1
  [[ $(booted dpkg-query -W -f '${Version} ${db:Status-Status}' $service) == *'+next installed' ]] || fail "not upgraded"
  [[ $(cat "$root$config") == "$edited" ]] || fail "the upgrade changed the configuration"
  if has MainPID "$pid"; then fail "the upgrade left the old program running"; fi
  up far
}

remove_and_purge() {
  local before
  before=$(cat "$root$audit_log"*)
  booted apt-get -qq remove -y $service >/dev/null
  has ActiveState inactive || fail "removal left the service running"
  [[ -f $root$config && ! -e $root/usr/bin/cooling_exporter ]] || fail "removal took the wrong files"
  booted apt-get -qq purge -y $service >/dev/null
  [[ ! -e $root$config && -z $(find "$root/etc/systemd" -name "$service*") ]] || fail "the purge left files"
  [[ $(cat "$root$audit_log"*) == "$before" ]] || fail "the audit log is gone"
}

for stage in install_package demo start_service write_and_rotate refuse_bad_reload restart_on_failure trip_watchdog \
  upgrade remove_and_purge; do
  step $stage
  $stage
done
step "all held"
