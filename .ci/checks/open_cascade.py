"""Open CASCADE opens what the project writes, and measures the same shape. It needs the examples built."""

import math
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from random import Random

import occt
import profiles
from command import ROOT, SKETCH, Check, assert_close, report, run, run_checks
from OCP.Bnd import Bnd_Box
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepPrimAPI import BRepPrimAPI_MakeCone, BRepPrimAPI_MakeCylinder, BRepPrimAPI_MakeSphere
from OCP.gp import gp_Ax2, gp_Dir, gp_Pnt

EXAMPLES = ROOT / "target/debug/examples"


def same_shape(source: Path, schema: str) -> None:
    ours, path = report(source), source.with_name("out.step")
    run(SKETCH, "build", source, "--schema", schema, "-o", path)
    if ours["volume"] is None:
        assert_close("length", occt.length(occt.read(path)), ours["length"] * ours["mm_per_unit"])
    else:
        assert_close("volume", occt.volume(occt.read(path)), ours["volume"] * ours["mm_per_unit"] ** 3)


def example(name: str, folder: Path) -> None:
    assert f"wrote {name}.step" in run(EXAMPLES / name, cwd=folder)
    for schema in ("full", "ap242", "ap214"):
        same_shape(folder / f"{name}.step", schema)


def saved(folder: Path, text: str) -> Path:
    (folder / "in.sketch").write_text(text)
    return folder / "in.sketch"


def random_solid(seed: int, folder: Path) -> None:
    source = saved(folder, profiles.solid(seed))
    same_shape(source, "full")
    assert math.isclose(report(folder / "out.step")["volume"], report(source)["volume"], rel_tol=1e-9)


def imported_length(path: Path) -> float:
    return float(sum(curve["length"] for curve in report(path)["curves"]))


def surface_cut(seed: int, folder: Path) -> None:
    random = Random(seed)
    axis, radius = (random.uniform(-0.4, 0.4), random.uniform(-0.4, 0.4), 1.0), random.uniform(3, 6)
    origin = (-2 * axis[0], -2 * axis[1], -2.0)
    frame = gp_Ax2(gp_Pnt(*origin), gp_Dir(*axis))
    below = gp_Ax2(gp_Pnt(*(10 * value for value in origin)), gp_Dir(*axis))
    text, shape = [
        (f"sphere({origin}, radius: {radius})", BRepPrimAPI_MakeSphere(frame, radius)),
        (f"cylinder({origin}, axis: {axis}, radius: {radius})", BRepPrimAPI_MakeCylinder(below, radius, 50)),
        (f"cone({origin}, axis: {axis}, half_angle: 30deg)", BRepPrimAPI_MakeCone(frame, 0, 50 / math.sqrt(3), 50)),
    ][seed % 3]
    source = saved(folder, f"point((0, 0)); intersect({text});")
    run(SKETCH, "build", source, "-o", folder / "out.step")
    assert_close("section", occt.section_length(shape.Shape(), (0, 0, 1)), imported_length(folder / "out.step"))


def solid_views(seed: int, folder: Path) -> None:
    random = Random(seed)
    height, sweep = [(0.3, "extrude(7);"), (20, "revolve(about: centreline((0, 0), (1, 0)));")][seed % 2]
    source = saved(folder, f"{profiles.outline(random, height)}\n{profiles.hole(random, height)}\n{sweep}")
    run(SKETCH, "build", source, "-o", folder / "out.step")
    run(EXAMPLES / "views", source, cwd=folder)
    shape = occt.read(folder / "out.step")
    assert_close("section", occt.section_length(shape, (0, 1, 0)), imported_length(folder / "section.json"))
    box = Bnd_Box()
    BRepBndLib.AddOptimal_s(shape, box, False, False)
    ends = [curve[end][0] for curve in report(folder / "silhouette.json")["curves"] for end in ("start", "end")]
    width = box.CornerMax().X() - box.CornerMin().X()
    assert math.isclose(width, max(ends) - min(ends), rel_tol=1e-4), f"the silhouette is not {width} wide"


def checks(folder: Path) -> Iterator[Check]:
    for path in sorted((ROOT / "examples").glob("*.rs")):
        if path.stem != "views":
            yield path.stem, partial(example, path.stem, folder)
    run(SKETCH, "fixtures", "--random", "--count", "64", "--out", folder / "random")
    for path in sorted((folder / "random").glob("*.sketch")):
        yield path.stem, partial(same_shape, path, "full")
    for check, count in ((random_solid, 300), (surface_cut, 30), (solid_views, 30)):
        for seed in range(count):
            yield f"{check.__name__} {seed}", partial(check, seed, folder)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(run_checks(checks(Path(scratch))))
