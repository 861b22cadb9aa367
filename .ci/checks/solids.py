"""Manifold makes the same random parts, Open CASCADE opens their STEP files, and trimesh opens their meshes.

usage: solids.py [COUNT [FIRST_SEED]]
"""

import json
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from random import Random
from typing import Any

import occt
import parts
import trimesh
from command import SKETCH, Check, report, run, run_checks
from OCP.Bnd import Bnd_Box
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepGProp import BRepGProp
from OCP.GProp import GProp_GProps
from OCP.TopAbs import TopAbs_SOLID

# Random parts are often empty or pinched, or have a hole  that misses them.
REFUSALS = ("is empty", "no thickness", "meets no material")
CHORD = 0.01

verdicts = Counter[str]()


def assert_near(what: str, theirs: Any, ours: Any, within: float) -> None:
    assert all(abs(a - b) <= within for a, b in zip(theirs, ours, strict=True)), f"{what} is {theirs}, not {ours}"


def check_step(path: Path, ours: Any) -> None:
    shape = occt.read(path)
    assert_near("Open CASCADE's volume", [occt.volume(shape)], [ours["volume"]], 1e-5 * ours["volume"])
    assert len(list(occt.parts(shape, TopAbs_SOLID))) == ours["bodies"], "Open CASCADE counts other bodies"
    # Its rule for areas overlooks the knots of an extruded spline. The mesh checks those.
    if not occt.has_extruded_curves(shape):
        properties = GProp_GProps()
        BRepGProp.SurfaceProperties_s(shape, properties, 1e-9)
        assert_near("Open CASCADE's surface", [properties.Mass()], [ours["surface"]], 1e-3 * ours["surface"])
    box = Bnd_Box()
    BRepBndLib.AddOptimal_s(shape, box, False, False)
    low, high = ours["solid_bounds"]
    assert_near("Open CASCADE's box", [*box.CornerMin().Coord(), *box.CornerMax().Coord()], low + high, 0.05)


def check_mesh(path: Path, ours: Any) -> None:
    mesh = trimesh.load_mesh(path)
    assert mesh.is_watertight and mesh.is_winding_consistent, f"the {path.suffix} mesh is open"
    assert_near("the mesh's volume", [mesh.volume], [ours["volume"]], CHORD * ours["surface"])
    assert_near("the mesh's surface", [mesh.area], [ours["surface"]], 0.005 * ours["surface"])
    assert_near("the mesh's box", mesh.bounds.flatten(), sum(ours["solid_bounds"], []), 1.001 * CHORD)
    assert_near("the mesh's centre", mesh.center_mass, ours["centre_of_mass"], 0.05)


def check(make: Callable[[Random], parts.Shape], seed: int, folder: Path) -> None:
    part, source = make(Random(seed)), folder / "part.sketch"
    source.write_text(f"{part.text};\n")
    ours = json.loads(subprocess.run([SKETCH, "info", "--json", source], capture_output=True, text=True).stdout)
    try:
        for fault in (fault for fault in ours["diagnostics"] if fault["severity"] == "error"):
            reason = next((reason for reason in REFUSALS if reason in fault["message"]), None)
            assert reason, fault["message"]
            verdicts[reason] += 1
            return
        verdicts["built"] += 1
        assert_near("Manifold's volume", [part.mesh.volume()], [ours["volume"]], 5e-4 * ours["surface"])
        run(SKETCH, "build", source, *(f"--output={folder}/part.{ending}" for ending in ("step", "stl", "3mf")))
        run(SKETCH, "check", folder / "part.step")
        check_mesh(folder / "part.stl", ours)
        check_mesh(folder / "part.3mf", ours)
        check_step(folder / "part.step", ours)
    except AssertionError as fault:
        raise AssertionError(f"{fault}\n    {part.text};") from fault


def horn(folder: Path) -> None:
    """A notched face that leaves a point of the axis and comes back to it."""
    source = folder / "part.sketch"
    source.write_text("""
        let arch = [bezier([(5, 4), (10, 6), (15, 4)]), line((15, 4), (5, 4))];
        let rest = revolve(rectangle((0, 1), (3, 2)), about: x_axis) + revolve(arch, about: x_axis, by: 90deg);
        rotate(rest, about: x_axis, by: 270deg);
        revolve(ellipse(centre: (0, 3), radii: (5, 3)), about: x_axis, by: 270deg);
    """)
    run(SKETCH, "build", source, "-o", folder / "part.step")
    check_step(folder / "part.step", report(source))


def most_are_built() -> None:
    print(dict(verdicts))
    assert verdicts["built"] > 0.4 * verdicts.total()


def checks(folder: Path, count: str = "60", first: str = "0") -> Iterator[Check]:
    for make in (parts.stack, parts.turned):
        for seed in range(int(first), int(first) + int(count)):
            yield f"{make.__name__} {seed}", partial(check, make, seed, folder)
    yield "horn", partial(horn, folder)
    yield "most are built", most_are_built


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(run_checks(checks(Path(scratch), *sys.argv[1:])))
