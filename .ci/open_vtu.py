"""Open the command's .vtu files with VTK and with meshio, and check what they hold.

usage: open_vtu.py PATH_TO_TREFFTZ      (built with the feature `mpi`)
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import meshio
import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonDataModel import vtkPlane
from vtkmodules.vtkFiltersCore import vtkCutter
from vtkmodules.vtkFiltersGeneral import vtkWarpVector
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import (
    vtkXMLPUnstructuredGridReader,
    vtkXMLUnstructuredGridReader,
)

PROJECT = Path(__file__).resolve().parent.parent

MPIRUN = """mpirun -n 2 --allow-run-as-root --host localhost:2 --bind-to none --mca plm isolated
    --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo"""

CLAMPED_DISC = {
    "physics": "kirchhoff",
    "mesh": {"file": str(PROJECT / "meshes/disc.msh")},
    "materials": {"plate": {"E": 10.92, "nu": 0.3}},
    "sections": [{"material": "plate", "thickness": 1}],
    "supports": [{"on": "rim", "type": "clamped"}],
    "loads": [{"type": "pressure", "value": 1}],
    "solver": {"order": 5},
}

POLYGONS = {
    "points": [[0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2], [2, 2]],
    "cells": [["polygon", [[0, 1, 2, 3, 4, 5]]], ["quad", [[3, 2, 6, 4]]]],
    "cell_sets": {'Süd <"A" & B>': [[0], []]},
}

COMPOSITE = {
    "physics": "solid",
    "mesh": {"box": [2, 1, 1]},
    "materials": {"soft": {"E": 1, "nu": 0.3}, "hard": {"E": 5, "nu": 0.2}},
    "sections": [{"material": "soft"}],
    "inclusions": [
        {"at": [0.5, 0.5, 0.5], "radius": 0.3, "material": "void"},
        {"at": [1.5, 0.5, 0.5], "semi_axes": [0.4, 0.3, 0.2], "material": "hard"},
    ],
    "supports": [{"on": "left", "type": "clamped"}],
    "loads": [{"type": "pressure", "on": "right", "value": 1}],
    "solver": {"order": 2},
}


def open_in_both(binary: str, command: str, source: Path, folder: Path) -> Any:
    """Run the command, and return VTK's grid once meshio has read the same numbers."""
    path = folder / "out.vtu"
    subprocess.run(
        [binary, command, source, "-o", path], check=True, stdout=subprocess.DEVNULL
    )
    assert b"vtkZLibDataCompressor" in path.read_bytes()[:400]
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    grid, mesh = reader.GetOutput(), meshio.read(path)
    assert grid.GetNumberOfCells() == sum(len(block) for block in mesh.cells) > 0
    assert np.array_equal(vtk_to_numpy(grid.GetPoints().GetData()), mesh.points)
    for name, values in mesh.point_data.items():
        in_vtk = vtk_to_numpy(grid.GetPointData().GetArray(name))
        assert np.array_equal(in_vtk.ravel(), values.ravel())
        assert np.isfinite(values).all()
    for name, blocks in mesh.cell_data.items():
        in_vtk = vtk_to_numpy(grid.GetCellData().GetArray(name))
        assert np.array_equal(in_vtk, np.concatenate(blocks).ravel())
    assert "element" in mesh.cell_data
    return grid


def open_pieces(binary: str, source: Path, folder: Path) -> Any:
    """Solve on two ranks of this machine, and return what VTK makes of their pieces."""
    path = folder / "two & two.pvtu"
    subprocess.run(
        [*MPIRUN.split(), binary, "solve", source, "-o", path],
        check=True,
        stdout=subprocess.DEVNULL,
    )
    reader = vtkXMLPUnstructuredGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    assert reader.GetNumberOfPieces() == 2
    return reader.GetOutput()


def check_disc(grid: Any) -> None:
    """The clamped unit disc has w = (1 - r²)² / 64, and warps into that shape."""
    warp = vtkWarpVector()
    warp.SetInputData(grid)
    warp.Update()
    x, y, z = vtk_to_numpy(warp.GetOutput().GetPoints().GetData()).T
    assert np.abs(z - (1 - x * x - y * y) ** 2 / 64).max() < 1e-6
    moment = vtk_to_numpy(grid.GetPointData().GetArray("mx"))
    assert np.abs(moment - (1.3 - 3.3 * x * x - 1.9 * y * y) / 16).max() < 1e-3


def measure(grid: Any, kind: str, part: int) -> float:
    """The Area or Volume of the cells of one part."""
    sizes = vtkCellSizeFilter()
    sizes.SetInputData(grid)
    sizes.Update()
    data = sizes.GetOutput().GetCellData()
    chosen = vtk_to_numpy(data.GetArray("part")) == part
    return float(vtk_to_numpy(data.GetArray(kind))[chosen].sum())


def check_composite(grid: Any) -> None:
    """The solid, and a slice through its inclusions, have the sizes of their parts."""
    void, hard = 4 / 3 * np.pi * 0.3**3, 4 / 3 * np.pi * 0.4 * 0.3 * 0.2
    assert np.isclose(measure(grid, "Volume", 0), 2 - void - hard, rtol=1e-2)
    assert np.isclose(measure(grid, "Volume", 1), hard, rtol=3e-2)
    assert measure(grid, "Area", 2) > 4 * np.pi * 0.3**2
    plane, cutter = vtkPlane(), vtkCutter()
    plane.SetOrigin(0, 0, 0.501)
    cutter.SetCutFunction(plane)
    cutter.SetInputData(grid)
    cutter.Update()
    assert np.isclose(measure(cutter.GetOutput(), "Area", 1), np.pi * 0.12, rtol=3e-2)


def main(binary: str) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "disc.json").write_text(json.dumps(CLAMPED_DISC))
        (folder / "polygons.json").write_text(json.dumps(POLYGONS))
        check_disc(open_in_both(binary, "solve", folder / "disc.json", folder))
        (folder / "solid.json").write_text(json.dumps(COMPOSITE))
        check_composite(open_in_both(binary, "solve", folder / "solid.json", folder))
        check_disc(open_pieces(binary, folder / "disc.json", folder))
        check_composite(open_pieces(binary, folder / "solid.json", folder))
        slab = open_in_both(binary, "solve", PROJECT / "examples/slab.toml", folder)
        assert slab.GetPointData().HasArray("uls.mx")
        for example in [
            "cracked-plate",
            "box-girder",
            "thermal-bridge",
            "pipe",
            "surface-crack",
        ]:
            model = PROJECT / f"examples/{example}.toml"
            assert open_in_both(binary, "solve", model, folder).GetNumberOfPoints() > 0
        for example in ["fibre-composite", "porous-pzt"]:
            model = PROJECT / f"examples/{example}.toml"
            cell = open_in_both(binary, "solve", model, folder)
            assert cell.GetCellData().HasArray("phase")
        polygons = open_in_both(binary, "mesh", folder / "polygons.json", folder)
        assert polygons.GetCellData().HasArray('Süd <"A" & B>')
        for mesh in [
            "meshes/disc.msh",
            "tests/data/sector.msh",
            "examples/ellipsoids.toml",
        ]:
            open_in_both(binary, "mesh", PROJECT / mesh, folder)
    print("VTK and meshio read every file alike")


if __name__ == "__main__":
    main(sys.argv[1])
