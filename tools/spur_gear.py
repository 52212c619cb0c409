"""Writes scenarios/spur_gear.stl: a gear of ten teeth with a conical hub, in millimetres."""

import itertools
import math
import struct
from pathlib import Path

Point = tuple[float, float, float]

TEETH = 10
ROOT_RADIUS, TIP_RADIUS, THICKNESS = 3.6, 5.0, 3.0
HUB_RADIUS, HUB_HEIGHT = 2.0, 4.2
# The corners of one tooth: the share of the pitch, and the radius.
TOOTH = [(0.0, ROOT_RADIUS), (0.2, TIP_RADIUS), (0.45, TIP_RADIUS), (0.65, ROOT_RADIUS)]


def ring(height: float, radius: float | None = None) -> list[Point]:
    """The outline of the teeth at a height, or a circle with as many corners."""
    points = []
    for tooth in range(TEETH):
        for share, own_radius in TOOTH:
            angle = math.tau * (tooth + share) / TEETH
            distance = own_radius if radius is None else radius
            points.append((distance * math.cos(angle) + 0.0, distance * math.sin(angle) + 0.0, height))
    return points


def record(a: Point, b: Point, c: Point) -> bytes:
    u, v = ([end[axis] - a[axis] for axis in range(3)] for end in (b, c))
    normal = [u[(axis + 1) % 3] * v[(axis + 2) % 3] - u[(axis + 2) % 3] * v[(axis + 1) % 3] for axis in range(3)]
    return struct.pack("<12fH", *(part / math.hypot(*normal) for part in normal), *a, *b, *c, 0)


def main() -> None:
    rings = [ring(0, 0), ring(0), ring(THICKNESS), ring(THICKNESS, HUB_RADIUS), ring(HUB_HEIGHT, 0)]
    records = []
    for lower, upper in itertools.pairwise(rings):
        for i in range(len(lower)):
            for corners in ((lower[i - 1], lower[i], upper[i]), (lower[i - 1], upper[i], upper[i - 1])):
                if len(set(corners)) == 3:
                    records.append(record(*corners))
    header = b"spur gear, millimetres".ljust(80) + struct.pack("<I", len(records))
    (Path(__file__).parent.parent / "scenarios" / "spur_gear.stl").write_bytes(header + b"".join(records))


if __name__ == "__main__":
    main()
