"""Open CASCADE makes the parts of `tests/machine_parts` from its own primitives, and opens their STEP files."""

import math
import sys
import tempfile
from collections.abc import Callable, Sequence
from functools import partial, reduce
from pathlib import Path
from typing import Any

import occt
import solids
from command import ROOT, SKETCH, assert_close, report, run, run_checks
from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut, BRepAlgoAPI_Fuse
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace, BRepBuilderAPI_MakePolygon
from OCP.BRepPrimAPI import (
    BRepPrimAPI_MakeBox,
    BRepPrimAPI_MakeCone,
    BRepPrimAPI_MakeCylinder,
    BRepPrimAPI_MakePrism,
    BRepPrimAPI_MakeTorus,
)
from OCP.gp import gp_Ax2, gp_Dir, gp_Pnt, gp_Vec

Triple = tuple[float, float, float]
X, Y, Z = (1, 0, 0), (0, 1, 0), (0, 0, 1)


def box(low: Triple, high: Triple) -> Any:
    return BRepPrimAPI_MakeBox(gp_Pnt(*low), gp_Pnt(*high)).Shape()


def rod(start: Triple, along: Triple, length: float, radius: float, end_radius: float | None = None) -> Any:
    axes = gp_Ax2(gp_Pnt(*start), gp_Dir(*along))
    if end_radius is None:
        return BRepPrimAPI_MakeCylinder(axes, radius, length).Shape()
    return BRepPrimAPI_MakeCone(axes, radius, end_radius, length).Shape()


def prism(corners: Sequence[Triple], step: Triple) -> Any:
    polygon = BRepBuilderAPI_MakePolygon()
    for corner in corners:
        polygon.Add(gp_Pnt(*corner))
    polygon.Close()
    return BRepPrimAPI_MakePrism(BRepBuilderAPI_MakeFace(polygon.Wire()).Face(), gp_Vec(*step)).Shape()


def part(material: Sequence[Any], tools: Sequence[Any]) -> Any:
    united = reduce(lambda a, b: BRepAlgoAPI_Fuse(a, b).Shape(), material)
    return reduce(lambda a, b: BRepAlgoAPI_Cut(a, b).Shape(), tools, united)


def touch(height: float, radius: float, x: float, y: float) -> tuple[float, float]:
    """Where the upper tangent from (x, y) touches the circle about (0, height)."""
    angle = math.atan2(y - height, x) + math.acos(radius / math.hypot(x, y - height))
    return radius * math.cos(angle), height + radius * math.sin(angle)


def pillow_block() -> Any:
    x, z = touch(34, 22, 38, 12)
    corners = [rod((a, b, 0), Z, 12, 8) for a in (-52, 52) for b in (-10, 10)]
    foot = [box((-52, -18, 0), (52, 18, 12)), box((-60, -10, 0), (60, 10, 12)), *corners]
    ribs = prism([(-38, -4, 12), (38, -4, 12), (x, -4, z), (-x, -4, z)], (0, 8, 0))
    bolts = [rod((a, 0, start), Z, 20, radius) for a in (-48, 48) for start, radius in ((-1, 5.5), (10, 9))]
    housing = [box((-22, -18, 0), (22, 18, 34)), rod((0, -18, 34), Y, 36, 22)]
    return part([*foot, *housing, ribs], [rod((0, -20, 34), Y, 40, 12.5), *bolts, rod((0, 0, 34), Z, 30, 2.5)])


def clevis() -> Any:
    shank = [rod((-20, 0, 0), X, 1, 9, 10), rod((-19, 0, 0), X, 15, 10), rod((-4, 0, 0), X, 4, 10, 12)]
    tools = [box((12, -6, -13), (50, 6, 13)), rod((36, -13, 0), Y, 26, 6), rod((-21, 0, 0), X, 25, 5.1)]
    return part([box((0, -12, -12), (36, 12, 12)), rod((36, -12, 0), Y, 24, 12), *shank], tools)


