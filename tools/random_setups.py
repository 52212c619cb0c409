#!/usr/bin/env python3
"""Runs seeded random SI set-ups (1 mm to 1 m, water to honey) with default settings.

It passes if at least 98% finish, and none ends with status 0 and a wrong mass or a value that is not a number.
"""

import argparse
import csv
import json
import math
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

Json = dict[str, Any]
GRAVITY = 9.81
# Of either fluid, net of inflow and outflow.
MOST_DRIFT = 1e-5


class Setup:
    """A box with a random liquid. Its methods take positions as shares of the box."""

    def __init__(self, seed: int, cells: int) -> None:
        self.random = random.Random(seed)
        self.length = 10 ** self.random.uniform(-3, 0)
        self.dimensions = self.random.choice([2, 3])
        self.cells = cells * (2 if self.dimensions == 2 else 1)
        self.density = self.random.uniform(900, 1450)
        self.viscosity = 10 ** self.random.uniform(-3, 1)
        self.tension = self.random.uniform(0.02, 0.075)
        self.speed = math.sqrt(GRAVITY * self.length)
        self.boundaries: Json = {}

    def vector(self, x: float, y: float, z: float, scale: float) -> list[float]:
        return [scale * value for value in ([x, z] if self.dimensions == 2 else [x, y, z])]

    def point(self, x: float, y: float, z: float) -> list[float]:
        return self.vector(x, y, z, self.length)

    def box(self, fill: str, x: tuple[float, float], top: float) -> Json:
        return {"fill": fill, "shape": {"type": "box", "min": self.point(x[0], 0, 0), "max": self.point(x[1], 1, top)}}

    def ball(self, z: float) -> Json:
        centre = self.point(self.random.uniform(0.4, 0.6), 0.5, z)
        return {"type": "sphere", "center": centre, "diameter": self.length * self.random.uniform(0.28, 0.38)}

    def dam_break(self) -> list[Json]:
        column = self.box("liquid", (0, self.random.uniform(0.25, 0.45)), self.random.uniform(0.4, 0.8))
        return [column, self.box("solid", (0.65, 0.8), self.random.uniform(0.1, 0.25))]

    def drop(self) -> list[Json]:
        velocity = self.vector(self.random.uniform(-0.5, 0.5), 0, -self.random.uniform(0, 2), self.speed)
        pool = self.box("liquid", (0, 1), self.random.uniform(0.15, 0.4))
        return [pool, {"fill": "liquid", "shape": self.ball(0.7), "velocity": velocity}]

    def bubble(self) -> list[Json]:
        return [self.box("liquid", (0, 1), self.random.uniform(0.65, 0.85)), {"fill": "gas", "shape": self.ball(0.3)}]

    def sloshing(self) -> list[Json]:
        level, amplitude = self.random.uniform(0.3, 0.6), self.random.uniform(0.03, 0.2)
        wave = {"level": level * self.length, "amplitude": amplitude * self.length, "wavelength": 2 * self.length}
        return [{"fill": "liquid", "shape": {"type": "wave", **wave}}]

    def wetting(self) -> list[Json]:
        self.boundaries[f"{self.up()}-"] = {"type": "no-slip", "contact_angle": self.random.uniform(30, 150)}
        return [{"fill": "liquid", "shape": self.ball(0.12)}]

    def tap(self) -> list[Json]:
        velocity = self.vector(0, 0, -self.random.uniform(0.1, 0.4), self.speed)
        tap = {"type": "inflow", "velocity": velocity, "shape": self.ball(1)}
        # The top around the tap may be open.
        self.boundaries[f"{self.up()}+"] = self.random.choice([[tap], [tap, {"type": "outflow"}]])
        return [self.box("liquid", (0, 1), 0.15)]

    def weir(self) -> list[Json]:
        """A stream that starts up, crosses a rough bump, and leaves into water with a level."""
        depth, speed = self.random.uniform(0.35, 0.5), self.random.uniform(0.05, 0.25) * self.speed
        opening = self.box("liquid", (0, 0.1), depth)["shape"]
        rising = f"{speed} * min(t / {0.5 * self.length / self.speed}, 1)"
        self.boundaries["x-"] = {"type": "inflow", "velocity": [rising, 0, 0][: self.dimensions], "shape": opening}
        self.boundaries["x+"] = {"type": "outflow", "level": depth * self.length * self.random.uniform(0.8, 1.1)}
        bump = f"{self.up()} < {0.2 * self.length} * exp(-(x / {0.15 * self.length} - 3.5)^2)"
        roughness = self.length * self.random.uniform(0, 0.005)
        bed = {"fill": "solid", "roughness": roughness, "shape": {"type": "formula", "where": bump}}
        return [self.box("liquid", (0, 1), depth), bed]

    def flume(self) -> list[Json]:
        depth = self.random.uniform(0.4, 0.6)
        level, period = depth * self.length, self.random.uniform(1.8, 3) * self.length / self.speed
        self.boundaries["x-"] = {"type": "waves", "height": 0.1 * level, "period": period, "level": level}
        self.boundaries["x+"] = {"type": "outflow", "level": level, "absorb": 0.4 * self.length}
        return [self.box("liquid", (0, 1), depth)]

    def nozzle(self) -> list[Json]:
        velocity = self.vector(0, 0, self.random.uniform(0.05, 0.3), self.speed)
        inlet = {"type": "inflow", "fluid": "gas", "velocity": velocity, "shape": self.ball(0)}
        self.boundaries |= {f"{self.up()}-": inlet, f"{self.up()}+": {"type": "outflow"}}
        return [self.box("liquid", (0, 1), self.random.uniform(0.5, 0.7))]

    def drain(self) -> list[Json]:
        """Liquid is drawn off, as a table says, and air comes in through a vent."""
        flow = -self.random.uniform(0.003, 0.02) * self.speed * self.length ** (self.dimensions - 1)
        table = {"table": [[0, 0], [self.length / self.speed, flow]]}
        self.boundaries[f"{self.up()}-"] = [{"type": "inflow", "flow_rate": table, "shape": self.ball(0)}]
        self.boundaries[f"{self.up()}+"] = [{"type": "outflow", "shape": self.ball(1)}]
        return [self.box("liquid", (0, 1), self.random.uniform(0.4, 0.7))]

    def ramp(self) -> list[Json]:
        """A column collapses onto a slope at any angle, which may slip."""
        where = f"{self.up()} < {self.random.uniform(0.1, 1.2)} * (x - {0.45 * self.length})"
        surfaces: list[Json] = [{"slip": True}, {"contact_angle": self.random.uniform(40, 140)}, {}]
        surface = self.random.choice(surfaces)
        column = self.box("liquid", (0, self.random.uniform(0.25, 0.45)), self.random.uniform(0.4, 0.8))
        return [column, {"fill": "solid", "shape": {"type": "formula", "where": where}, **surface}]

    def up(self) -> str:
        return "xyz"[self.dimensions - 1]

    def scenario(self) -> Json:
        kinds: list[Callable[[], list[Json]]] = [
            self.dam_break,
            self.drop,
            self.bubble,
            self.sloshing,
            self.wetting,
            self.tap,
            self.weir,
            self.flume,
            self.nozzle,
            self.drain,
            self.ramp,
        ]
        kind = self.random.choice(kinds)
        regions = kind()
        # Three times the quicker of the gravitational and the capillary time, or half the time that viscosity takes
        # to reach across the box, beyond which a creeping flow only costs steps.
        inertial = min(self.length / self.speed, math.sqrt(self.density * self.length**3 / self.tension))
        end_time = min(3 * inertial, 0.5 * self.density * self.length**2 / self.viscosity)
        return {
            "description": f"{self.dimensions}D {kind.__name__}, {self.length:.2g} m, {self.viscosity:.2g} Pa s",
            "physics": {
                "liquid": {"density": self.density, "dynamic_viscosity": self.viscosity},
                "surface_tension": self.tension,
                "gravity": GRAVITY,
            },
            "domain": {"size": self.point(1, 1, 1), "boundaries": self.boundaries},
            "grid": {"cell_size": self.length / self.cells},
            "regions": regions,
            "end_time": end_time,
            "output": {"frames_every": 0, "fields_every": 0, "surface_every": 0, "checkpoint_every": 0},
        }


