"""Writes the files of this folder, and examples/plan.dxf, with VTK, meshio, scikit-fem and ezdxf."""

from pathlib import Path

import ezdxf
import meshio
import numpy as np
import skfem.io.json
import vtk
from vtk.util.numpy_support import numpy_to_vtk

HERE = Path(__file__).parent


def grid(points, cells, **cell_data):
    own, places = vtk.vtkUnstructuredGrid(), vtk.vtkPoints()
    places.SetData(numpy_to_vtk(np.array(points, dtype=np.float32), deep=True))
    own.SetPoints(places)
    for kind, nodes in cells:
        ids = vtk.vtkIdList()
        for node in nodes:
            ids.InsertNextId(node)
        own.InsertNextCell(kind, ids)
    for name, values in cell_data.items():
        array = numpy_to_vtk(np.array(values, dtype=np.int32), deep=True)
        array.SetName(name.replace("_", " "))
        own.GetCellData().AddArray(array)
    return own


def write(writer, data, name, **settings):
    writer.SetInputData(data)
    writer.SetFileName(str(HERE / name))
    for key, value in settings.items():
        getattr(writer, f"Set{key}")(*([] if value is None else [value]))
    assert writer.Write()


def strips():
    """0.2 by 0.1: a pentagon left of x = 0.1, and a pixel and a strip right of it."""
    rows = [(0, 0), (1, 0), (2, 0), (1, 0.5), (2, 0.5), (0, 1), (1, 1), (2, 1)]
    points = [(0.1 * x, 0.1 * y, 0) for x, y in rows]
    cells = [(7, [0, 1, 3, 6, 5]), (8, [1, 2, 3, 4]), (6, [3, 4, 6, 7]), (3, [0, 5])]
    own = grid(points, cells, mat_id=[1, 2, 2, 7])
    vectors = numpy_to_vtk(np.ones((8, 3)), deep=True)
    vectors.SetName("u")
    vectors.SetComponentName(1, "second")
    own.GetPointData().SetVectors(vectors)
    notes = vtk.vtkStringArray()
    notes.SetName("notes")
    for note in ["a b", "", "c" * 70, "d"]:
        notes.InsertNextValue(note)
    own.GetCellData().AddArray(notes)
    legacy, xml = vtk.vtkUnstructuredGridWriter, vtk.vtkXMLUnstructuredGridWriter
    write(legacy(), own, "strip-42.vtk", FileVersion=42)
    write(legacy(), own, "strip-42-binary.vtk", FileVersion=42, FileTypeToBinary=None)
    write(legacy(), own, "strip-51.vtk")
    write(legacy(), own, "strip-51-binary.vtk", FileTypeToBinary=None)
    write(xml(), own, "strip-ascii.vtu", DataModeToAscii=None)
    write(
        xml(), own, "strip-plain.vtu", DataModeToBinary=None, CompressorTypeToNone=None
    )
    write(xml(), own, "strip-lz4.vtu", CompressorTypeToLZ4=None)
    write(
        xml(), own, "strip-lzma.vtu", DataModeToBinary=None, CompressorTypeToLZMA=None
    )
    raw = {"ByteOrderToBigEndian": None, "HeaderTypeToUInt64": None, "BlockSize": 32}
    write(xml(), own, "strip-raw.vtu", EncodeAppendedData=False, **raw)


