#!/usr/bin/env bash
# Usage: test.sh release|sanitize
# Builds a variant, then runs the unit tests and the end-to-end tests on it.

source "${0%/*}/common.sh"

variant=${1:?usage: test.sh release|sanitize}
folder=$(folder_of "$variant")
PARQUET=ON LIGHTGBM=ON scripts/build.sh "$variant" all
scripts/venv.sh test

suites=(tests)
if [[ $variant == sanitize ]]; then
  suites=(tests/cli -m "not long")
  # A finding would exit with 1 by default, which a test of bad input takes for a refusal.
  export ASAN_OPTIONS=exitcode=99:allocator_may_return_null=1:detect_stack_use_after_return=1
  # A trap of UBSan's then gets that code too, and a stack.
  ASAN_OPTIONS+=:handle_sigill=1
  export UBSAN_OPTIONS=exitcode=99:print_stacktrace=1
fi

(cd "$folder" && ctest --parallel "$JOBS" --output-on-failure --no-tests=error)
# CTest counts a program as passed even if cmocka skipped some of its cases.
grep -F '[  SKIPPED ]' "$folder/Testing/Temporary/LastTest.log" | sort -u || true

CACHESEER=$PWD/$folder/cacheseer build/venv/test/bin/python -m pytest -n "$JOBS" "${suites[@]}"
