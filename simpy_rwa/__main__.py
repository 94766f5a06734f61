"""The program's entry: signals and exit status, set up before anything slow is imported."""

import gc
import io
import os
import signal
import sys

from simpy_rwa.errors import InputError, RwaError, printable

# SIGBREAK is Ctrl-Break on Windows.
_STOPS = [getattr(signal, x) for x in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, x)]


def _interrupt(*_: object) -> None:
    # A second signal must not cut short the saving of finished points.
    for stop in _STOPS:
        signal.signal(stop, signal.SIG_IGN)
    raise KeyboardInterrupt


def _run() -> None:
    import logging

    from simpy_rwa.cli import app
    from simpy_rwa.workers.child import GC_THRESHOLD

    logging.disable()  # libraries would write over the dashboard; failures reach us as exceptions
    gc.set_threshold(GC_THRESHOLD)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle threads would spin beside the workers
    os.environ.pop("MPLBACKEND", None)  # we open no window, and a missing backend fails the import
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    app(prog_name="simpy-rwa")


def main() -> None:
    """Exit with 0 when done, 2 on bad input, 130 when interrupted, and 1 on anything else."""
    for stop in _STOPS:
        signal.signal(stop, _interrupt)
    try:
        _run()
    except KeyboardInterrupt:
        sys.exit(130)
    except (RwaError, OSError) as error:
        print(printable(f"error: {error}"), file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    finally:
        gc.freeze()  # spares the collection of everything at exit


if __name__ == "__main__":
    main()
