#!/usr/bin/env bash
# Does what a new user does, as a user with sudo on a clean Debian 12, booted with its own systemd: `git clone` of this
# repository's HEAD, `./run demo`, `./run test`, `./run package` and `cmake --install`. It shares this machine's network,
# for apt. A second run with the same folder pulls and builds only what changed.
# shellcheck disable=SC2016 # single quotes are for the shell in the root
set -euo pipefail
root=$(realpath -m "${1:?usage: build_from_clone.sh FOLDER}")
cd "$(dirname "$0")/../.."
# shellcheck source=packaging/proofs/clean_root.sh
source packaging/proofs/clean_root.sh

as_user() { booted runuser --login tech --command "cd cooling_exporter 2>/dev/null; $1"; }

services() {
  booted systemctl list-units --type=service,socket,timer --state=running,listening,waiting --plain --no-legend |
    awk '$1 !~ /^(user@|systemd-|apt-daily.*service)/ { print "running", $1 }'
  booted systemctl list-unit-files --state=enabled --no-legend | awk '{ print "enabled", $1 }'
}

# With the curl of this machine, since the root has none yet.
demo_is_up() {
  local address
  address=$(sed -n 's,.*listening on http://\([^"]*\).*,\1,p' "$1")
  [[ $(curl -sf --noproxy '*' "http://$address/metrics" | grep -c '^cooling_device_up.* 1$') == 5 ]]
}

# try_demo COMMAND
try_demo() {
  local log=$root.demo
  as_user "echo \$\$ >~/demo.pid; exec $1 demo --web.listen-address=127.0.0.1:0" </dev/null &>"$log" &
  local demo=$!
  until demo_is_up "$log" 2>/dev/null; do
    kill -0 $demo 2>/dev/null || fail "$1 demo ended: $(tail -n 30 "$log")"
    sleep 2
  done
  as_user 'kill "$(cat ~/demo.pid)"'
  wait $demo
}

if [[ ! -d $root ]]; then
  step "a clean root"
  bootable_root "$root"
  chroot "$root" useradd --create-home --shell /bin/bash tech
  echo 'tech ALL=(ALL) NOPASSWD: ALL' >"$root/etc/sudoers.d/tech"
fi
rm -rf "$root/srv/origin.git"
git clone --quiet --bare --no-local . "$root/srv/origin.git"
chroot "$root" chown -R tech: /srv/origin.git
boot "$root"
before=$(services)
as_user 'if [ -d .git ]; then git pull --quiet; else git clone --quiet file:///srv/origin.git cooling_exporter; fi'

step "./run demo"
try_demo ./run

step "./run package"
as_user './run package'

step "cmake --install"
as_user 'sudo cmake --install build/release >/dev/null && mv ~/cooling_exporter ~/away'
try_demo /usr/local/bin/cooling_exporter
as_user 'mv ~/away ~/cooling_exporter'
booted sh -ec 'cp -rn /usr/local/share/cooling-exporter/etc/. /etc; systemd-sysusers; systemctl daemon-reload'
# The network is shared, so it takes a free port.
echo 'ARGS=--web.listen-address=127.0.0.1:0' >"$root/etc/default/cooling-exporter"
booted sh -ec 'for verb in start reload is-active stop; do systemctl $verb cooling-exporter; done'

step "./run test"
tests=0
as_user './run test' || tests=$?

step "services"
diff <(echo "$before") <(services) || fail "services were started, stopped or enabled"
[[ ! -e $root/usr/sbin/policy-rc.d ]] || fail "policy-rc.d was left behind"
((tests == 0)) || fail "./run test"
step "all held; the package is in $root/home/tech/cooling_exporter/build"
