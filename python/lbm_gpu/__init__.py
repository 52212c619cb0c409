"""Liquid-gas flow on any GPU or CPU, with the free-surface and the phase-field lattice Boltzmann methods.

    simulation = lbm_gpu.Simulation("dam_break", set={"grid.cell_size": 0.01})
    simulation.advance_to(0.2)
    simulation.measure()["water_max_x"]

`Simulation` steps a flow and writes no files. `run` is the command `lbm-gpu run`.
"""

from . import _native
from ._errors import DeviceError, DivergedError, Error, FlowWarning, InputError
from ._run import Results, run
from ._scenario import scenario, scenarios
from ._simulation import Fields, Picture, Simulation

__version__: str = _native.VERSION
__all__ = [
    "DeviceError",
    "DivergedError",
    "Error",
    "Fields",
    "FlowWarning",
    "InputError",
    "Picture",
    "Results",
    "Simulation",
    "run",
    "scenario",
    "scenarios",
]