def blocks():
    """2 by 1 by 1: a voxel left of x = 1, and a polyhedron and a prism right of it."""
    flat = [(0, 0), (1, 0), (0, 1), (1, 1), (2, 0), (2, 0.5), (1.5, 1), (2, 1)]
    points = [(x, y, z) for z in (0, 1) for x, y in flat]
    ring = [1, 4, 5, 6, 3]
    walls = [[a, b, b + 8, a + 8] for a, b in zip(ring, ring[1:] + ring[:1])]
    faces = [ring, [node + 8 for node in ring], *walls]
    stream = [len(faces), *(number for face in faces for number in [len(face), *face])]
    cells = [
        (11, [0, 1, 2, 3, 8, 9, 10, 11]),
        (42, stream),
        (13, [5, 7, 6, 13, 15, 14]),
    ]
    own = grid(points, cells, mat_id=[1, 2, 2])
    write(vtk.vtkUnstructuredGridWriter(), own, "block.vtk")
    write(vtk.vtkXMLUnstructuredGridWriter(), own, "block.vtu", DataModeToAscii=None)
    prism = [[5, 7, 6], [13, 15, 14], [5, 7, 15, 13], [7, 6, 14, 15], [6, 5, 13, 14]]
    cube = [
        [0, 1, 3, 2],
        [8, 9, 11, 10],
        [0, 1, 9, 8],
        [1, 3, 11, 9],
        [3, 2, 10, 11],
        [2, 0, 8, 10],
    ]
    solids = [
        ("polyhedron8", [cube]),
        ("polyhedron10", [faces]),
        ("polyhedron6", [prism]),
    ]
    data = {"mat id": [[1], [2], [2]]}
    meshio.Mesh(np.array(points, float), solids, cell_data=data).write(
        HERE / "block-meshio.vtu"
    )

    sides = {"left": lambda x: x[0] == 0, "right": lambda x: x[0] == 2}
    halves = {"mat id 1": lambda x: x[0] < 1, "mat id 2": lambda x: x[0] > 1}
    axes = np.array([0.0, 1, 2]), np.array([0.0, 1]), np.array([0.0, 1])
    for name, kind in [("hex", skfem.MeshHex), ("tet", skfem.MeshTet)]:
        mesh = kind.init_tensor(*axes).with_boundaries(sides).with_subdomains(halves)
        skfem.io.json.to_file(mesh, str(HERE / f"block-{name}.json"))


def floor(version, walls="WALLS", encoding="cp1252"):
    """In millimetres. The columns are blocks, one of them mirrored, and the stairs are mirrored too."""
    drawing = ezdxf.new(version)
    drawing.units, drawing.encoding = ezdxf.units.MM, encoding
    space = drawing.modelspace()

    def on(layer, **more):
        return {"dxfattribs": {"layer": layer, **more}}

    def polyline(layout, points, close=True, **style):
        add = layout.add_polyline2d if version == "R12" else layout.add_lwpolyline
        add(points, format="xyb", close=close, **style)

    polyline(
        space,
        [(18000, 9000), (18000, 0), (0, 0), (0, 12000)],
        close=False,
        **on("SLAB"),
    )
    space.add_line((0, 12000), (15000, 12000), **on("SLAB"))
    space.add_arc((15000, 9000), 3000, 0, 90, **on("SLAB"))
    mirrored = {"extrusion": (0, 0, -1)}
    stairs = [(-2000, 7000, 0), (-5000, 7000, -1), (-5000, 10000, 0), (-2000, 10000, 0)]
    polyline(space, stairs, **on("OPENINGS", **mirrored))
    space.add_circle((15000, 3000), 400, **on("OPENINGS"))
    space.add_line((0, 0), (0, 12000), **on(walls))
    core = [(5000, 7000), (2000, 7000), (2000, 10000), (5000, 10000)]
    polyline(space, core, close=False, **on(walls))
    polyline(
        drawing.blocks.new("RECTANGLE"),
        [(-250, -150), (250, -150), (250, 150), (-250, 150)],
    )
    drawing.blocks.new("ROUND", base_point=(100, 100)).add_circle((100, 100), 100)
    row = space.add_blockref("RECTANGLE", (6000, 500), **on("COLUMNS"))
    row.grid(size=(1, 3), spacing=(0, 5500))
    for mark, at in [("B2", (11500, 6000)), ("B3", (17000, 6000))]:
        column = space.add_blockref("ROUND", at, **on("COLUMNS", xscale=2, yscale=2))
        column.add_attrib("MARK", mark, at)
    space.add_blockref(
        "RECTANGLE", (-11500, 11000), **on("COLUMNS", rotation=30, **mirrored)
    )
    space.add_line((-1000, 6000), (19000, 6000), **on("GRID"))
    space.add_text("Level 2", **on("TITLE"))
    return drawing


strips()
blocks()
floor("R12").saveas(HERE / "../../../examples/plan.dxf")
floor("R12", "СТЕНЫ", "cp1251").saveas(HERE / "plan-r12-binary.dxf", fmt="bin")
floor("R2000", "СТЕНЫ", "cp1251").saveas(HERE / "plan-2000.dxf")
floor("R2018", "СТЕНЫ").saveas(HERE / "plan-2018-binary.dxf", fmt="bin")
