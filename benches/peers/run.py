"""Solve one race's model with NGSolve, and print the outcome as JSON.

usage: run.py slab|fibres|particles RUNG

The time covers meshing, assembly, solution and evaluation, but not Python's start.
"""

import json
import sys
import time
from collections.abc import Callable
from typing import Any

import composites
import slab

# From coarse to fine. The second of each is the cheapest known to reach its race's accuracy.
LADDERS: dict[str, tuple[Callable[[Any], tuple[int, Any]], list[Any]]] = {
    "slab": (
        slab.slab,
        [
            slab.Tuning(5, 5, 0, (0.64, 2.48), ()),
            slab.Tuning(6, 6, 0.25, (0.6, 2.4), (0.5,)),
            slab.Tuning(8, 6, 0.25, (0.6, 2.4), (0.1, 0.5)),
        ],
    ),
    "fibres": (
        composites.fibres,
        [
            composites.Tuning(4, 3, 0.037, 0.3, 1),
            composites.Tuning(5, 5, 0.03, 1.5, 2),
            composites.Tuning(7, 7, 0.03, 3.0, 2),
        ],
    ),
    "particles": (
        composites.particles,
        [
            composites.Tuning(2, 2, 0.3, 1.0, 0),
            composites.Tuning(3, 2, 0.3, 1.45, 2),
            composites.Tuning(4, 4, 0.3, 1.45, 2),
        ],
    ),
}


def main(race: str, rung: str) -> None:
    solve, tunings = LADDERS[race]
    start = time.perf_counter()
    unknowns, values = solve(tunings[int(rung)])
    seconds = time.perf_counter() - start
    values = values if race == "slab" else values.tolist()
    print(json.dumps({"seconds": seconds, "unknowns": unknowns, "values": values}))


if __name__ == "__main__":
    main(*sys.argv[1:])
