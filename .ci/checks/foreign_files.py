"""The project reads seeded random files that ezdxf and Open CASCADE write, and ezdxf reads the project's."""

import logging
import math
import sys
import tempfile
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path
from random import Random
from typing import Any

import occt
from command import SKETCH, Check, assert_close, report, run, run_checks
from ezdxf.filemanagement import new, readfile
from ezdxf.math import Vec3
from ezdxf.path import make_path
from OCP.BRep import BRep_Builder
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge, BRepBuilderAPI_NurbsConvert
from OCP.Geom import Geom_Circle, Geom_Ellipse, Geom_Hyperbola, Geom_Line, Geom_Parabola
from OCP.gp import gp_Ax1, gp_Ax2, gp_Dir, gp_Pnt, gp_Trsf
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS_Compound


def draw(layout: Any, random: Random, is_r12: bool) -> None:
    def at() -> tuple[float, float]:
        return random.uniform(-20, 20), random.uniform(-20, 20)

    side = {"extrusion": (0, 0, random.choice([1, -1]))}
    layout.add_line(at(), at())
    layout.add_circle(at(), random.uniform(1, 5), dxfattribs=side)
    layout.add_arc(at(), random.uniform(1, 5), random.uniform(-360, 360), random.uniform(0, 360), dxfattribs=side)
    corners = [(*at(), random.choice([0, random.uniform(-2, 2)])) for _ in range(4)]
    layout.add_polyline2d(corners, format="xyb", close=random.random() < 0.5, dxfattribs=side)
    if not is_r12:
        layout.add_lwpolyline(corners[::-1], format="xyb", close=random.random() < 0.5, dxfattribs=side)
        layout.add_ellipse(at(), at(), random.uniform(0.2, 1), random.uniform(0, 6), random.uniform(0, 6), side)
        layout.add_open_spline([at() for _ in range(6)], degree=random.randint(2, 5))
        layout.add_rational_spline([at() for _ in range(5)], [random.uniform(0.5, 2) for _ in range(5)])
        layout.add_spline().set_closed([(*at(), 0) for _ in range(5)])


def strokes(entities: Iterable[Any]) -> Iterator[list[Vec3]]:
    """Each curve as a fine polygon."""
    for entity in entities:
        kind = entity.dxftype()
        if kind == "INSERT":
            for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                matrix = copy.matrix44()
                yield from (list(matrix.transform_vertices(stroke)) for stroke in strokes(copy.block()))
        elif kind.endswith("POLYLINE"):
            yield from strokes(entity.virtual_entities())
        elif kind == "LINE":
            yield list(make_path(entity).flattening(1))
        elif kind == "SPLINE":
            # `flattening` runs over all the knots, which is too far for a periodic spline.
            spline = entity.construction_tool()
            low, high = spline.knots()[spline.degree], spline.knots()[spline.count]
            yield [spline.point(low + (high - low) * i / 3000) for i in range(3001)]
        elif kind != "POINT":
            yield list(entity.flattening(1e-4))


def assert_dxf_length(path: Path, ours: float) -> None:
    polygons = strokes(readfile(path).modelspace())
    theirs = sum(p.distance(q) for points in polygons for p, q in zip(points, points[1:], strict=False))
    assert math.isclose(theirs, ours, rel_tol=5e-5), f"ezdxf measures {theirs} in {path.name}, not {ours}"


def dxf(seed: int, folder: Path) -> None:
    random, version = Random(seed), ["R12", "R2000", "R2007", "R2018"][seed % 4]
    document = new(version, units=4)
    inner, outer = document.blocks.new("inner", base_point=(3, 1)), document.blocks.new("outer")
    for layout, name in ((outer, "inner"), (document.modelspace(), "outer")):
        scales = {f"{axis}scale": random.choice([1, 1, -1, 2]) for axis in "xy"}
        insert = layout.add_blockref(name, (5, 7), dxfattribs={"rotation": random.uniform(0, 360), **scales})
        insert.grid(size=(1, random.choice([1, 2])), spacing=(50, 50))
    draw(inner, random, version == "R12")
    document.saveas(folder / "in.dxf")
    # Some of these curves lie on each other, and ezdxf measures them all.
    length = report(folder / "in.dxf", "--gap=0")["length"]
    assert_dxf_length(folder / "in.dxf", length)
    outputs = (f"-o{folder}/out.{ending}" for ending in ("dxf", "step", "sketch"))
    run(SKETCH, "build", folder / "in.dxf", "--gap=0", *outputs)
    assert_dxf_length(folder / "out.dxf", length)
    assert_close("length", occt.length(occt.read(folder / "out.step")), length)
    assert math.isclose(report(folder / "out.sketch")["length"], length, rel_tol=1e-9)


def compound(shapes: Iterable[Any]) -> Any:
    whole, builder = TopoDS_Compound(), BRep_Builder()
    builder.MakeCompound(whole)
    for shape in shapes:
        builder.Add(whole, shape)
    return whole


def step(seed: int, folder: Path) -> None:
    random = Random(seed)
    normal = gp_Dir(*(random.uniform(-1, 1) for _ in range(3)))
    frame = gp_Ax2(gp_Pnt(3, 4, 5), normal)
    curves = [Geom_Circle(frame, 4), Geom_Ellipse(frame, 6, 2), Geom_Hyperbola(frame, 3, 2), Geom_Parabola(frame, 2)]
    curves.append(Geom_Line(frame.Location(), frame.XDirection()))
    edges = [BRepBuilderAPI_MakeEdge(curve, random.uniform(-2, -1), random.uniform(0, 2)).Edge() for curve in curves]
    edges.append(BRepBuilderAPI_MakeEdge(Geom_Circle(frame, 9)).Edge())
    part = compound(edges + [BRepBuilderAPI_NurbsConvert(edge).Shape() for edge in edges[:2] + edges[-1:]])
    motion = gp_Trsf()
    motion.SetRotation(gp_Ax1(gp_Pnt(30, 0, 0), normal if seed % 2 else gp_Dir(0, 0, 1)), 1.0)
    whole = compound([part, part.Moved(TopLoc_Location(motion))])
    occt.write(whole, folder / "in.step", ["MM", "INCH", "M"][seed % 3])
    ours = report(folder / "in.step")
    assert_close("length", occt.length(whole), ours["length"] * ours["mm_per_unit"])
    run(SKETCH, "build", folder / "in.step", "-o", folder / "out.step")
    assert_close("length", occt.length(occt.read(folder / "out.step")), occt.length(whole))


def checks(folder: Path) -> Iterator[Check]:
    for check in (dxf, step):
        for seed in range(18):
            yield f"{check.__name__} {seed}", partial(check, seed, folder)


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    occt.print_only_failures()
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(run_checks(checks(Path(scratch))))
