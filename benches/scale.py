"""Time and memory at the usual size and at ten times it, as a Markdown table.

usage: scale.py [LAUNCHER ...]      such as: scale.py mpirun -n 2

It needs a release build, with the feature `mpi` under a launcher.
"""

import json
import random
import sys
import tempfile
from pathlib import Path
from typing import Any

from command import median, print_headings, print_row, solve


def slab(along: int, across: int) -> dict[str, Any]:
    """Columns stand up to half a metre off their grid, so that no two cells are alike."""
    shift, span = random.Random(1).random, 7
    width, depth = (span * (count - 1) + 4 for count in (along, across))
    places = [
        [span * i + 1.5 + shift(), span * j + 1.5 + shift()]
        for i in range(along)
        for j in range(across)
    ]
    storeys = {"radius": 0.25, "material": "concrete", "below": 3, "above": 3}
    watched = [[x + offset, y] for x, y in places[across::7] for offset in (-3.5, 0.25)]
    return {
        "physics": "kirchhoff",
        "mesh": {"outline": [[0, 0], [width, 0], [width, depth], [0, depth]]},
        "materials": {"concrete": {"E": 30e9, "nu": 0.2}},
        "sections": [{"material": "concrete", "thickness": 0.25}],
        "columns": [{"name": str(at), "at": at, **storeys} for at in places],
        "loads": [{"type": "pressure", "value": 10e3}],
        "probes": [{"name": str(at), "at": at} for at in watched],
    }


def composite(count: int, dimension: int) -> dict[str, Any]:
    """Glass fibres in epoxy to 1e-3, or carbide spheres in aluminium to 1e-2."""
    physics, phases, fraction, tolerance = {
        2: ("plane-strain", [(3.5e9, 0.35), (72e9, 0.22)], 0.4, 1e-3),
        3: ("solid", [(74e9, 0.33), (410e9, 0.19)], 0.2, 1e-2),
    }[dimension]
    matrix, inclusion = ({"E": young, "nu": nu} for young, nu in phases)
    return {
        "physics": physics,
        "analysis": {"type": "homogenize"},
        "solver": {"tolerance": tolerance},
        "mesh": {"box": [1] * dimension, "periodic": True},
        "materials": {"matrix": matrix, "inclusion": inclusion},
        "sections": [{"material": "matrix"}],
        "inclusions": [{"material": "inclusion", "fraction": fraction, "count": count}],
    }


def plate(cells: int, folder: Path) -> dict[str, Any]:
    """A clamped square at order 4, whose inner nodes are moved so that no cells are alike."""
    shift, row = random.Random(1).uniform, cells + 1

    def place(index: int) -> float:
        return (index + (shift(-0.3, 0.3) if index % cells else 0)) / cells

    points = [[place(i), place(j)] for j in range(row) for i in range(row)]
    firsts = [j * row + i for j in range(cells) for i in range(cells)]
    quads = [[own, own + 1, own + row + 1, own + row] for own in firsts]
    mesh = folder / f"plate-{cells}.json"
    mesh.write_text(json.dumps({"points": points, "cells": [["quad", quads]]}))
    return {
        "physics": "kirchhoff",
        "solver": {"order": 4},
        "mesh": {"file": mesh.name},
        "materials": {"plate": {"E": 1.092e7, "nu": 0.3}},
        "sections": [{"material": "plate", "thickness": 0.01}],
        "supports": [{"on": "boundary", "type": "clamped"}],
        "loads": [{"type": "pressure", "value": 1}],
    }


def main(launcher: list[str]) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # A child's peak starts at this process's size, so the large mesh is made last.
        models = {
            "slab on 50 columns": lambda: slab(10, 5),
            "slab on 500 columns": lambda: slab(25, 20),
            "100 fibres": lambda: composite(100, 2),
            "1,000 fibres": lambda: composite(1000, 2),
            "27 spheres": lambda: composite(27, 3),
            "270 spheres": lambda: composite(270, 3),
            "plate of 106 × 106 cells": lambda: plate(106, folder),
            "plate of 335 × 335 cells": lambda: plate(335, folder),
        }
        print_headings("model", "unknowns", "seconds", "MB")
        for title, model in models.items():
            (folder / "model.json").write_text(json.dumps(model()))
            run = median([solve(folder / "model.json", [], launcher) for _ in range(3)])
            cost = f"{run.seconds:.2f}", f"{run.megabytes:,.0f}"
            print_row(title, f"{run.summary['unknowns']:,}", *cost)


if __name__ == "__main__":
    main(sys.argv[1:])