def gusset_bracket() -> Any:
    y, z = touch(55, 16, 30, 8)
    wall = prism([(0, -30, 8), (0, 30, 8), (0, y, z), (0, -y, z)], (8, 0, 0))
    gussets = [prism([(0, a, 8), (45, a, 8), (0, a, 36)], (0, 5, 0)) for a in (-15, 10)]
    bore = [rod((-1, 0, 55), X, 20, 8), rod((17, 0, 55), X, 2, 8, 10)]
    bolts = [rod((48, a, -1), Z, 10, 4.5) for a in (-22, 22)]
    return part([box((0, -30, 0), (60, 30, 8)), wall, rod((0, 0, 55), X, 18, 16), *gussets], bore + bolts)


def shaft_clamp() -> Any:
    opening = [rod((0, 0, -1), Z, 18, 10), box((0, -1, -1), (40, 1, 17))]
    bolt = [rod((26, -10, 8), Y, 20, 3.3), rod((26, -10, 8), Y, 5, 5.5)]
    return part([box((10, -9, 0), (26, 9, 16)), rod((26, -9, 8), Y, 18, 8), rod((0, 0, 0), Z, 16, 18)], opening + bolt)


def ribbed_flange() -> Any:
    slope = math.tan(math.radians(3))
    top = 20 - 35 * slope
    rim = BRepPrimAPI_MakeTorus(gp_Ax2(gp_Pnt(0, 0, 7), gp_Dir(*Z)), 47, 3).Shape()
    # The chamfer reaches 1 along the top, and 1 along the slanting wall.
    fall = math.cos(math.radians(3))
    boss = [
        rod((0, 0, 10), Z, 35 - fall, 20, top + fall * slope),
        rod((0, 0, 45 - fall), Z, fall, top + fall * slope, top - 1),
    ]
    ribs = [
        prism([(r * c + 3 * s, r * s - 3 * c, z) for r, z in ((12, 10), (44, 10), (12, 36))], (-6 * s, 6 * c, 0))
        for c, s in ((1, 0), (0, 1), (-1, 0), (0, -1))
    ]
    reach = 36 / math.sqrt(2)
    bolts = [rod((a, b, -1), Z, 12, 4.5) for a in (-reach, reach) for b in (-reach, reach)]
    bore = [rod((0, 0, -1), Z, 50, 10), rod((0, 0, 44), Z, 2, 10, 12), rod((-60, 0, 38), X, 120, 2.5)]
    return part([rod((0, 0, 0), Z, 7, 50), rod((0, 0, 7), Z, 3, 47), rim, *boss, *ribs], bore + bolts)


def bell_crank() -> Any:
    def arm(length: float) -> list[tuple[float, float]]:
        cos = 7 / length
        sin = math.sqrt(1 - cos * cos)
        return [(15 * cos, -15 * sin), (length + 8 * cos, -8 * sin), (length + 8 * cos, 8 * sin), (15 * cos, 15 * sin)]

    webs = [prism([(a, b, 0) for a, b in arm(70)], (0, 0, 6)), prism([(-b, a, 0) for a, b in arm(45)], (0, 0, 6))]
    bosses = [rod((0, 0, 0), Z, 24, 15), rod((70, 0, 0), Z, 12, 8), rod((0, 45, 0), Z, 12, 8)]
    rib = prism([(0, -2, 6), (70, -2, 6), (70, -2, 12), (15, -2, 20), (0, -2, 20)], (0, 4, 0))
    bores = [rod((0, 0, -1), Z, 26, 8), rod((70, 0, -1), Z, 26, 4), rod((0, 45, -1), Z, 26, 4)]
    return part([*bosses, *webs, rib, rod((-22, 0, 12), X, 22, 6)], [*bores, rod((-23, 0, 12), X, 23, 2.5)])


def check(make: Callable[[], Any], folder: Path) -> None:
    source = ROOT / "tests/machine_parts" / f"{make.__name__}.sketch"
    ours = report(source)
    assert not ours["diagnostics"], ours["diagnostics"][0]["message"]
    assert_close("volume, from its own primitives,", occt.volume(make()), ours["volume"])
    run(SKETCH, "build", source, "-o", folder / "part.step", "-o", folder / "part.stl")
    solids.check_step(folder / "part.step", ours)
    solids.check_mesh(folder / "part.stl", ours)
    assert_close("volume", occt.volume(occt.read(folder / "part.step")), report(folder / "part.step")["volume"])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        makers = (pillow_block, clevis, gusset_bracket, shaft_clamp, ribbed_flange, bell_crank)
        sys.exit(run_checks((make.__name__, partial(check, make, Path(scratch))) for make in makers))
