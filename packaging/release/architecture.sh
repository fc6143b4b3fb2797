# shellcheck shell=bash disable=SC2034
# Sourced with a Debian architecture as $1: its names in the compiler, the emulator, Prometheus's archives and OCI.
arch=$1
case $arch in
  amd64) triplet=x86_64-linux-gnu cpu=x86_64 label=amd64 platform='"architecture": "amd64"' ;;
  arm64) triplet=aarch64-linux-gnu cpu=aarch64 label=arm64 platform='"architecture": "arm64"' ;;
  armhf) triplet=arm-linux-gnueabihf cpu=arm label=armv7 platform='"architecture": "arm", "variant": "v7"' ;;
  *) echo "unknown architecture \"$arch\"; there are amd64, arm64 and armhf" >&2 && exit 2 ;;
esac
prefix=/opt/$arch
build=/build/$arch
# Debian has no static library of these, so they are compiled from its sources.
compiled=(libmodbus net-snmp fmtlib spdlog prometheus-cpp)
