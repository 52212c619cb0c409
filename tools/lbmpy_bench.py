#!/usr/bin/env python3
"""Times lbmpy's kernels and `lbm-gpu bench` in one run, and prints their ratios.

It needs a C++ compiler and `pip install lbmpy==2.0 py-cpuinfo`. lbmpy runs in f32 with OpenMP and the widest vector
instructions of the processor. Only its kernels are timed, without boundaries, and its fastest streaming counts.
"""

# mypy: disable-error-code="import-untyped, import-not-found, no-untyped-call"
import argparse
import json
import os
import statistics
import subprocess
import time
from collections.abc import Callable
from typing import Any

import lbmpy
import numpy as np
import pystencils as ps
import sympy
from lbmpy.phasefield_allen_cahn import (
    kernel_equations,
    parameter_calculation,
)
from pystencils.simp import sympy_cse

ROUNDS = 5
ROUND_SECONDS = 0.5


class Box:
    """A cube of cells with aligned structure-of-arrays fields."""

    def __init__(self, edge: int, threads: int) -> None:
        self.edge, self.threads = edge, threads
        self.data: Any = ps.create_data_handling((edge,) * 3, default_layout="fzyx")

    def field(self, name: str, values: int = 1) -> Any:
        field = self.data.add_array(name, values_per_cell=values, dtype=np.float32, alignment=64)
        self.data.fill(name, 0.0, ghost_layers=True)
        return field

    def compile(self, assignments: Any, streaming_stores: bool = False, **scalars: float) -> Callable[[], None]:
        config = ps.CreateKernelConfig(target=ps.Target.auto_cpu(), default_dtype="float32", ghost_layers=1)
        config.cpu.openmp.enable = True
        config.cpu.openmp.num_threads = self.threads
        config.cpu.vectorize.enable = True
        config.cpu.vectorize.assume_inner_stride_one = True
        config.cpu.vectorize.assume_aligned = streaming_stores
        config.cpu.vectorize.use_nontemporal_stores = streaming_stores
        # Without this step the Allen-Cahn kernels have several times the operations.
        kernel = ps.create_kernel(sympy_cse(assignments), config).compile()
        return lambda: self.data.run_kernel(kernel, **scalars)

    def rate(self, two_steps: Callable[[], None], checked: str) -> float:
        """Cell updates a second: the median of a few rounds."""
        two_steps()
        rates = []
        for _ in range(ROUNDS):
            start, steps = time.perf_counter(), 0
            while time.perf_counter() - start < ROUND_SECONDS:
                two_steps()
                steps += 2
            rates.append(steps * self.edge**3 / (time.perf_counter() - start))
        if not np.isfinite(self.data.cpu_arrays[checked]).all():
            raise SystemExit(f"lbmpy's field {checked} is not finite, so its time means nothing")
        return float(statistics.median(rates))


def single_phase_rule(source: Any, target: Any = None, **streaming: Any) -> Any:
    config = lbmpy.LBMConfig(
        stencil=lbmpy.LBStencil(lbmpy.Stencil.D3Q19),
        method=lbmpy.Method.SRT,
        relaxation_rate=1.8,
        compressible=True,
        **streaming,
    )
    fields = lbmpy.LBMOptimisation(symbolic_field=source, symbolic_temporary_field=target, cse_global=True)
    return lbmpy.create_lb_update_rule(lbm_config=config, lbm_optimisation=fields)


def two_grids(box: Box, streaming_stores: bool) -> float:
    kernel = box.compile(single_phase_rule(box.field("f", 19), box.field("f_next", 19)), streaming_stores)

    def two_steps() -> None:
        for _ in range(2):
            kernel()
            box.data.swap("f", "f_next")

    return box.rate(two_steps, "f")


def in_place(box: Box, pattern: str) -> float:
    field = box.field("f", 19)
    steps = (lbmpy.advanced_streaming.Timestep.EVEN, lbmpy.advanced_streaming.Timestep.ODD)
    even, odd = (box.compile(single_phase_rule(field, streaming_pattern=pattern, timestep=step)) for step in steps)

    def two_steps() -> None:
        even()
        odd()

    return box.rate(two_steps, "f")


def with_square_roots(force: Any) -> list[Any]:
    """A power of 0.5 has no vector instruction, but the square root that it stands for has one."""
    return [term.replace(sympy.Pow, lambda base, power: base ** sympy.Rational(power)) for term in force]


