# shellcheck shell=bash
# Sourced by the proofs: makes a Debian 12 root, and runs commands in it. They need root, mmdebstrap and
# systemd-container.

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

step() { echo "== $*, at $SECONDS s"; }

# make_root ROOT MMDEBSTRAP_FLAGS…, from this machine's Debian sources.
make_root() {
  local sources
  # shellcheck disable=SC2016 # apt fills these in
  sources=$(apt-get indextargets --format 'deb $(REPO_URI) $(RELEASE) main' 'Origin: Debian' | sort -u)
  [[ $sources == *' bookworm '* ]] || fail "apt knows no Debian 12 source; run apt-get update"
  mkdir -p "$(dirname "$1")"
  mmdebstrap --quiet --variant=apt --aptopt="$(apt-config dump Acquire::Check-Valid-Until Acquire::Check-Date)" \
    --dpkgopt=force-unsafe-io "${@:2}" bookworm "$1" - <<<"$sources"
  echo "127.0.0.1 localhost $HOSTNAME" >"$1/etc/hosts"
}

# bootable_root ROOT: a minimal system with systemd, sudo and git. It is made once, and kept beside ROOT.
bootable_root() {
  local base
  base=$(dirname "$1")/debian-12-base
  if [[ ! -d $base ]]; then
    make_root "$base.new" --include=systemd,systemd-sysv,dbus,sudo,git
    mv "$base.new" "$base"
  fi
  cp -a "$base" "$1"
}

# wait_for WHAT COMMAND…
wait_for() {
  local deadline=$((SECONDS + 300))
  until "${@:2}" &>/dev/null; do
    ((SECONDS < deadline)) || fail "timed out waiting for $1"
    sleep 0.5
  done
}

# boot ROOT [NSPAWN_FLAGS…] starts its systemd until this script ends. `booted COMMAND…` then runs there.
boot() {
  local standalone=(--register=no --keep-unit)
  [[ ! -d /run/systemd/system ]] || standalone=()
  systemd-nspawn "${standalone[@]}" --link-journal=no --resolv-conf=copy-host --console=read-only --boot \
    --directory "$@" </dev/null &>"$1.console" &
  container=$!
  trap power_off EXIT
  wait_for "systemd in $1; see $1.console" booted systemctl is-active multi-user.target
}

container_init() { pgrep --parent "$container" --exact systemd; }

booted() {
  nsenter --all --target "$(container_init)" \
    env -i PATH=/usr/local/bin:/usr/sbin:/usr/bin LANG=C.UTF-8 DEBIAN_FRONTEND=noninteractive "$@"
}

power_off() {
  trap - EXIT
  kill "$container"
  wait "$container" || true
}
