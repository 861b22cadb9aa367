"""Hatches that ezdxf writes, sheets that Open CASCADE writes, and our cutting files as ezdxf and Manifold see them."""

import logging
import math
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from random import Random
from typing import Any

import occt
from command import SKETCH, Check, report, run, run_checks
from ezdxf.filemanagement import new, readfile
from ezdxf.math import area
from ezdxf.path import from_hatch, make_path
from manifold3d import CrossSection
from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut, BRepAlgoAPI_Fuse
from OCP.BRepBuilderAPI import BRepBuilderAPI_NurbsConvert
from OCP.BRepPrimAPI import BRepPrimAPI_MakeBox, BRepPrimAPI_MakeCylinder
from OCP.gp import gp_Ax1, gp_Ax2, gp_Dir, gp_Pnt, gp_Trsf
from OCP.TopLoc import TopLoc_Location

# ezdxf draws an arc as Bézier curves, which are off by up to 3e-4 of its radius.
BEZIER_ERROR = 5e-4


def polygon(path: Any) -> list[Any]:
    return list(path.flattening(1e-4))


def write_hatch(seed: int, path: Path) -> None:
    """A plate with a spline for a side, and a hole of each other kind of edge."""
    random, document = Random(seed), new("R2010", units=4)
    hatch = document.modelspace().add_hatch(dxfattribs={"extrusion": (0, 0, random.choice([1, -1]))})
    outline = hatch.paths.add_edge_path()
    outline.add_line((0, 30), (0, 0))
    outline.add_line((0, 0), (60, 0))
    outline.add_line((60, 0), (60, 30))
    controls = [(60, 30), (40, random.uniform(25, 45)), (20, random.uniform(25, 45)), (0, 30)]
    outline.add_spline(control_points=controls, knot_values=[0, 0, 0, 0, 1, 1, 1, 1], degree=3)
    start, ccw = random.uniform(0, 360), random.random() < 0.5
    for x, is_ellipse in ((10, False), (30, True)):
        hole = hatch.paths.add_edge_path()
        halves = [(start, start + 200), (start + 200, start + 360)]
        for low, high in halves if ccw else halves[::-1]:
            if is_ellipse:
                hole.add_ellipse((x, 12), (5, 3), 0.5, low, high, ccw)
            else:
                hole.add_arc((x, 12), 5, low, high, ccw)
    hatch.paths.add_polyline_path([(45, 8, random.uniform(-0.2, 1)), (55, 8, 0), (50, 16, 0.3)])
    document.saveas(path)


def hatch(seed: int, folder: Path) -> None:
    write_hatch(seed, folder / "in.dxf")
    entity: Any = readfile(folder / "in.dxf").modelspace()[0]
    outline, *holes = (area(polygon(path)) for path in from_hatch(entity))
    ours = report(folder / "in.dxf")
    assert math.isclose(ours["area"] or 0, outline - sum(holes), rel_tol=BEZIER_ERROR), ours["no_area"] or ours["area"]


def loops_of(path: Path) -> list[list[tuple[float, float]]]:
    document = readfile(path)
    auditor = document.audit()
    assert not auditor.errors and not auditor.fixes, [fault.message for fault in auditor.errors + auditor.fixes]
    assert "STANDARD" in document.dimstyles
    entities: list[Any] = list(document.modelspace())
    assert all(
        entity.dxftype() == "CIRCLE" or entity.dxftype() == "LWPOLYLINE" and entity.closed for entity in entities
    )
    return [[(point.x, point.y) for point in polygon(make_path(entity))] for entity in entities]


def kerf(seed: int, folder: Path) -> None:
    write_hatch(seed, folder / "in.dxf")
    width = Random(seed).uniform(0.5, 3)
    run(SKETCH, "build", folder / "in.dxf", "--cut", "--chord=0.001", "-o", folder / "cut.dxf")
    run(SKETCH, "build", folder / "in.dxf", f"--kerf={width}", "--chord=0.001", "-o", folder / "kerf.dxf")
    loops = loops_of(folder / "kerf.dxf")
    assert len(loops) == 4 and area(loops[-1]) == max(map(area, loops)), "the outline is not the last of four loops"
    drawn = CrossSection.even_odd(loops_of(folder / "cut.dxf"))
    theirs = drawn.offset(width / 2, quality=256)
    ours = CrossSection.even_odd(loops)
    stray = (ours - theirs).area() + (theirs - ours).area()
    assert stray < BEZIER_ERROR * theirs.area(), f"{stray} mm² differ from Manifold's offset"


def sheet(seed: int, folder: Path) -> None:
    random = Random(seed)
    width, radius = random.uniform(30, 90), random.uniform(1, 8)
    drill = BRepPrimAPI_MakeCylinder(gp_Ax2(gp_Pnt(12, 10, -1), gp_Dir(0, 0, 1)), radius, 9).Shape()
    # Each side of the sheet is left in two faces.
    halves = BRepPrimAPI_MakeBox(14, 20, 2), BRepPrimAPI_MakeBox(gp_Pnt(14, 0, 0), width - 14, 20, 2)
    solid = BRepAlgoAPI_Cut(BRepAlgoAPI_Fuse(*(half.Shape() for half in halves)).Shape(), drill).Shape()
    if seed % 4 == 3:
        solid = BRepBuilderAPI_NurbsConvert(solid).Shape()
    motion = gp_Trsf()
    motion.SetRotation(gp_Ax1(gp_Pnt(30, 0, 0), gp_Dir(*(random.uniform(-1, 1) for _ in range(3)))), 1.0)
    occt.write(solid.Moved(TopLoc_Location(motion)), folder / "in.step", ["MM", "INCH", "M"][seed % 3])
    ours = report(folder / "in.step", "--face=largest")
    size = (ours["area"] or 0) * ours["mm_per_unit"] ** 2
    assert math.isclose(size, 20 * width - math.pi * radius**2, rel_tol=1e-6), ours["no_area"] or size


def checks(folder: Path) -> Iterator[Check]:
    for check in (hatch, kerf, sheet):
        for seed in range(12):
            yield f"{check.__name__} {seed}", partial(check, seed, folder)


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    occt.print_only_failures()
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(run_checks(checks(Path(scratch))))
