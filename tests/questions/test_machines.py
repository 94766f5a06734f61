"""Machines unlike ours: their file systems, limits and settings."""

import errno
import os
import socket
import subprocess
from pathlib import Path

import pytest

from simpy_rwa.errors import RwaError
from simpy_rwa.files import write_text
from simpy_rwa.results.lock import claimed
from simpy_rwa.workers.cores import local_cores
from tests.helpers import environment, program, write_scenario


def failing(number):
    def fail(*_):
        raise OSError(number, os.strerror(number))

    return fail


@pytest.mark.parametrize("number", [errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOSYS])
def test_a_file_system_without_locks(tmp_path, monkeypatch, number):
    monkeypatch.setattr("fcntl.flock", failing(number))
    notices, marker = [], tmp_path / ".lock-owner"
    with claimed(tmp_path, notices.append), pytest.raises(RwaError, match="another run"):
        claimed(tmp_path, notices.append).__enter__()

    marker.write_text("12 on another-node")
    with pytest.raises(RwaError, match=r"another-node.*delete the stale .*lock-owner"):
        claimed(tmp_path, notices.append).__enter__()

    with subprocess.Popen(["true"]) as ended:
        marker.write_text(f"{ended.pid} on {socket.gethostname()}")
    with claimed(tmp_path, notices.append):
        (notice,) = notices
    assert str(marker) in notice
    assert not marker.exists()


@pytest.mark.parametrize(("number", "full"), [(errno.ENOSPC, True), (errno.EACCES, False)])
def test_only_a_full_disk_is_called_full(tmp_path, monkeypatch, number, full):
    monkeypatch.setattr(Path, "replace", failing(number))
    with pytest.raises(RwaError) as caught:
        write_text(tmp_path / "results.csv", "")
    assert ("Free some space" in str(caught.value)) == full
    assert ("Excel" in str(caught.value)) != full


@pytest.mark.parametrize(
    ("group", "files", "slurm", "cores"),
    [
        ("0::/a/b", {"a/b/cpu.max": "max 100000"}, None, 64),
        ("0::/a/b", {"a/b/cpu.max": "max 100000", "a/cpu.max": "250000 100000"}, None, 3),
        ("0::/elsewhere", {"cpu.max": "50000 100000"}, None, 1),
        ("3:cpu,cpuacct:/a", {"cpu/a/cpu.cfs_quota_us": 40, "cpu/a/cpu.cfs_period_us": 10}, 8, 4),
        ("3:cpu:/", {"cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 10}, 8, 8),
    ],
)
def test_cores_are_those_that_we_are_allowed(tmp_path, monkeypatch, group, files, slurm, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64))
    monkeypatch.setattr(os, "environ", {"SLURM_CPUS_PER_TASK": str(slurm)} if slurm else {})
    write_text(tmp_path / "proc/self/cgroup", group)
    for name, text in files.items():
        write_text(tmp_path / "sys/fs/cgroup" / name, f"{text}\n")
    assert local_cores(tmp_path) == cores


def test_numba_switched_off(tmp_path):
    options = {"env": environment(NUMBA_DISABLE_JIT="1"), "status": 2}
    done = program(tmp_path, "run", write_scenario(tmp_path), "--jobs", 1, **options)
    assert "NUMBA_DISABLE_JIT is set" in done.stderr
