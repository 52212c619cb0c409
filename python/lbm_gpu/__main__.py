"""The command `lbm-gpu`."""

import signal
import sys

from . import _drivers, _native


def main() -> int:
    """Runs the command with the arguments of this process, and returns its exit status."""
    # Python's own handler would wait for the command to return.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    _drivers.silence()
    return _native.command_line(["lbm-gpu", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
