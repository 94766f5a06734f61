"""The command, less a run's figures, which take seconds that most tests have no use for."""

from unittest.mock import patch

from simpy_rwa.__main__ import main

if __name__ == "__main__":
    patch("simpy_rwa.ui.commands._figures").start()
    main()
