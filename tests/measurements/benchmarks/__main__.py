"""`make bench`, or one part of it: `make bench ARGS=engines`. Run it on an idle machine.

ARGS=--docs also rewrites the tables in the docs.
"""

import os
import platform
import sys

from llvmlite.binding import get_host_cpu_name

from tests.measurements.benchmarks import commands, engines, learning, planning, sizes, slots
from tests.measurements.pages import publish

PARTS = {
    part.__name__.rpartition(".")[2]: part.main
    for part in (engines, slots, learning, commands, sizes, planning)
}

if __name__ == "__main__":
    machine = f"{os.cpu_count()} cores ({get_host_cpu_name()}), {platform.system()}"
    publish("evidence/performance.md", "machine", f"{machine}, Python {platform.python_version()}.")
    for name in [name for name in sys.argv[1:] if name != "--docs"] or PARTS:
        print(f"\n## {name}\n", flush=True)
        PARTS[name]()
