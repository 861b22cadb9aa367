"""Usage: plates.py FOLDER WORK...

Prints build123d's seconds for each piece of work, and the volume of what it made.
"""

import sys
import time
from collections.abc import Callable
from pathlib import Path

import build123d as b


def plate() -> b.Shape:
    holes = [place * b.Circle(3) for place in b.GridLocations(30, 25, 4, 3)]
    return b.RectangleRounded(120, 80, 8) - holes


def perforated() -> b.Shape:
    holes = [b.Wire.make_circle(3, b.Plane(origin=(10 * (i % 50) - 245, 10 * (i // 50) - 245, 0))) for i in range(2500)]
    return b.Face(b.Wire.make_rect(510, 510), holes)


def cut_face() -> b.Sketch:
    return b.Rectangle(202, 202) - [place * b.Circle(3) for place in b.GridLocations(10, 10, 21, 21)]


def cut() -> b.Shape:
    return b.extrude(cut_face(), 5)


def inset() -> b.Shape:
    return b.extrude(b.offset(cut_face(), -1), 5)


def pockets() -> b.Shape:
    tools = [place * b.Pos(0, 0, 1) * b.Cylinder(3, 3) for place in b.GridLocations(10, 10, 21, 21)]
    return b.Box(202, 202, 5) - tools


# Each piece of work, how often it is timed, and whether it is written as STEP.
WORK: dict[str, tuple[Callable[[], b.Shape], int, bool]] = {
    "plate": (plate, 10, True),
    "perforated": (perforated, 1, False),
    "cut": (cut, 1, True),
    "inset": (inset, 1, True),
    "pockets": (pockets, 1, True),
}

if __name__ == "__main__":
    target = Path(sys.argv[1]) / "peer.step"
    for name in sys.argv[2:]:
        make, runs, is_written = WORK[name]
        times = []
        for _ in range(runs):
            target.unlink(missing_ok=True)
            began = time.perf_counter()
            shape = make()
            if is_written:
                b.export_step(shape, target)
            times.append(time.perf_counter() - began)
        print(min(times), shape.volume)
