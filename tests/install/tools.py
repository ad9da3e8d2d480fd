"""Runs the tools that a user of the installed product would."""

import os
import re
import shlex
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
HIDDEN = ("CACHESEER", "LD_LIBRARY_PATH", "MAKE", "MFLAGS", "DESTDIR", "GIT_")


def run(*command, cwd=None, **variables):
    """The output of a command that must succeed, with no variable to show it our build."""
    env = {name: value for name, value in os.environ.items() if not name.startswith(HIDDEN)}
    env |= {name: str(value) for name, value in variables.items()}
    done = subprocess.run(
        list(map(str, command)),
        cwd=cwd,
        env=env,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=600,
        check=False,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def pkg_config(libdir, *words):
    words = ["--cflags", "--libs", *words]
    return shlex.split(run("pkg-config", *words, PKG_CONFIG_PATH=libdir / "pkgconfig"))


def needed(binary):
    """The shared libraries that a file names, without their versions."""
    return set(re.findall(r"\(NEEDED\).*\[(lib.*?)\.so", run("readelf", "-d", binary, LC_ALL="C")))
