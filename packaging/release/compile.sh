#!/usr/bin/env bash
# Runs in the release's root: compiles the static binary of one architecture, and with "tests" runs the unit tests too.
# usage: compile.sh ARCHITECTURE [tests]
set -euo pipefail
here=$(dirname "$0")
# shellcheck source=packaging/release/architecture.sh
source "$here/architecture.sh" "$1"
emulator=
[[ $arch == $(dpkg --print-architecture) ]] || emulator=qemu-$cpu
export triplet cpu prefix emulator

install_packages() {
  local packages=("g++-${triplet//_/-}" cmake ninja-build make automake libtool xz-utils qemu-user tzdata curl openssl
    ca-certificates libcli11-dev nlohmann-json3-dev) library
  for library in pkgconf libc6-dev libboost-dev libssl-dev libzstd-dev zlib1g-dev libcrypt-dev libyaml-cpp-dev \
    libcsv-dev libsqlite3-dev libminizip-dev libexpat1-dev libtomlplusplus-dev libgtest-dev libgmock-dev librapidcheck-dev; do packages+=("$library:$arch"); done
  dpkg -s "${packages[@]}" &>/dev/null && return
  apt-get -qq update
  apt-get -qq -o Dpkg::Use-Pty=0 install -y --no-install-recommends "${packages[@]}" >/dev/null
}

configure() { cmake -G Ninja --log-level=WARNING -Wno-dev --no-warn-unused-cli --toolchain "$here/static.cmake" "$@"; }

compile_library() {
  mkdir -p "/sources/$1" "/build/$1-$arch"
  (cd "/sources/$1" && apt-get -qq source --download-only --tar-only "$1")
  cd "/build/$1-$arch"
  tar -xf "/sources/$1"/*.orig.tar.* --strip-components=1
  if [[ $1 == libmodbus ]]; then
    autoreconf --install
    ./configure --host="$triplet" --prefix="$prefix" --disable-shared --enable-static --disable-tests \
      CFLAGS="-O2 -ffunction-sections -fstack-protector-strong"
    make install
  elif [[ $1 == net-snmp ]]; then
    ./configure --host="$triplet" --prefix="$prefix" --with-defaults --disable-shared --enable-static --disable-agent \
      --disable-applications --disable-manuals --disable-scripts --disable-mibs --disable-mib-loading \
      --disable-embedded-perl --without-perl-modules --disable-debugging --enable-ipv6 --with-openssl \
      --enable-blumenthal-aes --with-out-transports="TCP TCPIPv6 Unix Alias" \
      --with-cflags="-Os -ffunction-sections -fdata-sections -fstack-protector-strong"
    # Its makefiles cannot run in parallel.
    make -C snmplib
    make -C snmplib installlibs installheaders
    make installlocalheaders
  else
    configure -S . -B out -DCMAKE_BUILD_TYPE=MinSizeRel -DCMAKE_INSTALL_PREFIX="$prefix" -DCMAKE_INSTALL_LIBDIR=lib \
      -DFMT_TEST=OFF -DFMT_DOC=OFF -DSPDLOG_FMT_EXTERNAL=ON -DSPDLOG_BUILD_EXAMPLE=OFF \
      -DENABLE_PULL=OFF -DENABLE_PUSH=OFF -DENABLE_TESTING=OFF -DUSE_THIRDPARTY_LIBRARIES=OFF
    ninja -C out install
  fi
}

# Debian's files for toml++ and yaml-cpp name their shared libraries, and net-snmp installs none. These are found first.
describe_static_libraries() {
  local flags=(-DTOML_HEADER_ONLY=0)
  "$triplet-g++" -std=c++20 -O2 -DNDEBUG -Wno-psabi -ffunction-sections "${flags[@]}" -DTOML_IMPLEMENTATION -c -x c++ \
    -o "$prefix/lib/toml.o" - <<<'#include <toml++/toml.h>'
  "$triplet-ar" rcs "$prefix/lib/libtoml.a" "$prefix/lib/toml.o"
  printf 'Name: toml++\nDescription:\nVersion: 3\nCflags: %s\nLibs: -L%s -ltoml\n' "${flags[*]}" "$prefix/lib" \
    >"$prefix/lib/pkgconfig/tomlplusplus.pc"
  printf 'Name: netsnmp\nDescription:\nVersion: 5\nCflags: -I%s\nLibs: -L%s -lnetsnmp -lcrypto -lz -lzstd -lm\n' \
    "$prefix/include" "$prefix/lib" >"$prefix/lib/pkgconfig/netsnmp.pc"
  mkdir -p "$prefix/lib/cmake/yaml-cpp"
  cat >"$prefix/lib/cmake/yaml-cpp/yaml-cpp-config.cmake" <<TEXT
add_library(yaml-cpp STATIC IMPORTED)
set_target_properties(yaml-cpp PROPERTIES IMPORTED_LOCATION /usr/lib/$triplet/libyaml-cpp.a)
TEXT
}

install_packages
if [[ ! -e $prefix/complete ]]; then
  for library in "${compiled[@]}"; do
    echo "compiling $library"
    "$BASH" -ec "$(declare -p here arch; declare -f configure compile_library); compile_library $library" \
      &>/tmp/library.log || { tail -n 40 /tmp/library.log && exit 1; }
  done
  describe_static_libraries
  touch "$prefix/complete"
fi

tests=OFF
[[ ${2:-} != tests ]] || tests=ON
configure -S /source -B "$build" -DBUILD_TESTING=$tests -DCMAKE_UNITY_BUILD=ON -DCMAKE_UNITY_BUILD_BATCH_SIZE=0
ninja -C "$build" -j "$(nproc)" -k 0
if [[ $tests == ON ]]; then
  ctest --test-dir "$build" -j "$(nproc)" --output-on-failure --no-tests=error --timeout 1800 |
    grep -vE '^ +Start|Passed +[0-9.]+ sec'
fi
