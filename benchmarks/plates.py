"""Prints build123d's seconds for the plate as STEP, and for a face with 2,500 holes."""

import sys
import timeit
from pathlib import Path

import build123d as b


def plate(target: Path) -> None:
    holes = [place * b.Circle(3) for place in b.GridLocations(30, 25, 4, 3)]
    b.export_step(b.RectangleRounded(120, 80, 8) - holes, target)


def perforated() -> None:
    holes = [b.Wire.make_circle(3, b.Plane(origin=(10 * (i % 50) - 245, 10 * (i // 50) - 245, 0))) for i in range(2500)]
    b.Face(b.Wire.make_rect(510, 510), holes)


if __name__ == "__main__":
    target = Path(sys.argv[1]) / "peer.step"
    print(min(timeit.repeat(lambda: plate(target), lambda: target.unlink(missing_ok=True), number=1, repeat=10)))
    print(timeit.timeit(perforated, number=1))
