"""The command, less a run's charts and report, which take seconds that most tests do not need."""

from types import SimpleNamespace
from unittest.mock import patch

from simpy_rwa.__main__ import main


def _skip(*_, **__):
    pass


def drawing(wanted=True):
    """Whether questions draw. In the tests they do not, outside of ``with drawing():``."""
    from simpy_rwa.questions import folders

    idle = SimpleNamespace(keep_answer=folders.keep_answer, draw=_skip, write_report=_skip)
    return patch("simpy_rwa.questions.runner.folders", folders if wanted else idle)


if __name__ == "__main__":
    drawing(False).start()
    main()
