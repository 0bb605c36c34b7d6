"""Effective stiffnesses of the fibres and the particles with NGSolve.

The fluctuation is periodic, and its load lies on the interfaces alone. So the
interior unknowns are condensed and never recovered.
"""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import ngsolve as ng
import numpy as np
from netgen import geom2d, occ

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


@dataclass(frozen=True)
class Tuning:
    """The orders of the field and the geometry, and the mesher's controls."""

    order: int
    curve: int
    size: float
    curvature_safety: float
    smoothing: int


def table(name: str) -> Any:
    return np.loadtxt(EXAMPLES / f"{name}.csv", delimiter=",", skiprows=1)


class Composite:
    """A periodic mesh with the regions `matrix` and `inclusion`, and its equations."""

    def __init__(self, mesh: Any, order: int, phases: list[tuple[float, float]]):
        self.mesh, self.order, size = mesh, order, mesh.dim
        shear = [young / (2 + 2 * nu) for young, nu in phases]
        lame = [2 * mu * nu / (1 - 2 * nu) for mu, (_, nu) in zip(shear, phases)]
        eye = np.eye(size)
        shears = [(0, 1)] if size == 2 else [(1, 2), (0, 2), (0, 1)]
        pairs = [(i, i) for i in range(size)] + shears
        units = np.array([np.outer(eye[i], eye[j]) for i, j in pairs])
        self.strains = (units + units.transpose(0, 2, 1)) / 2
        swelling = np.trace(self.strains, axis1=1, axis2=2)[:, None, None] * eye
        self.stresses = [
            a * swelling + 2 * b * self.strains for a, b in zip(lame, shear)
        ]

        self.space = ng.Periodic(ng.H1(mesh, order=order, dim=size))
        trial, test = (ng.Grad(own) for own in self.space.TnT())
        a, b = (
            mesh.MaterialCF({"matrix": m, "inclusion": i}) for m, i in (lame, shear)
        )
        stress = a * ng.Trace(trial) * ng.Id(size) + b * (trial + trial.trans)
        self.form = ng.BilinearForm(
            ng.InnerProduct(stress, test).Compile() * ng.dx,
            symmetric=True,
            symmetric_storage=size == 3,
            condense=order > size,
            keep_internal=False,
        )

    def loads(self) -> tuple[Any, Any, Any]:
        """A vector of the space, each unit strain's forces, and Voigt's stiffness."""
        size, rims = self.mesh.dim, self.mesh.Boundaries("interface")
        normal = ng.specialcf.normal(size)
        fraction = abs(ng.Integrate(normal[0] * ng.x, rims, order=2 * self.order + 2))
        work = normal * self.space.TestFunction() * ng.ds(rims, bonus_intorder=2)
        vector = ng.LinearForm(work).Assemble().vec
        contrast = self.stresses[1] - self.stresses[0]
        forces = vector.FV().NumPy().reshape(-1, size) @ contrast
        mean = self.stresses[0] + fraction * contrast
        voigt = np.tensordot(mean, self.strains, axes=([1, 2], [1, 2]))
        return vector, forces.reshape(len(contrast), -1), voigt


def like(vector: Any, values: Any) -> Any:
    new = vector.CreateVector()
    new.FV().NumPy()[:] = values
    return new


def fibres(tuning: Tuning) -> tuple[int, Any]:
    """Curved triangles, and one sparse Cholesky factor for the three strains."""
    square = geom2d.SplineGeometry()
    corners = [square.AppendPoint(x, y) for y in (0, 1) for x in (0, 1)]
    for first, copy in (((0, 1), (2, 3)), ((1, 3), (0, 2))):
        original = square.Append(["line", *(corners[own] for own in first)])
        line = ["line", *(corners[own] for own in copy)]
        square.Append(line, leftdomain=0, rightdomain=1, copy=original)
    for x, y, radius in table("fibres"):
        square.AddCircle((x, y), radius, leftdomain=2, rightdomain=1, bc="interface")
    for number, name in enumerate(["matrix", "inclusion"], start=1):
        square.SetMaterial(number, name)
    cells = square.GenerateMesh(
        maxh=tuning.size,
        curvaturesafety=tuning.curvature_safety,
        optsteps2d=tuning.smoothing,
        grading=0.9,
        parallel_meshing=False,
    )
    mesh = ng.Mesh(cells).Curve(tuning.curve)
    with ng.TaskManager():
        cell = Composite(mesh, tuning.order, [(3.5e9, 0.35), (72e9, 0.22)])
        free = cell.space.FreeDofs(coupling=True)
        free.Clear(cell.space.GetDofNrs(ng.NodeId(ng.VERTEX, 0))[0])
        factor = cell.form.Assemble().mat.Inverse(free, inverse="sparsecholesky")
        vector, forces, voigt = cell.loads()
        shifts = [(factor * like(vector, own)).Evaluate() for own in forces]
    relief = forces @ np.array([own.FV().NumPy() for own in shifts]).T
    return 2 * free.NumSet(), voigt - relief


def particles(tuning: Tuning) -> tuple[int, Any]:
    """Curved tetrahedra, and conjugate gradients with Gauss-Seidel for each strain.

    That is far sooner than a factor here. The energy's error is the square of the
    iteration's, which can so stop early.
    """
    cube = occ.Box((0, 0, 0), (1, 1, 1)).mat("matrix")
    for name, axis in {"x": occ.X, "y": occ.Y, "z": occ.Z}.items():
        low, high = cube.faces.Min(axis), cube.faces.Max(axis)
        low.Identify(high, name, occ.IdentificationType.PERIODIC)
    balls = [occ.Sphere(tuple(row[:3]), row[3]) for row in table("particles")]
    whole = occ.Glue([cube] + [own.mat("inclusion").bc("interface") for own in balls])
    cells = occ.OCCGeometry(whole).GenerateMesh(
        maxh=tuning.size,
        curvaturesafety=tuning.curvature_safety,
        optsteps2d=max(tuning.smoothing, 1),
        optsteps3d=tuning.smoothing,
        grading=0.9,
        parallel_meshing=False,
    )
    mesh = ng.Mesh(cells).Curve(tuning.curve)
    with ng.TaskManager():
        cell = Composite(mesh, tuning.order, [(74e9, 0.33), (410e9, 0.19)])
        sweeps = ng.Preconditioner(cell.form, "local", GS=True)
        matrix = cell.form.Assemble().mat
        vector, forces, voigt = cell.loads()
    accuracy = 4e-2 if tuning.order < 3 else 1e-2

    def respond(force: Any) -> Any:
        shift, answer = vector.CreateVector(), vector.CreateVector()
        solver = ng.CGSolver(matrix, sweeps.mat, printrates=False, tol=accuracy)
        solver.Mult(like(vector, force), shift)
        matrix.Mult(shift, answer)
        return np.array([shift.FV().NumPy(), answer.FV().NumPy()])

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        shifts, answers = np.array(list(pool.map(respond, forces))).swapaxes(0, 1)
    work = forces @ shifts.T
    unknowns = 3 * cell.space.FreeDofs(coupling=True).NumSet()
    return unknowns, voigt - work - work.T + answers @ shifts.T