def allen_cahn(box: Box) -> float:
    """A drop at density ratio 1000 on two D3Q27 lattices with weighted MRT collisions."""
    stencil = lbmpy.LBStencil(lbmpy.Stencil.D3Q27)
    h, h_next, g, g_next = (box.field(name, 27) for name in ["h", "h_next", "g", "g_next"])
    phi, phi_next, velocity = box.field("phi"), box.field("phi_next"), box.field("u", 3)
    fluids = parameter_calculation.AllenCahnParameters(1.0, 1e-3, 0.02, 2e-4, surface_tension=1e-4, mobility=0.03)
    scalars = fluids.symbolic_to_numeric_map

    def config(**options: Any) -> Any:
        common = {"method": lbmpy.Method.MRT, "weighted": True, "force": sympy.symbols("F_:3")}
        return lbmpy.LBMConfig(stencil=stencil, **common, **options)

    def rule(method: Any, source: Any, target: Any) -> Any:
        fields = lbmpy.LBMOptimisation(symbolic_field=source, symbolic_temporary_field=target)
        return lbmpy.create_lb_update_rule(lbm_config=method, lbm_optimisation=fields)

    phase = config(
        compressible=True,
        delta_equilibrium=False,
        relaxation_rates=[0] + 3 * [fluids.omega_phi] + 23 * [1],
        velocity_input=velocity,
        output={"density": phi_next},
    )
    flow = config(compressible=False, relaxation_rates=[fluids.omega(phi)] + 5 * [1], output={"velocity": velocity})
    phase_rule, flow_rule = rule(phase, h, h_next), rule(flow, g, g_next)
    sharpening = with_square_roots(kernel_equations.interface_tracking_force(phi, stencil, fluids))
    force = kernel_equations.hydrodynamic_force_assignments(velocity, phi, flow_rule.method, fluids, [0, 0, 0])
    move_phase = box.compile(kernel_equations.add_interface_tracking_force(phase_rule, sharpening), **scalars)
    move_flow = box.compile(kernel_equations.add_hydrodynamic_force(flow_rule, force, phi, g, fluids, flow), **scalars)

    x, y, z = np.ogrid[: box.edge + 2, : box.edge + 2, : box.edge + 2]
    distance = np.sqrt(sum((axis - box.edge / 2) ** 2 for axis in (x, y, z)))
    profile = 0.5 + 0.5 * np.tanh(2 * (box.edge / 4 - distance) / fluids.interface_thickness)
    for name in ["phi", "phi_next"]:
        box.data.cpu_arrays[name][...] = profile
    for name in ["h", "h_next"]:
        for direction, weight in enumerate(phase_rule.method.weights):
            box.data.cpu_arrays[name][..., direction] = float(weight) * (profile - 1)

    def two_steps() -> None:
        for _ in range(2):
            move_phase()
            box.data.swap("phi", "phi_next")
            move_flow()
            box.data.swap("h", "h_next")
            box.data.swap("g", "g_next")

    return box.rate(two_steps, "phi")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other flags go to `lbm-gpu bench`.")
    parser.add_argument("--program", default="lbm-gpu", help="the lbm-gpu binary")
    parser.add_argument("--edge", type=int, default=160, help="the cells along each side of lbmpy's box")
    parser.add_argument("--threads", type=int, default=os.cpu_count())
    arguments, flags = parser.parse_known_args()

    def box() -> Box:
        return Box(arguments.edge, arguments.threads)

    single_phase = {
        "two grids": two_grids(box(), streaming_stores=False),
        "two grids, non-temporal stores": two_grids(box(), streaming_stores=True),
        "in place, AA": in_place(box(), "aa"),
        "in place, esoteric pull": in_place(box(), "esopull"),
    }
    two_phase = allen_cahn(box())
    command = [arguments.program, "bench", "phase-field", "--json", "--device", "cpu"]
    command += ["--threads", str(arguments.threads), *flags]
    ours = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    bare, phase_field = ours["bare_kernel_rate"], ours["workloads"][0]["updates_per_second"]

    print(f"lbmpy {lbmpy.__version__} ({ps.Target.auto_cpu().name}, {arguments.edge}^3 cells) and lbm-gpu", end=" ")
    print(f"{ours['version']} on {ours['device']} ({ours['driver']}), {ours['bandwidth'] / 1e9:.1f} GB/s\n")
    print("| kernel | M updates/s | lbm-gpu over lbmpy |\n|---|---|---|")
    for name, rate in single_phase.items():
        print(f"| lbmpy D3Q19, {name} | {rate / 1e6:.1f} | |")
    print(f"| lbm-gpu bare D3Q19 | {bare / 1e6:.1f} | {bare / max(single_phase.values()):.2f} |")
    print(f"| lbmpy Allen-Cahn, two D3Q27 lattices | {two_phase / 1e6:.1f} | |")
    print(f"| lbm-gpu phase field | {phase_field / 1e6:.1f} | {phase_field / two_phase:.2f} |")


if __name__ == "__main__":
    main()
