#!/usr/bin/env bash
# Cross-builds this checkout for arm64, in a root of its own, and runs the unit tests under qemu-user. A second run with
# the same folder builds only what changed.
set -euo pipefail
root=$(realpath -m "${1:?usage: arm64.sh FOLDER [CMAKE_FLAGS…]}")
cd "$(dirname "$0")/../.."
# shellcheck source=packaging/proofs/clean_root.sh
source packaging/proofs/clean_root.sh

[[ -d $root ]] || make_root "$root" --architectures=amd64,arm64

# The mounts end with the command.
inside() {
  # shellcheck disable=SC2016 # for the inner shell
  unshare --mount --pid --fork --kill-child sh -ec '
    mount -t proc proc "$0/proc"
    mount --rbind /dev "$0/dev"
    mount --mkdir --bind -o ro . "$0/source"
    chroot "$0" env -i PATH=/usr/sbin:/usr/bin DEBIAN_FRONTEND=noninteractive "$@"' "$root" "$@"
}

step "packages"
packages=(g++-aarch64-linux-gnu cmake ninja-build pkgconf:arm64 qemu-user tzdata curl openssl)
inside apt-get -qq update
mapfile -t libraries < <(sed -n '/^build_packages=/,/)/p; /^test_packages=/,/)/p' run | grep -oE '[a-z0-9.+-]+-dev\b')
for library in "${libraries[@]}"; do
  # Libraries that are only headers have one package for all architectures.
  if inside apt-cache show "$library" | grep -x 'Architecture: all' >/dev/null; then
    packages+=("$library")
  else
    packages+=("$library:arm64")
  fi
done
inside apt-get -qq install -y --no-install-recommends "${packages[@]}" >/dev/null

step "build"
inside cmake -S /source -B /build -G Ninja --log-level=WARNING -DCOOLING_WERROR=ON -DCMAKE_SYSTEM_NAME=Linux \
  -DCMAKE_SYSTEM_PROCESSOR=aarch64 -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++ \
  -DPKG_CONFIG_EXECUTABLE=aarch64-linux-gnu-pkg-config -DCMAKE_CROSSCOMPILING_EMULATOR=qemu-aarch64 \
  -DCMAKE_UNITY_BUILD=ON -DCMAKE_UNITY_BUILD_BATCH_SIZE=0 "${@:2}"
inside ninja -C /build -j "${JOBS:-$(nproc)}" -k 0

step "tests"
inside qemu-aarch64 /build/cooling_exporter check --config.file=/source/packaging/config.toml
inside ctest --test-dir /build -j "${JOBS:-$(nproc)}" --output-on-failure --no-tests=error --timeout 1800
