"""Users' programs, built against the installed libraries or with cacheseer as a subproject."""

import json
import re
import shlex
import shutil

import pytest

from .tools import ROOT, needed, pkg_config, run

EXAMPLES = sorted((ROOT / "examples").glob("*.c"))
CACHE_EXAMPLE = ROOT / "examples/read_through.c"
LIBC = {"libc", "libm", "libpthread"}
STRICT = ["-Wall", "-Wextra", "-Wpedantic", "-Werror"]


def declared_functions(prefix):
    text = "".join(path.read_text() for path in (prefix / "include/cacheseer").iterdir())
    return set(re.findall(r"^SEER_API\b[^(;]*?(\w+)\(", text, re.MULTILINE))


@pytest.fixture
def cxx_user(prefix, tmp_path):
    """C++ that includes every header and links every function, so each needs C linkage."""
    headers = sorted((prefix / "include/cacheseer").iterdir())
    lines = [f"#include <cacheseer/{header.name}>" for header in headers]
    lines += [f"auto *use_{name} = &{name};" for name in sorted(declared_functions(prefix))]
    path = tmp_path / "user.cpp"
    path.write_text("\n".join([*lines, "int main() {}\n"]))
    return path


def build_project(folder, text, *options):
    (folder / "CMakeLists.txt").write_text(f"cmake_minimum_required(VERSION 3.18)\n{text}\n")
    run("cmake", "-S", folder, "-B", folder / "out", *options)
    run("cmake", "--build", folder / "out")
    return folder / "out"


def test_the_shared_library_exports_the_headers_functions_alone(prefix, libdir):
    library = libdir / "libcacheseer.so"
    exported = {
        line.split()[-1] for line in run("nm", "-D", "--defined-only", library).splitlines()
    }
    assert "seer_cache_open" in exported
    assert exported == declared_functions(prefix)
    assert "[libcacheseer.so.0]" in run("readelf", "-d", library)


@pytest.mark.parametrize("name", ["libcacheseer.a", "libcacheseer-cache.a"])
def test_a_static_library_defines_only_names_with_our_prefix(libdir, name):
    listing = run("nm", "--extern-only", "--defined-only", libdir / name)
    defined = set(re.findall(r"^\w+ \w (\S+)$", listing, re.MULTILINE))
    assert "seer_cache_open" in defined
    assert {symbol for symbol in defined if not symbol.startswith("seer_")} == set()


def test_pkg_config_links_the_shared_library(libdir, cxx_user, tmp_path):
    assert len(EXAMPLES) >= 2
    for compiler, source in [*(("cc", each) for each in EXAMPLES), ("c++", cxx_user)]:
        program = tmp_path / source.stem
        run(compiler, *STRICT, source, "-o", program, *pkg_config(libdir, "cacheseer"))
        assert "libcacheseer" in needed(program)
        run(program, cwd=tmp_path, LD_LIBRARY_PATH=libdir)


def test_a_program_of_the_first_release_runs_with_this_library(libdir, tmp_path):
    released = ROOT / "tests/install/released"
    program = tmp_path / "user"
    run("cc", f"-I{released}", released / "user.c", "-o", program, f"-L{libdir}", "-lcacheseer")
    assert run(program, cwd=tmp_path, LD_LIBRARY_PATH=libdir) == ""


def test_pkg_config_names_all_that_the_static_library_needs(libdir, cxx_user, tmp_path):
    whole = ["-Wl,--whole-archive", "-l:libcacheseer.a", "-Wl,--no-whole-archive"]
    flags = pkg_config(libdir, "--static", "cacheseer")
    at = flags.index("-lcacheseer")
    run("c++", cxx_user, "-o", tmp_path / "user", *flags[:at], *whole, *flags[at + 1 :])
    run(tmp_path / "user")


def test_the_documented_static_command_needs_no_shared_cacheseer(libdir, cxx_user, tmp_path):
    (package,) = re.findall(r"--libs (\S+static)\)", (ROOT / "docs/install.md").read_text())
    for compiler, source in [("cc", CACHE_EXAMPLE), ("c++", cxx_user)]:
        program = tmp_path / source.stem
        run(compiler, source, "-o", program, *pkg_config(libdir, package))
        assert "libcacheseer" not in needed(program)
        run(program, cwd=tmp_path)


def test_all_of_the_cache_library_needs_only_libc(libdir, tmp_path):
    whole = ["-Wl,--whole-archive", libdir / "libcacheseer-cache.a", "-Wl,--no-whole-archive"]
    program = tmp_path / "user"
    run("cc", CACHE_EXAMPLE, "-o", program, *whole, *pkg_config(libdir, "cacheseer-cache"))
    assert needed(program) <= LIBC
    run(program, cwd=tmp_path)


def test_find_package_gives_each_library(prefix, cxx_user, tmp_path):
    project = f"""project(user C CXX)
        add_subdirectory("{ROOT}/examples" examples)
        find_package(cacheseer 0.1 REQUIRED)
        add_executable(user "{cxx_user}")
        target_link_libraries(user cacheseer::static)"""
    out = build_project(tmp_path, project, f"-DCMAKE_PREFIX_PATH={prefix}")
    assert needed(out / "examples/read_through") <= LIBC
    assert "libcacheseer" in needed(out / "examples/custom_policy")
    assert "libcacheseer" not in needed(out / "user")
    for name in ("examples/read_through", "examples/custom_policy", "user"):
        run(out / name, cwd=tmp_path)


def make_repository(folder):
    for name in ("cmake", "include", "src"):
        shutil.copytree(ROOT / name, folder / name)
    shutil.copy(ROOT / "CMakeLists.txt", folder)
    git = ["git", "-C", folder, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for words in (["init", "-b", "main"], ["add", "."], ["commit", "-m", "Copy"]):
        run(*git, *words, GIT_CONFIG_GLOBAL="/dev/null")
    return folder.as_uri()


def test_a_subproject_is_the_cache_alone(tmp_path):
    """FetchContent ends in add_subdirectory, so this covers both."""
    project = f"""project(user C)
        include(FetchContent)
        FetchContent_Declare(cacheseer GIT_REPOSITORY {make_repository(tmp_path / "origin")}
                             GIT_TAG main)
        FetchContent_MakeAvailable(cacheseer)
        add_executable(user "{CACHE_EXAMPLE}")
        target_link_libraries(user cacheseer::cache)"""
    # Debug, since it compiles fastest.
    options = ["-DCMAKE_BUILD_TYPE=Debug", "-DCMAKE_C_FLAGS=", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON"]
    out = build_project(tmp_path, project, *options)
    run(out / "user", cwd=tmp_path)
    assert needed(out / "user") <= LIBC
    assert not re.search("SEER_.*_LIBRARY|PKG_CONFIG", (out / "CMakeCache.txt").read_text())

    commands = json.loads((out / "compile_commands.json").read_text())
    (own,) = [each["command"] for each in commands if each["file"] == str(CACHE_EXAMPLE)]
    flags = {word for word in shlex.split(own) if word.startswith("-")} - {"-pthread"}
    assert flags == {"-g", "-o", "-c", f"-I{out}/_deps/cacheseer-src/include"}
