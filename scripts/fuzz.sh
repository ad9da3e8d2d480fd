#!/usr/bin/env bash
# Usage: fuzz.sh SECONDS [TARGET...]
# Builds the fuzz targets and runs each for so long, JOBS at a time. Fails if any finds a fault.

source "${0%/*}/common.sh"

[[ ${1:-} =~ ^[1-9][0-9]*$ ]] || die "usage: fuzz.sh SECONDS [TARGET...]"
seconds=$1
shift
folder=$(folder_of fuzz)

known=(tests/fuzz/fuzz_*.c)
known=("${known[@]#*/fuzz_}")
known=("${known[@]%.c}")
(($# > 0)) || set -- "${known[@]}"
for target; do
  [[ -e tests/fuzz/fuzz_$target.c ]] || die "unknown target '$target'; choose from: ${known[*]}"
done

run() {
  local log=$folder/$1.log
  mkdir -p "$folder/corpus/$1"
  if "$folder/fuzz_$1" -max_total_time="$seconds" -max_len=4096 -timeout=20 -malloc_limit_mb=65536 \
    -entropic_scale_per_exec_time=1 -artifact_prefix="$folder/$1-" \
    "$folder/corpus/$1" "$folder/seeds/$1" &>"$log"; then
    echo "$1: clean; $(tail -n 1 "$log")"
  else
    tail -n 60 "$log"
    echo "$1: FAILED; see $log"
    return 1
  fi
}

PARQUET=OFF scripts/build.sh fuzz "${@/#/fuzz_}"
rm -rf "$folder/seeds"
PYTHONPATH=tests/cli "$(system_python)" -B tests/fuzz/seeds.py "$folder/seeds"

# A compressed stream may ask for a window of gigabytes. Here that allocation fails, as it may anywhere.
export ASAN_OPTIONS=allocator_may_return_null=1:max_allocation_size_mb=256
export UBSAN_OPTIONS=print_stacktrace=1
export -f run
export folder seconds
printf '%s\0' "$@" | xargs -0 -n 1 -P "$JOBS" bash -c 'run "$@"' - || die "a target failed"
