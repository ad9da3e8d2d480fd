# A thin front for CMake and scripts/. docs/development.md describes the targets and variables.

# Parallel unless told otherwise, by JOBS=N or by make's own -jN.
JOBS ?= $(or $(patsubst -j%,%,$(filter -j%,$(MAKEFLAGS))),$(shell getconf _NPROCESSORS_ONLN))
WERROR ?= OFF
PREFIX ?= /usr/local
export JOBS WERROR UBSAN_TRAP PREFIX DESTDIR

.PHONY: all demo install package test test-report test-s3 test-slurm sanitize races lint format docs bench fuzz clean
.NOTPARALLEL:
.SILENT:

all:
	scripts/packages.sh build
	scripts/build.sh release cacheseer

demo: all
	build/cacheseer compare -w scan-resistance -n 2000000

install:
	scripts/packages.sh build
	scripts/build.sh release product
	cmake --install build --prefix "$$PREFIX"

package:
	scripts/packages.sh build python package
	PARQUET=ON LIGHTGBM=ON scripts/build.sh release product
	scripts/deb.sh

test:
	scripts/packages.sh build test python install-test
	scripts/test.sh release

test-slurm:
	scripts/packages.sh build python slurm
	PARQUET=ON LIGHTGBM=ON scripts/build.sh release cacheseer
	scripts/venv.sh test
	build/venv/test/bin/python -m pytest tests/cli/slurm_cluster.py

test-s3:
	scripts/packages.sh build python
	PARQUET=ON LIGHTGBM=ON scripts/build.sh release cacheseer
	scripts/venv.sh test
	scripts/seaweedfs.sh
	build/venv/test/bin/python -m pytest tests/cli/s3_server.py

test-report:
	scripts/packages.sh build python browser
	PARQUET=ON LIGHTGBM=ON scripts/build.sh release cacheseer
	scripts/venv.sh test
	build/venv/test/bin/python -m pytest tests/cli/report_in_browser.py

sanitize:
	scripts/packages.sh build test python
	scripts/test.sh sanitize

races:
	scripts/packages.sh build test python
	scripts/races.sh

lint:
	scripts/packages.sh build test python lint
	scripts/lint.sh check

format:
	scripts/packages.sh python format
	scripts/lint.sh format

docs: all
	scripts/packages.sh python
	scripts/venv.sh test
	build/venv/test/bin/python scripts/docs.py

bench: all
	scripts/packages.sh python bench
	scripts/venv.sh bench
	build/venv/bench/bin/python -m bench $(ONLY)

fuzz: all
	scripts/packages.sh build python fuzz
	scripts/fuzz.sh $(or $(SECONDS),60) $(ONLY)

clean:
	rm -rf build
