#!/usr/bin/env bash
# Usage: build.sh release|sanitize|races|fuzz [TARGET...]
# Configures a variant and builds the targets. Prints only warnings and errors.

source "${0%/*}/common.sh"

variant=${1:?usage: build.sh release|sanitize|races|fuzz [TARGET...]}
folder=$(folder_of "$variant")
shift

options=(-DCMAKE_RULE_MESSAGES=OFF -DCMAKE_TARGET_MESSAGES=OFF)
# Half the time of -O2 -g to compile, and a finding still names its lines.
flags='-DCMAKE_C_FLAGS_RELWITHDEBINFO=-O1 -g1'
if [[ $variant == sanitize ]]; then
  [[ ${UBSAN_TRAP:-OFF} != ON ]] || flags+=' -fsanitize-undefined-trap-on-error'
  # No -Werror here: instrumented code draws false warnings from GCC.
  options+=(-DCMAKE_BUILD_TYPE=RelWithDebInfo "$flags" -DCACHESEER_SANITIZE=ON)
elif [[ $variant == races ]]; then
  options+=(-DCMAKE_BUILD_TYPE=RelWithDebInfo "$flags" -DCACHESEER_SANITIZE_THREADS=ON)
  options+=(-DCACHESEER_CACHE_ONLY=ON)
  PARQUET=OFF LIGHTGBM=OFF
elif [[ $variant == fuzz ]]; then
  options+=(-DCMAKE_BUILD_TYPE=RelWithDebInfo -DCMAKE_C_COMPILER=clang)
  options+=(-DCACHESEER_SANITIZE=ON -DCACHESEER_FUZZ=ON)
else
  options+=("-DCACHESEER_WERROR=${WERROR:-OFF}")
fi

carquet=
case ${PARQUET:-AUTO} in
ON) carquet=$(scripts/carquet.sh) ;;
AUTO) carquet=$(scripts/carquet.sh) || note "Building without Parquet; see docs/parquet.md" ;;
OFF) ;;
*) die "PARQUET is '$PARQUET', but must be AUTO, ON or OFF" ;;
esac

lightgbm=
case ${LIGHTGBM:-AUTO} in
ON) lightgbm=$(scripts/lightgbm.sh) ;;
AUTO) lightgbm=$(scripts/lightgbm.sh) || note "Building without a copy of LightGBM" ;;
OFF) ;;
*) die "LIGHTGBM is '$LIGHTGBM', but must be AUTO, ON or OFF" ;;
esac
options+=("-DCACHESEER_LIGHTGBM_DIR=$lightgbm" "-DCACHESEER_CARQUET_DIR=$carquet")

# CMake's own make is not a sub-make of ours, and takes its job count from JOBS alone.
unset MAKEFLAGS MAKELEVEL MFLAGS

[[ -e $folder/cacheseer || $# == 0 ]] || note "Building in $folder/"
quietly cmake -S . -B "$folder" "${options[@]}"
(($# == 0)) || cmake --build "$folder" --parallel "$JOBS" --target "$@"
