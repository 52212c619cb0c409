import sys
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def program():
    """The command that the wheel has brought."""
    return str(Path(sys.executable).with_name("lbm-gpu"))


@pytest.fixture
def tank():
    """A column of water collapses, in 2D."""
    return {
        "physics": {"liquid": {"density": 1000, "dynamic_viscosity": 0.05}, "surface_tension": 0.07, "gravity": 9.81},
        "domain": {"size": [0.048, 0.032]},
        "grid": {"cell_size": 0.001, "time_step": 0.00005},
        "regions": [{"fill": "liquid", "shape": {"type": "box", "min": [0, 0], "max": [0.0163, 0.02]}}],
        "end_time": 0.02,
        "measure": [{"name": "water", "type": "extent", "of": "liquid"}],
        "output": {"views": []},
    }
