import gc
import os
from contextlib import nullcontext
from pathlib import Path
from unittest.mock import patch

import pytest
from hypothesis import settings

from simpy_rwa.workers.child import GC_THRESHOLD

# Not the user's own cache, but a lasting one, so that kernels compile once.
os.environ["SIMPY_RWA_CACHE"] = str(Path(__file__).parents[1] / ".pytest_cache" / "simpy-rwa")
# Each worker would otherwise parse the whole package again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
# As the command does: idle threads would spin, and collecting would find little.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(GC_THRESHOLD)

settings.register_profile("project", deadline=None, derandomize=True, database=None)
settings.load_profile("project")

# Those that compile the simulation's kernels, then the longest tests, which must not come last.
FIRST = ("simulation", "policies", "learning", "workers", "test_guides.py", "questions", "output")
WITHOUT_THOSE_KERNELS = ("planning", "readers", "scenario", "test_paper.py")


def pytest_collection_modifyitems(items):
    """Two workers start on a half each, and should not compile the same kernels at once."""

    def part(item):
        return item.nodeid.removeprefix("tests/").split("::")[0].split("/")[0]

    apart = [item for item in items if part(item) in WITHOUT_THOSE_KERNELS]
    rest = [item for item in items if part(item) not in WITHOUT_THOSE_KERNELS]
    rest.sort(key=lambda item: (*FIRST, part(item)).index(part(item)))
    half = len(items) // 2
    items[:] = rest[:half] + apart + rest[half:]


@pytest.fixture(scope="session", autouse=True)
def quick_runs():
    from tests.kept_worker import keeping_a_worker  # loads numpy, so not before the settings above
    from tests.undrawn import drawing

    # A fault in an answer or a report would be only a notice, which a test could overlook.
    strict = patch("simpy_rwa.questions.runner.only_a_notice", lambda *_: nullcontext())
    with keeping_a_worker(), drawing(False), strict:
        yield
