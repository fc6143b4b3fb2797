#!/usr/bin/env bash
# Runs in the release's root: puts one architecture's archive and container image into /dist.
# usage: pack.sh ARCHITECTURE
set -euo pipefail
umask 022
here=$(dirname "$0")
# shellcheck source=packaging/release/architecture.sh
source "$here/architecture.sh" "$1"
version=$(sed -n 's/^CMAKE_PROJECT_VERSION:STATIC=//p' "$build/CMakeCache.txt")
name=cooling_exporter-$version.linux-$label
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# The same commit gives the same bytes.
steady_tar() { tar --create --sort=name --owner=0 --group=0 --numeric-owner --mtime="@$SOURCE_DATE_EPOCH" "$@"; }

notices() {
  local package source
  cat "$here/NOTICES.txt"
  for source in "${compiled[@]}"; do
    printf '\n======== %s ========\n\n' "$(basename "/sources/$source"/*.orig.tar.*)"
    find "/build/$source-$arch" -maxdepth 1 \( -name 'LICENSE*' -o -name 'COPYING*' \) -exec cat {} +
  done
  for package in libc6-dev libstdc++6 libssl-dev libzstd-dev zlib1g-dev libcrypt-dev libyaml-cpp-dev \
    libcsv-dev libminizip-dev libexpat1-dev libsqlite3-dev libtomlplusplus-dev libcli11-dev nlohmann-json3-dev tzdata; do
    printf '\n======== %s ========\n\n' "$(dpkg-query -W -f '${source:Package} ${source:Version}\n' "$package" | sort -u)"
    cat "/usr/share/doc/$package/copyright"
  done
  printf '\n======== Boost ========\n\n'
  sed -n '/^License: BSL-1.0/,/^$/p' /usr/share/doc/libboost1*-dev/copyright | grep '^ '
  for source in Apache-2.0 GPL-3; do
    printf '\n======== The licence %s ========\n\n' "$source"
    cat "/usr/share/common-licenses/$source"
  done
}

DESTDIR=$work/installed cmake --install "$build" --prefix /usr/local >/dev/null
installed=$work/installed/usr/local
mkdir -p "$name" /dist
"$triplet-strip" -o "$name/cooling_exporter" "$installed/bin/cooling_exporter"
mv "$installed"/share/cooling-exporter/{alerts,dashboards,maps,etc} "$installed"/lib/systemd/system/*.service "$name"
mv "$installed/share/doc/cooling-exporter" "$name/docs"
mv "$name/docs/CHANGELOG.md" "$name"
cp -r "$here/INSTALL.md" "$here/../compose" "$name"
notices >"$name/NOTICES.txt"
steady_tar "$name" | gzip -9n >"/dist/$name.tar.gz"

# The image has one layer. Its user is nobody, who may write the audit log, the storage and, for the demo, /tmp.
mkdir -p layer/{usr/bin,usr/share/doc/cooling-exporter,etc/cooling-exporter,var/{log,lib}/cooling-exporter} image/blobs/sha256
install -d -m 1777 layer/tmp
cp "$name/cooling_exporter" layer/usr/bin
cp "$name/NOTICES.txt" layer/usr/share/doc/cooling-exporter
echo 'nobody:x:65534:65534:nobody:/:' >layer/etc/passwd
echo 'nogroup:x:65534:' >layer/etc/group
steady_tar --file=layer.tar --directory=layer --exclude='var/*/cooling-exporter' etc tmp usr var
tar --append --file=layer.tar --owner=65534 --group=65534 --numeric-owner --mtime="@$SOURCE_DATE_EPOCH" \
  --directory=layer var/{log,lib}/cooling-exporter

digest() { sha256sum "$1" | cut -d ' ' -f 1; }
# blob FILE MEDIA_TYPE stores the file in the image, and prints the fields of its descriptor.
blob() {
  cp "$1" "image/blobs/sha256/$(digest "$1")"
  echo "\"mediaType\": \"application/vnd.oci.image.$2\", \"digest\": \"sha256:$(digest "$1")\", \"size\": $(stat -c %s "$1")"
}

gzip -9nk layer.tar
# Healthcheck is Docker's addition to OCI's configuration. Its times are in nanoseconds.
cat >config.json <<TEXT
{$platform, "os": "linux", "created": "$(date -u -d "@$SOURCE_DATE_EPOCH" +%FT%TZ)",
 "config": {"User": "65534:65534", "ExposedPorts": {"10160/tcp": {}},
   "Env": ["PATH=/usr/bin", "STATE_DIRECTORY=/var/lib/cooling-exporter"], "Volumes": {"/var/lib/cooling-exporter": {}},
   "Entrypoint": ["/usr/bin/cooling_exporter"], "Cmd": ["--config.file=/etc/cooling-exporter/config.toml"],
   "Healthcheck": {"Test": ["CMD", "/usr/bin/cooling_exporter", "healthcheck"], "Interval": 30000000000,
     "Timeout": 15000000000, "Retries": 3},
   "Labels": {"org.opencontainers.image.title": "cooling_exporter", "org.opencontainers.image.version": "$version"}},
 "rootfs": {"type": "layers", "diff_ids": ["sha256:$(digest layer.tar)"]}}
TEXT
cat >manifest.json <<TEXT
{"schemaVersion": 2, "mediaType": "application/vnd.oci.image.manifest.v1+json",
 "config": {$(blob config.json config.v1+json)}, "layers": [{$(blob layer.tar.gz layer.v1.tar+gzip)}]}
TEXT
# containerd, Podman and Docker on containerd name an image by the first annotation, which must be spelled in full.
cat >image/index.json <<TEXT
{"schemaVersion": 2, "manifests": [{$(blob manifest.json manifest.v1+json), "platform": {$platform, "os": "linux"},
  "annotations": {"io.containerd.image.name": "docker.io/library/cooling_exporter:$version",
    "org.opencontainers.image.ref.name": "cooling_exporter:$version"}}]}
TEXT
echo '{"imageLayoutVersion": "1.0.0"}' >image/oci-layout
# Docker's older image store reads this file instead of index.json.
cat >image/manifest.json <<TEXT
[{"Config": "blobs/sha256/$(digest config.json)", "RepoTags": ["cooling_exporter:$version"],
  "Layers": ["blobs/sha256/$(digest layer.tar.gz)"]}]
TEXT
steady_tar --file="/dist/$name.oci.tar" --directory=image oci-layout index.json manifest.json blobs
