"""How many cores this process may use."""

import math
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path


def local_cores(root: Path = Path("/")) -> int:
    """The least of what the machine has, and what a container or a Slurm job allows."""
    own = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, min([own, *_cgroup_quotas(root), *_slurm_share()]))


def _slurm_share() -> list[int]:
    names = ("SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE", "SLURM_JOB_CPUS_PER_NODE")
    return [int(n[0]) for name in names if (n := re.match("[0-9]+", os.environ.get(name, "")))][:1]


def _cgroup_quotas(root: Path) -> Iterator[int]:
    """A quota on any enclosing group applies too."""
    groups = ["/"]
    with suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                groups.append(group)
    version_1 = ("cpu.cfs_quota_us", "cpu.cfs_period_us")
    for path in (Path(group.lstrip("/")) for group in groups):
        for mount, files in (("", ("cpu.max",)), ("cpu", version_1), ("cpu,cpuacct", version_1)):
            for level in (path, *path.parents):
                folder = root / "sys/fs/cgroup" / mount / level
                with suppress(OSError, ValueError, ZeroDivisionError):  # or "max", for no quota
                    quota, period = " ".join((folder / f).read_text() for f in files).split()
                    if int(quota) > 0:
                        yield math.ceil(int(quota) / int(period))
