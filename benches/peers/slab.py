"""The slab of `models/slab.toml` with NGSolve.

Hybridised Hellan-Herrmann-Johnson elements leave a definite system for the sparse
Cholesky solver. Their vertices are placed by hand, which needs far fewer than a mesher.
"""

from dataclasses import dataclass
from typing import Any

import ngsolve as ng
import numpy as np
from netgen import geom2d
from scipy.spatial import Delaunay, KDTree

POISSON, PRESSURE, RADIUS = 0.2, 10e3, 0.25
RIGIDITY = 30e9 * 0.25**3 / (12 * (1 - POISSON**2))
SIZE, BAY = np.array([33.0, 21.0]), np.array([7.5, 6.0])
HOLE, HALF_HOLE = np.array([20.0, 10.5]), np.array([1.5, 1.0])
COLUMNS = {
    f"{letter}{row + 1}": 1.5 + BAY * (line, row)
    for line, letter in enumerate("ABCDE")
    for row in range(4)
}
BAYS = {"corner bay": (5.25, 4.5), "inner bay": (12.75, 10.5)}
ELSEWHERE = {"far bay": (27.75, 16.5), "opening": (20, 9.5)}


@dataclass(frozen=True)
class Tuning:
    """The order, and the circles of vertices around the columns and the opening's corners."""

    order: int
    sectors: int
    turn: float
    around_columns: tuple[float, ...]
    around_corners: tuple[float, ...]


def circles(centres: Any, radius: float, count: int, turn: float) -> Any:
    """Clockwise points around each centre, turned by a share of their spacing."""
    arms = radius * np.exp(-2j * np.pi * (np.arange(count) + turn) / count)
    return np.reshape(centres, (-1, 1, 2)) + np.column_stack([arms.real, arms.imag])


def is_in_hole(points: Any, margin: float = 0.0) -> Any:
    return np.all(np.abs(points - HOLE) < HALF_HOLE + margin, axis=1)


def free_vertices(tuning: Tuning, centres: Any) -> Any:
    """Corners, circles, then a lattice; each only where the earlier ones leave room."""
    square = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
    corners = HOLE + HALF_HOLE * (2 * square - 1)
    batches = [(square * SIZE, 0.0), (corners, 0.0)]
    batches += [(circles(corners, own, 4, 0), 0.0) for own in tuning.around_corners]
    for index, radius in enumerate(tuning.around_columns):
        turn = tuning.turn + (index + 1) / 2
        batches.append((circles(centres, radius, tuning.sectors, turn), 0.3 * radius))
    lattice = np.stack(np.meshgrid(range(-1, 14), range(-1, 8)), axis=-1)
    batches.append((1.5 + lattice * BAY / (3, 2), 1.0))
    taken = centres
    for batch, room in batches:
        points = batch.reshape(-1, 2)
        points = np.select([points < room, points > SIZE - room], [0, SIZE], points)
        points = points[KDTree(taken).query(points)[0] > room]
        points = points[~is_in_hole(points, room - 1e-9)]
        taken = np.concatenate([taken, np.unique(points, axis=0)])
    return taken[len(centres) :]


def triangulate(tuning: Tuning) -> Any:
    """Netgen only curves the columns' faces."""
    faces, count = geom2d.SplineGeometry(), tuning.sectors
    for name, centre in COLUMNS.items():
        ends = circles(centre, RADIUS, count, tuning.turn)[0]
        reach = RADIUS / np.cos(np.pi / count)
        tips = circles(centre, reach, count, tuning.turn - 0.5)[0]
        ends, tips = ([faces.AppendPoint(*at) for at in own] for own in (ends, tips))
        for arc in zip(ends[-1:] + ends, tips, ends):
            faces.Append(["spline3", *arc], bc=name, leftdomain=0, rightdomain=0)
    mesh = faces.GenerateMesh(curvaturesafety=0.1, segmentsperedge=0.1)
    centres = np.array(list(COLUMNS.values()))
    mesh.AddPoints(np.insert(free_vertices(tuning, centres), 2, 0.0, axis=1))
    vertices = mesh.Coordinates()
    cells = Delaunay(vertices).simplices
    middles = vertices[cells].mean(axis=1)
    is_void = is_in_hole(middles) | (KDTree(centres).query(middles)[0] < RADIUS)
    region = mesh.AddRegion("slab", dim=2)
    mesh.AddElements(dim=2, index=region, data=cells[~is_void], base=0)
    return ng.Mesh(mesh).Curve(tuning.order)


