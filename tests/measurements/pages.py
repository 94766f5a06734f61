"""What the scripts that measure for the docs share."""

import re
import subprocess
import sys
from contextlib import suppress

from tests.helpers import COMMAND, ROOT


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def publish(page, marker, text):
    """Print a table. With ``--docs``, also put it between its markers in a page."""
    print(f"\n{text}\n", flush=True)
    if "--docs" in sys.argv:
        path = ROOT / "docs" / page
        between = re.compile(rf"(<!-- {marker} -->\n).*?(<!-- end -->)", re.S)
        updated, found = between.subn(lambda m: f"{m[1]}{text}\n{m[2]}", path.read_text(), 1)
        assert found, f"{page} has no marker {marker}"
        path.write_text(updated)


def run_shown(*args):
    """Run the command on this terminal, with the script's own flags, and stop if it fails."""
    flags = [flag for flag in sys.argv[1:] if flag != "--docs"]
    with subprocess.Popen([*COMMAND, *args, *flags]) as process:
        while process.poll() is None:
            with suppress(KeyboardInterrupt):  # the command gets it too, and saves its work
                process.wait()
    if process.returncode:
        sys.exit(process.returncode)
