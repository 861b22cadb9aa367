"""Reads, writes and measures shapes with Open CASCADE."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from OCP.BRepAdaptor import BRepAdaptor_Curve, BRepAdaptor_Surface
from OCP.BRepAlgoAPI import BRepAlgoAPI_Section
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepGProp import BRepGProp
from OCP.GCPnts import GCPnts_AbscissaPoint
from OCP.GeomAbs import GeomAbs_SurfaceOfExtrusion
from OCP.gp import gp_Dir, gp_Pln, gp_Pnt
from OCP.GProp import GProp_GProps
from OCP.IFSelect import IFSelect_RetDone
from OCP.Interface import Interface_Static
from OCP.Message import Message, Message_Gravity
from OCP.STEPControl import STEPControl_AsIs, STEPControl_Reader, STEPControl_Writer
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FACE, TopAbs_SOLID
from OCP.TopExp import TopExp_Explorer
from OCP.TopoDS import TopoDS


def read(path: Path) -> Any:
    reader = STEPControl_Reader()
    assert reader.ReadFile(str(path)) == IFSelect_RetDone, "Open CASCADE cannot read the file"
    assert reader.TransferRoots() > 0, "Open CASCADE finds no shape"
    return reader.OneShape()


def write(shape: Any, path: Path, unit: str) -> None:
    writer = STEPControl_Writer()
    Interface_Static.SetCVal_s("write.step.unit", unit)
    writer.Transfer(shape, STEPControl_AsIs)
    writer.Write(str(path))


def print_only_failures() -> None:
    for printer in Message.DefaultMessenger_s().Printers():
        printer.SetTraceLevel(Message_Gravity.Message_Fail)


def parts(shape: Any, kind: Any) -> Iterator[Any]:
    explorer = TopExp_Explorer(shape, kind)
    while explorer.More():
        yield explorer.Current()
        explorer.Next()


def length(shape: Any) -> float:
    curves = (BRepAdaptor_Curve(TopoDS.Edge(edge)) for edge in parts(shape, TopAbs_EDGE))
    return float(sum(GCPnts_AbscissaPoint.Length_s(curve, 1e-10) for curve in curves))


def has_extruded_curves(shape: Any) -> bool:
    return any(
        BRepAdaptor_Surface(TopoDS.Face(face)).GetType() == GeomAbs_SurfaceOfExtrusion
        for face in parts(shape, TopAbs_FACE)
    )


def volume(shape: Any) -> float:
    assert any(True for _ in parts(shape, TopAbs_SOLID)), "Open CASCADE finds no solid"
    assert BRepCheck_Analyzer(shape).IsValid(), "Open CASCADE finds the solid invalid"
    properties = GProp_GProps()
    # The plain rule overlooks the knots of an extruded spline. The other takes minutes on a face through the centre.
    if has_extruded_curves(shape):
        BRepGProp.VolumePropertiesGK_s(shape, properties, 1e-9, True, True)
    else:
        BRepGProp.VolumeProperties_s(shape, properties, 1e-9)
    return float(properties.Mass())


def section_length(shape: Any, normal: tuple[float, float, float]) -> float:
    """Of the cut by a plane through the origin."""
    return length(BRepAlgoAPI_Section(shape, gp_Pln(gp_Pnt(0, 0, 0), gp_Dir(*normal))).Shape())
