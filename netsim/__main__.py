"""Starts the command, as `python -m netsim` or as the installed script."""

import atexit
import gc
import os
import sys


def script() -> None:
    """As `main`, in a process that is its own, and that can therefore start and end sooner."""
    gc.disable()
    from netsim.cli.main import main

    gc.enable()
    status: list[int] = []
    # Registered first, so it runs after the exit handlers of every library.
    atexit.register(_end_at_once, status)
    try:
        main()
    except SystemExit as stop:
        status += [stop.code] if isinstance(stop.code, int) else []
        raise


def _end_at_once(status: list[int]) -> None:
    """Taking numpy's and scikit-rf's modules apart would be a twentieth of a short run."""
    try:
        sys.stdout.flush()
        sys.stderr.flush()
    except (OSError, ValueError):
        return  # Python's own way out then reports it.
    if status:
        os._exit(status[0])


if __name__ == "__main__":
    from netsim.cli.main import main

    main()
