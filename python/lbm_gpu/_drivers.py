"""Keeps Mesa's remarks about displays and conformance off standard error, as the program does by itself."""

import os
import sys


def silence() -> None:
    """The Rust library leaves the environment alone once a process has threads, as NumPy's has."""
    if sys.platform == "linux" and "MESA_VK_DEVICE_SELECT" not in os.environ:
        os.environ.setdefault("NODEVICE_SELECT", "1")
        os.environ.setdefault("MESA_VK_IGNORE_CONFORMANCE_WARNING", "true")
