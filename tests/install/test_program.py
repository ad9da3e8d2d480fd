"""The installed program, its manual and its completion, and the .deb."""

import json
import re
import shutil

import pytest

from tests.cli.serving import Server

from .tools import ROOT, needed, run


def check_tree(prefix, folder):
    """Three keys in a loop: LRU with room for all three misses each once."""
    program = prefix / "bin/cacheseer"
    (folder / "keys.txt").write_text("1\n2\n3\n" * 2000)
    run(program, "convert", "keys.txt", "-o", "keys.parquet", cwd=folder)
    assert (folder / "keys.parquet").read_bytes().startswith(b"PAR1")
    report = run(program, "compare", "keys.parquet", "-p", "lru", "-c", 3, "--json", cwd=folder)
    assert json.loads(report)["results"][0]["hits"] == 5997

    loads = {"LD_DEBUG": "files", "LD_DEBUG_OUTPUT": folder / "loads"}
    run(program, "train", "keys.parquet", "--trees", 3, "-o", "keys.model", cwd=folder, **loads)
    assert (folder / "keys.model").stat().st_size > 0
    (log,) = folder.glob("loads.*")
    assert f"calling init: {prefix}/bin/../lib/cacheseer/lib_lightgbm.so" in log.read_text()

    for name in ("carquet", "lightgbm"):
        assert "MIT License" in (prefix / f"lib/cacheseer/LICENSE.{name}").read_text()
    for path in prefix.rglob("*"):
        assert not path.is_symlink() or path.resolve().is_relative_to(prefix)
        assert path.is_dir() or f"{ROOT}/build".encode() not in path.read_bytes(), path


def check_server(prefix):
    program = prefix / "lib/cacheseer/cacheseer-server"
    assert needed(program) <= {"libc", "libm", "libpthread", "libevent_core-2.1"}
    with Server([prefix / "bin/cacheseer", "serve"], env={}) as server, server.connect() as client:
        assert program.samefile(f"/proc/{server.process.pid}/exe")
        assert (client.set(b"key", b"value"), client.get(b"key")) == (b"STORED", b"value")


def check_unit(deb, root):
    """Only a link in a .wants folder, a preset or a maintainer script could enable it."""
    unit = root / "usr/lib/systemd/system/cacheseer.service"
    assert set(root.glob("**/systemd/**/*")) == {unit.parent, unit}
    run("dpkg-deb", "--control", deb, root / "DEBIAN")
    assert {path.name for path in (root / "DEBIAN").iterdir()} == {
        "control",
        "md5sums",
        "shlibs",
        "triggers",
    }
    lines = set(unit.read_text().splitlines())
    assert "ExecStart=/usr/bin/cacheseer serve $OPTIONS" in lines
    assert {"DynamicUser=yes", "NoNewPrivileges=yes", "ProtectSystem=strict"} <= lines


def test_the_installed_tree_works_alone(prefix, tmp_path):
    check_tree(prefix, tmp_path)
    check_server(prefix)


@pytest.mark.skipif(not shutil.which("dpkg-shlibdeps"), reason="needs Debian's packaging tools")
def test_the_deb_works_alone(tmp_path):
    deb = run(ROOT / "scripts/deb.sh", tmp_path, DPKG_DEB_COMPRESSOR_TYPE="none").strip()
    depends = {each.split()[0] for each in run("dpkg-deb", "-f", deb, "Depends").split(",")}
    assert {"libc6", "libgomp1", "libstdc++6", "libzstd1", "libjansson4"} <= depends
    run("dpkg-deb", "-x", deb, tmp_path / "root")
    check_tree(tmp_path / "root/usr", tmp_path)
    assert any(name.startswith("libevent-core") for name in depends)
    check_server(tmp_path / "root/usr")
    check_unit(deb, tmp_path / "root")


def options_by_command(program):
    listing = run(program, "--help").split("Commands:\n")[1].split("\n\n")[0]
    commands = re.findall(r"^  (\S+)", listing, re.MULTILINE)
    assert {"compare", "list"} <= set(commands)
    option = re.compile(r"^ {2,6}(?:-\w, )?(--[\w-]+)", re.MULTILINE)
    return {name: set(option.findall(run(program, name, "--help"))) for name in commands}


def test_the_manual_has_every_option(prefix):
    page = (prefix / "share/man/man1/cacheseer.1").read_text().replace("\\-", "-")
    sections = {part.split()[0]: part for part in page.split("\n.SH ")}
    for command, options in options_by_command(prefix / "bin/cacheseer").items():
        assert set(re.findall(r"\.TP\n.*?(--[\w-]+)", sections[command.upper()])) == options


def test_completion_offers_commands_and_options(prefix):
    program = prefix / "bin/cacheseer"
    script = """source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
        _cacheseer "$1" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[@]}" """

    def offers(*words):
        completion = prefix / "share/bash-completion/completions/cacheseer"
        return set(run("bash", "-c", script, completion, program, *words).split())

    assert offers("co") == offers("help", "co") == {"compare", "convert"}
    assert offers("compare", "tra") == set()
    for command, options in options_by_command(program).items():
        assert offers(command, "--") == options | {"--help"}