def at_face(mesh: Any, moments: Any, direction: float) -> float:
    """The radial moment on column B2. Its first harmonics converge sooner than a point."""
    (x, y), normal = COLUMNS["B2"], ng.specialcf.normal(2)
    angle = ng.atan2(ng.y - y, ng.x - x) - direction
    window = (0.5 + sum(ng.cos(n * angle) for n in (1, 2, 3, 4))) / (np.pi * RADIUS)
    radial = ng.BoundaryFromVolumeCF(moments) * normal * normal
    face = mesh.Boundaries("B2")
    return float(ng.Integrate(window * radial, mesh, definedon=face, order=20))


def solve(mesh: Any, order: int) -> tuple[int, dict[str, float]]:
    held = "|".join(COLUMNS)
    space = ng.FESpace(
        [
            ng.HDivDiv(mesh, order=order - 1, discontinuous=True),
            ng.H1(mesh, order=order, dirichlet=held),
            ng.NormalFacetFESpace(mesh, order=order - 1, dirichlet=held),
        ]
    )
    trial, test = space.TnT()
    normal, tangent = ng.specialcf.normal(2), ng.specialcf.tangential(2)
    traces = POISSON / (1 + POISSON) * ng.Trace(trial[0]) * ng.Trace(test[0])
    within = (traces - ng.InnerProduct(trial[0], test[0])) / (1 - POISSON)
    on_sides = ng.CF(0)
    for (moment, _, _), (_, deflection, slope) in ((trial, test), (test, trial)):
        within += ng.div(moment) * ng.grad(deflection)
        turn = (ng.grad(deflection) * tangent) * tangent + (slope * normal) * normal
        on_sides -= (moment * normal) * turn
    work = within.Compile() * ng.dx + on_sides.Compile() * ng.dx(element_boundary=True)
    form = ng.BilinearForm(work, condense=True, symmetric=True).Assemble()
    forces = ng.LinearForm(PRESSURE * test[1] * ng.dx).Assemble().vec
    forces.data += form.harmonic_extension_trans * forces

    free, state = space.FreeDofs(coupling=True), ng.GridFunction(space)
    state.vec.data = form.mat.Inverse(free, inverse="sparsecholesky") * forces
    excess = (form.mat * state.vec - forces).Evaluate()[space.Range(1)]
    state.vec.data += form.harmonic_extension * state.vec
    state.vec.data += form.inner_solve * forces

    moments, deflections, _ = state.components
    values = {
        "probes/east face/mx": at_face(mesh, moments, 0),
        "probes/north face/my": at_face(mesh, moments, np.pi / 2),
    }
    for name, at in (BAYS | ELSEWHERE).items():
        values[f"probes/{name}/w"] = deflections(mesh(*at)) / RIGIDITY
    for name, at in BAYS.items():
        mx, _, _, my = moments(mesh(*at))
        values |= {f"probes/{name}/mx": mx, f"probes/{name}/my": my}
    for name in ("A1", "B2", "C2"):
        sides = mesh.Boundaries(name).Elements()
        vertices = {vertex.nr for side in sides for vertex in side.vertices}
        carried = sum(excess[own] for own in vertices)
        values[f"reactions/{name}/fz"] = carried - PRESSURE * np.pi * RADIUS**2
    return free.NumSet(), values


def slab(tuning: Tuning) -> tuple[int, dict[str, float]]:
    with ng.TaskManager():
        return solve(triangulate(tuning), tuning.order)
