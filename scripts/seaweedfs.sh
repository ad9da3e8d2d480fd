#!/usr/bin/env bash
# Usage: seaweedfs.sh
# Installs SeaweedFS, the S3 server of `make test-s3`, from conda-forge into build/deps/seaweedfs.

source "${0%/*}/common.sh"

version=4.18
folder=build/deps/seaweedfs

# Written last, so an interrupted installation leaves none.
stamp=$folder/version
[[ ! -f $stamp || $(<"$stamp") != "$version" ]] || exit 0

command -v micromamba >/dev/null ||
  die "install micromamba, which fetches SeaweedFS from conda-forge"
note "Installing SeaweedFS $version into $folder"
rm -rf "$folder"
quietly micromamba create --yes --prefix "$PWD/$folder" --override-channels --channel conda-forge \
  "seaweedfs=$version" || die "could not install SeaweedFS $version"
echo "$version" >"$stamp"