def fault(out: Path, domain: Json) -> str | None:
    """What is wrong with the results of a run that ended with status 0."""
    with (out / "series.csv").open() as file:
        rows = [{name: float(value or "nan") for name, value in row.items()} for row in csv.DictReader(file)]
    if not all(math.isfinite(value) for row in rows for value in row.values()):
        return "a value is not a number"
    drift = json.loads((out / "summary.json").read_text())["liquid_mass_drift"]
    if "flow" not in json.dumps(domain):
        drift = max(abs(row["liquid_mass"] / rows[0]["liquid_mass"] - 1) for row in rows)
    # The gas has the rest of the box, so it gains what the liquid loses. The lesser of the two counts.
    liquid = max(row["liquid_volume"] for row in rows)
    drift *= max(1, liquid / (math.prod(domain["size"]) - liquid))
    return f"the mass drifted by {drift:.1e}" if abs(drift) > MOST_DRIFT else None


def kinds_of_warning(out: Path) -> set[str]:
    """The run's warnings, each up to its remedy and without its numbers."""
    summary = out / "summary.json"
    warnings = json.loads(summary.read_text())["warnings"] if summary.exists() else []
    return {re.sub(r"\d[\d.e-]*", "#", warning.partition(";")[0]) for warning in warnings}


def run(seed: int, arguments: argparse.Namespace, flags: list[str], folder: Path) -> str:
    scenario = Setup(seed, arguments.cells).scenario()
    path, out = folder / f"{seed}.json", folder / str(seed)
    path.write_text(json.dumps(scenario, indent=2))
    command = [arguments.program, "run", str(path), "--out", str(out), "--force", "--quiet", *flags]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    if result.returncode != 0:
        outcome, detail = "stopped", f"status {result.returncode}, {result.stderr.partition(chr(10))[0]}"
    elif cause := fault(out, scenario["domain"]):
        outcome, detail = "WRONG", cause
    else:
        outcome, detail = "finished", result.stdout.partition(":")[0].removeprefix("finished ")
    print(f"{seed:4} {scenario['description']:40} {outcome} {detail}", flush=True)
    return outcome


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other flags, such as --model, go to `lbm-gpu run`.")
    parser.add_argument("--program", default="lbm-gpu", help="the lbm-gpu binary")
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--cells", type=int, default=24, help="along each side in 3D; twice as many in 2D")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keep the scenarios and results here")
    arguments, flags = parser.parse_known_args()
    with tempfile.TemporaryDirectory() as temporary:
        folder = arguments.keep or Path(temporary)
        folder.mkdir(parents=True, exist_ok=True)
        seeds = range(arguments.first_seed, arguments.first_seed + arguments.count)
        outcomes = Counter(run(seed, arguments, flags, folder) for seed in seeds)
        kinds = {seed: kinds_of_warning(folder / str(seed)) for seed in seeds}
    for kind, count in Counter(kind for found in kinds.values() for kind in found).most_common():
        print(f"{count:4} warned: {kind} (seeds {', '.join(str(seed) for seed in seeds if kind in kinds[seed])})")
    print(f"{outcomes['finished']} of {arguments.count} finished, {outcomes['WRONG']} with wrong results")
    return int(outcomes["finished"] < 0.98 * arguments.count or outcomes["WRONG"] > 0)


if __name__ == "__main__":
    sys.exit(main())
