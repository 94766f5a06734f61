"""`make bench`, or one part of it: `make bench ARGS=engines`. Run it on an idle machine."""

import os
import platform
import sys

from llvmlite.binding import get_host_cpu_name

from tests.benchmarks import commands, engines, planning

PARTS = {"engines": engines.main, "commands": commands.main, "planning": planning.main}

if __name__ == "__main__":
    print(f"{os.cpu_count()} cores ({get_host_cpu_name()}), Python {platform.python_version()}")
    for name in sys.argv[1:] or PARTS:
        print(f"\n## {name}\n", flush=True)
        PARTS[name]()
