"""Meshes the bicubic patches of a .bpt file with Open CASCADE, on all threads.

Usage: opencascade.py FILE TOLERANCE. For each of its two triangulators it prints a name, the median milliseconds and
the number of triangles. Only the distance limits the mesh: the angular limit is wide open.
"""

import math
import statistics
import sys
import time
from pathlib import Path

from OCP.BRep import BRep_Builder, BRep_Tool
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.collections import Array2_gp_Pnt
from OCP.Geom import Geom_BezierSurface
from OCP.gp import gp_Pnt
from OCP.IMeshTools import IMeshTools_MeshAlgoType, IMeshTools_Parameters
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS_Compound, TopoDS_Face

TRIANGULATORS = {
    "watson": IMeshTools_MeshAlgoType.IMeshTools_MeshAlgoType_Watson,
    "delabella": IMeshTools_MeshAlgoType.IMeshTools_MeshAlgoType_Delabella,
}


def face(numbers: list[float]) -> TopoDS_Face:
    poles = Array2_gp_Pnt(1, 4, 1, 4)
    for k in range(16):
        poles.SetValue(1 + k // 4, 1 + k % 4, gp_Pnt(*numbers[3 * k:3 * k + 3]))
    return BRepBuilderAPI_MakeFace(Geom_BezierSurface(poles), 1e-7).Face()


def mesh(numbers: list[float], parameters: IMeshTools_Parameters) -> tuple[float, int]:
    """Returns the milliseconds and the triangles. The faces are new, because a face keeps its mesh."""
    faces = [face(numbers[first:first + 48]) for first in range(3, len(numbers), 50)]
    shape, builder = TopoDS_Compound(), BRep_Builder()
    builder.MakeCompound(shape)
    for each in faces:
        builder.Add(shape, each)
    start = time.perf_counter()
    BRepMesh_IncrementalMesh(shape, parameters)
    elapsed = time.perf_counter() - start
    return 1e3 * elapsed, sum(BRep_Tool.Triangulation_s(each, TopLoc_Location()).NbTriangles() for each in faces)


def main() -> None:
    numbers = [float(word) for word in Path(sys.argv[1]).read_text().split()]
    for name, triangulator in TRIANGULATORS.items():
        parameters = IMeshTools_Parameters()
        parameters.Deflection = parameters.DeflectionInterior = float(sys.argv[2])
        parameters.Angle = parameters.AngleInterior = math.pi
        parameters.InParallel, parameters.MeshAlgo = True, triangulator
        runs = [mesh(numbers, parameters) for _ in range(3)]
        print(f"opencascade-{name}", statistics.median(elapsed for elapsed, _ in runs), runs[0][1])


if __name__ == "__main__":
    main()
