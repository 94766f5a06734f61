"""`make bench`, or one part of it: `make bench ARGS=engines`. Run it on an idle machine."""

import os
import platform
import sys

from llvmlite.binding import get_host_cpu_name

from tests.measurements.benchmarks import commands, engines, learning, planning, slots

PARTS = {
    part.__name__.rpartition(".")[2]: part.main
    for part in (engines, slots, learning, commands, planning)
}

if __name__ == "__main__":
    print(f"{os.cpu_count()} cores ({get_host_cpu_name()}), Python {platform.python_version()}")
    for name in sys.argv[1:] or PARTS:
        print(f"\n## {name}\n", flush=True)
        PARTS[name]()
