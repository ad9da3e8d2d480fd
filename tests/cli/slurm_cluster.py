"""Sweeps on a real one-node Slurm. Named so that only `make test-slurm` collects it."""

import fcntl
import json
import os
import pwd
import resource
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

# The node claims four processors whatever it has, so that the scheduler needs few rounds.
CONFIG = """\
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={home}/munge.socket
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
NodeName=node NodeHostname={host} NodeAddr=127.0.0.1 CPUs=4 RealMemory=4000
PartitionName=main Nodes=node Default=YES State=UP
PartitionName=held Nodes=node State=DOWN
PartitionName=short Nodes=node MaxTime=1 State=UP
"""


def slurm(*words):
    return subprocess.run(words, capture_output=True, text=True, check=True).stdout


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.1)


def free_ports():
    with socket.socket() as first, socket.socket() as second:
        first.bind(("127.0.0.1", 0))
        second.bind(("127.0.0.1", 0))
        return first.getsockname()[1], second.getsockname()[1]


def stop(daemon):
    daemon.terminate()
    try:
        daemon.wait(10)
    except subprocess.TimeoutExpired:
        daemon.kill()
        daemon.wait()


def is_idle():
    state = subprocess.run(["sinfo", "-hp", "main", "-o%t"], capture_output=True, check=False)
    return state.stdout.strip() == b"idle"


@pytest.fixture
def cluster(monkeypatch, request):
    """An indirect parameter replaces the cluster's limits."""
    limits = getattr(request, "param", "MaxArraySize=3")
    for name in list(os.environ):
        if name.startswith(("SLURM_", "SBATCH_", "SQUEUE_", "SINFO_", "SCANCEL_")):
            monkeypatch.delenv(name)
    with ExitStack() as stack:
        # A socket's path must be short.
        home = Path(stack.enter_context(tempfile.TemporaryDirectory(dir="/tmp")))
        home.chmod(0o755)
        (home / "state").mkdir()
        (home / "spool").mkdir()
        (home / "key").touch(0o600)
        (home / "key").write_bytes(os.urandom(128))
        host, user = socket.gethostname().split(".")[0], pwd.getpwuid(os.getuid()).pw_name
        config = CONFIG.format(host=host, user=user, home=home, ports=free_ports())
        (home / "slurm.conf").write_text(f"{config}{limits}\n")
        monkeypatch.setenv("SLURM_CONF", str(home / "slurm.conf"))
        monkeypatch.setenv("PATH", os.environ["PATH"] + ":/usr/sbin")

        def start(*words):
            stack.callback(stop, subprocess.Popen(words, cwd=home, stdin=subprocess.DEVNULL))

        files = [f"--{name}-file={home}/{name}" for name in ("key", "pid", "seed", "log")]
        start("munged", "--foreground", "--force", f"--socket={home}/munge.socket", *files)
        wait_until((home / "munge.socket").exists)
        start("slurmctld", "-D")
        start("slurmd", "-D", "-N", "node")
        wait_until(is_idle)
        yield
        slurm("scancel", "--user", user)


def counts(folder):
    merged = json.loads((folder / "results.json").read_text())
    return [{**row, "seconds": 0} for row in merged["results"]], merged["ranking"]


