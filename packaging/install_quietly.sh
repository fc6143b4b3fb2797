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

# Two at once would each take the other's policy for the machine's own.
exec 9>/run/cooling-exporter-install.lock
flock 9

before=$(enabled_services)
if [[ -e $policy && ! -e $saved ]]; then mv "$policy" "$saved"; fi
trap finish EXIT
printf '#!/bin/sh\nexit 101\n' >"$policy"
chmod 755 "$policy"

export DEBIAN_FRONTEND=noninteractive
# The lists' lock cannot be waited for, and a new machine's daily update often holds it. Old lists may still do.
for attempt in 1 2 3 4 5 6; do
  if apt-get -qq update; then break; fi
  sleep "$attempt"
done
apt-get -qq -o DPkg::Lock::Timeout=600 -o Dpkg::Use-Pty=0 install -y --no-install-recommends "$@" >/dev/null 9>&-
