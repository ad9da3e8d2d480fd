#!/usr/bin/env bash
# Usage: races.sh
# Runs the cache's stress test, and many clients of the server, under ThreadSanitizer.

source "${0%/*}/common.sh"

scripts/build.sh races test_cache_stress cacheseer-server
scripts/venv.sh test
folder=$(folder_of races)
# GCC's TSan cannot start where the kernel randomises addresses widely, so that is turned off
# wherever it is allowed.
launcher=(setarch --addr-no-randomize)
"${launcher[@]}" true 2>/dev/null || launcher=()
export TSAN_OPTIONS=halt_on_error=1
"${launcher[@]}" "$folder/test_cache_stress"
CACHESEER_SERVER=$PWD/$folder/cacheseer-server "${launcher[@]}" \
  build/venv/test/bin/python -m pytest tests/cli/test_serve_crowd.py
