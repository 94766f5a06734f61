import os
from pathlib import Path

from hypothesis import settings

# Not the user's own cache, but a lasting one, so that kernels compile once.
os.environ["SIMPY_RWA_CACHE"] = str(Path(__file__).parents[1] / ".pytest_cache" / "simpy-rwa")
# Each worker would otherwise parse the whole package again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

settings.register_profile("project", deadline=None, derandomize=True, database=None)
settings.load_profile("project")
