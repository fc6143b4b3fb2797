#!/usr/bin/env bash
# Installs Debian packages, as root, without starting or enabling the services that they bring. Services that were
# there before are left as they are.
set -euo pipefail

policy=/usr/sbin/policy-rc.d
saved=$policy.before-cooling-exporter

enabled_services() {
  find /etc/systemd/system/*.wants /etc/rc[2-5].d -type l \( -path '*.wants/*' -o -name 'S*' \) 2>/dev/null | sort || true
}

finish() {
  rm -f "$policy"
  if [[ -e $saved ]]; then mv "$saved" "$policy"; fi
  comm -13 <(echo "$before") <(enabled_services) | while read -r link; do
    if [[ $link == /etc/rc* ]]; then update-rc.d "${link##*/S??}" disable || true; fi
    rm -f "$link"
  done
}

before=$(enabled_services)
if [[ -e $policy && ! -e $saved ]]; then mv "$policy" "$saved"; fi
trap finish EXIT
printf '#!/bin/sh\nexit 101\n' >"$policy"
chmod 755 "$policy"

export DEBIAN_FRONTEND=noninteractive
apt-get -qq update
apt-get -qq -o DPkg::Lock::Timeout=600 -o Dpkg::Use-Pty=0 install -y --no-install-recommends "$@" >/dev/null