@pytest.mark.usefixtures("cluster")
def test_slurm_counts_as_local_even_after_a_kill(cacheseer, tmp_path, monkeypatch):
    odd = "a b'c\"%j$x\nd"
    (tmp_path / odd).mkdir()
    monkeypatch.chdir(tmp_path / odd)
    trace = f"{odd}.txt"
    cacheseer.ok("generate", "zipfian", "-n", 20000, "--universe", 2000, "-o", trace)
    sweep = ["sweep", trace, "-p", "seer", "-c", "10%,50"]
    cacheseer.ok(*sweep, "-o", "local")
    expected = counts(Path("local"))
    assert len(expected[0]) == 4

    cacheseer.ok(*sweep, "-o", "whole", "--on", "slurm")
    assert counts(Path("whole")) == expected

    # A held survey lock keeps the two tasks at 10% running until one of them is killed.
    out = Path(odd)
    sweep += ["-o", out, "--on", "slurm", "--mem", "200M", "--time", "7"]
    cacheseer.ok(*sweep, "--partition", "held", "--detach")
    cacheseer.ok(*sweep, "--partition", "held", "--detach")
    queued = slurm("squeue", "-hr", "-o%K %P %m %l").splitlines()
    assert sorted(queued) == [f"{index} held 200M 7:00" for index in (0, 0, 1, 2)]
    jobs = slurm("squeue", "-hr", "-o%i").split()
    (victim,) = [job for job in jobs if job.endswith("_1")]
    (name,) = [path.name for path in Path("local/tasks").glob("*.lock")]
    with open(out / "tasks" / name, "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        slurm("scontrol", "update", "PartitionName=held", "State=UP")
        wait_until(lambda: victim in slurm("squeue", "-hr", "-tR", "-o%i").split())
        slurm("scancel", victim)
        wait_until(lambda: victim not in slurm("squeue", "-hr", "-o%i").split())
    again = cacheseer(*sweep)
    assert again.returncode == 0, again.stderr
    assert "1 of 4 tasks to run" in again.stderr
    assert counts(out) == expected

    refused = cacheseer(*sweep, "--seed", 1, "--partition", "absent")
    assert refused.returncode == 1
    assert "sbatch failed" in refused.stderr
    assert "nvalid partition" in refused.stderr


@pytest.fixture
def small_sweep(tmp_path, monkeypatch):
    """The start of a command that has a task for each capacity."""
    monkeypatch.chdir(tmp_path)
    Path("a.txt").write_text("".join(f"{key * key % 23}\n" for key in range(100)))
    return ["sweep", "a.txt", "-p", "lru"]


# An ended job counts against MaxJobCount until it is MinJobAge seconds old.
@pytest.mark.parametrize("cluster", ["MaxJobCount=10\nMinJobAge=2"], indirect=True)
@pytest.mark.usefixtures("cluster")
def test_arrays_shrink_to_the_room_in_the_queue(cacheseer, small_sweep):
    sweep = [*small_sweep, "-c", ",".join(map(str, range(1, 13)))]
    cacheseer.ok(*sweep, "-o", "local")
    sweep += ["--on", "slurm", "--partition", "held"]
    first = cacheseer(*sweep, "-o", "first", "--detach")
    assert first.returncode == 0, first.stderr
    assert f"room for {len(slurm('squeue', '-hr').splitlines())} of 12 tasks" in first.stderr
    assert "no room" in cacheseer(*sweep, "-o", "out", "--detach").stderr

    command = cacheseer.command(*sweep, "-o", "out")
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert any("waiting for room" in line for line in process.stderr)
            slurm("scontrol", "update", "PartitionName=held", "State=UP")
            messages = process.communicate(timeout=120)[1]
        finally:
            process.kill()
    assert process.returncode == 0, messages
    assert "waiting for room" not in messages
    assert counts(Path("out")) == counts(Path("local"))


@pytest.mark.usefixtures("cluster")
def test_a_sweep_that_cannot_go_on_says_why(cacheseer, small_sweep):
    sweep = [*small_sweep, "-c", "1,2,3,4", "-o", "out", "--on", "slurm"]
    for mode in ([], ["--detach"]):
        done = cacheseer(*sweep, "--partition", "short", "--time", 5, *mode)
        assert done.returncode == 1
        assert "can never start in partition short: PartitionTimeLimit" in done.stderr
        assert slurm("squeue", "-h") == ""

    # A partition that is down may come back, so its jobs stay, until there is no room for results.
    held = [*sweep, "--partition", "held"]
    done = cacheseer(*held, "--detach")
    assert done.stderr.count("is waiting in partition held: PartitionDown") == 1
    assert len(slurm("squeue", "-hr").splitlines()) == 4
    full = subprocess.run(
        cacheseer.command(*held),
        capture_output=True,
        text=True,
        timeout=60,
        check=False,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0)),
    )
    assert (full.returncode, full.stderr.count("cannot store results")) == (1, 1)
    assert slurm("squeue", "-h") == ""

    cacheseer.ok(*sweep, "--partition", "short,main", "--time", 5)


# A real limit needs slurmdbd and a database. These are the words of Slurm 22.05 with one.
LIMITED_SBATCH = """\
#!/bin/sh
last=$(echo "$*" | sed 's/.*--array 0-\\([0-9]*\\).*/\\1/')
[ $((last + 1 + $(squeue -hr | wc -l))) -le 2 ] && exec {sbatch} "$@"
echo "sbatch: error: QOSMaxSubmitJobPerUserLimit" >&2
echo "allocation failure: Job violates accounting/QOS policy" >&2
exit 1
"""


@pytest.mark.usefixtures("cluster")
def test_arrays_shrink_to_a_users_limit(cacheseer, small_sweep, tmp_path):
    wrapper = tmp_path / "sbatch"
    wrapper.write_text(LIMITED_SBATCH.format(sbatch=shutil.which("sbatch")))
    wrapper.chmod(0o755)
    sweep = [*small_sweep, "-c", "1,2,3,4,5"]
    cacheseer.ok(*sweep, "-o", "local")
    path = f"{tmp_path}:{os.environ['PATH']}"
    cacheseer.ok(*sweep, "-o", "out", "--on", "slurm", env={"PATH": path})
    assert counts(Path("out")) == counts(Path("local"))
