"""A whole run with its files."""

import csv
import json
import os
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _drivers, _native
from ._errors import InputError
from ._progress import Progress, raise_notices
from ._scenario import Scenario, count, source


@dataclass(frozen=True, eq=False)
class Results:
    """The folder of a run, the columns of its series.csv, and its summary.json.

    `pandas.DataFrame(results.series)` is the table. A value that does not exist is NaN.
    """

    out: Path
    series: dict[str, NDArray[Any]] = field(repr=False)
    summary: dict[str, Any] = field(repr=False)

    @property
    def warnings(self) -> list[str]:
        """What the run found doubtful about itself."""
        return list(self.summary["warnings"])


def _read_series(path: Path) -> dict[str, NDArray[Any]]:
    with path.open(encoding="utf-8", newline="") as file:
        columns = zip(*csv.reader(file), strict=True)
        series = {name: np.array([float(value or "nan") for value in values]) for name, *values in columns}
    return series | {"step": series["step"].astype(np.int64)}


def run(
    scenario: Scenario,
    out: str | os.PathLike[str] | None = None,
    *,
    set: Mapping[str, Any] | None = None,
    device: str | int = "auto",
    threads: int | None = None,
    steps: int | None = None,
    resume: bool = False,
    force: bool = False,
    watch: bool | int | None = False,
    progress: bool = True,
) -> Results:
    """Does what `lbm-gpu run` does. Ctrl-C saves the state, from which `resume=True` goes on.

    Args:
        scenario: The name of a built-in scenario, the path of a file, or a dict with a file's content.
        out: The folder for the results; out/NAME by default, and out/scenario for a dict.
        set: Values that replace the scenario's, by keys such as "grid.cell_size".
        device: "auto", "gpu", "cpu", or an index or a name from `lbm-gpu devices`.
        threads: Those of the native engine; by default one for each core.
        steps: The step after which to stop, as a normal end.
        resume: Whether to continue from the checkpoint in the folder.
        force: Whether to replace earlier results in the folder.
        watch: Whether to serve the live page, or its port. The address is printed.
        progress: Whether a run that takes more than two seconds shows its progress.
    """
    if resume and force:
        raise InputError("`resume` continues the earlier results and `force` replaces them; choose one")
    flags = {
        "out": None if out is None else Path(out),
        "device": str(device),
        "threads": None if threads is None else count("threads", threads, 1, 1024),
        "steps": None if steps is None else count("steps", steps, 0),
        "resume": bool(resume),
        "force": bool(force),
        "watch": None if watch is False or watch is None else 0 if watch is True else count("watch", watch, 0, 65535),
    }
    _drivers.silence()
    line = Progress(progress)

    def look(step: int, last_step: int, seconds_left: float) -> None:
        raise_notices(stacklevel=4)
        line.show(step, last_step, seconds_left)

    def announce(address: str) -> None:
        print(f"watch: {address}", file=sys.stderr, flush=True)

    try:
        folder, summary = _native.run(source(scenario, set), flags, look, announce)
    finally:
        line.clear()
        raise_notices()
    return Results(Path(folder), _read_series(Path(folder) / "series.csv"), json.loads(summary))
