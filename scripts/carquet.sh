#!/usr/bin/env bash
# Usage: carquet.sh
# Puts the sources of carquet, the Parquet library, under build/ and prints their folder. The
# archive is $CARQUET_ARCHIVE, else the copy in the user's cache, else pip downloads it.

source "${0%/*}/common.sh"
source scripts/fetch.sh

version=0.7.2
sha256=5d57c00217906e672fe8b569d8a24c6cbd6d1ab7736d56057e9b884f1a043e7d
name=carquet-$version
# Named for our fixes too, so that a change to them unpacks it again.
fixes=$(cat scripts/carquet/*.sed | cksum)
folder=build/deps/$name-${fixes%% *}
requirement="carquet==$version --hash=sha256:$sha256"

# pip asks a source archive's build backend for its metadata, even to download it. This one takes
# its place and copies the metadata out, so nothing else is fetched and no fetched code runs.
write_backend() {
  mkdir -p "$1/scikit_build_core"
  touch "$1/scikit_build_core/__init__.py"
  cat >"$1/scikit_build_core/build.py" <<END
import os, shutil
def prepare_metadata_for_build_wheel(metadata_directory, config_settings=None):
    os.mkdir(metadata_directory + "/$name.dist-info")
    shutil.copy("PKG-INFO", metadata_directory + "/$name.dist-info/METADATA")
    return "$name.dist-info"
END
}

download() {
  note "Fetching carquet $version, the Parquet library"
  write_backend "$work/backend"
  PYTHONPATH=$work/backend pip_download "$requirement" --no-binary carquet --no-build-isolation ||
    die "could not download $name.tar.gz; connect, or set CARQUET_ARCHIVE to a copy of it"
}

# Applies scripts/carquet/NAME.sed to the file NAME.c that it is given.
fix() {
  local script=scripts/carquet/${1##*/}
  sed -f "${script%.c}.sed" "$1" >"$1.fixed"
  ! cmake -E compare_files "$1" "$1.fixed" || die "${script%.c}.sed no longer applies"
  mv "$1.fixed" "$1"
}

if [[ ! -d $folder ]]; then
  start_work
  archive=${CARQUET_ARCHIVE:-$cache/$name.tar.gz}
  if [[ -z ${CARQUET_ARCHIVE:-} ]] && ! is_pinned "$archive" "$requirement"; then
    download
    archive=$work/$name.tar.gz
    keep "$archive" "$name.tar.gz"
  fi
  is_pinned "$archive" "$requirement" || die "$archive is not $name.tar.gz with SHA-256 $sha256"
  tar -xz --no-same-owner -C "$work" "$name/native" <"$archive"
  fix "$work/$name/native/src/reader/page_reader.c"
  fix "$work/$name/native/src/reader/arrow_schema_read.c"
  fix "$work/$name/native/src/compression/brotli.c"
  fix "$work/$name/native/src/compression/gzip.c"
  mv "$work/$name/native" "$folder"
fi
echo "$PWD/$folder"
