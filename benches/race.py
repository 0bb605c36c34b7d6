"""Race the command against NGSolve at equal true accuracy, and print Markdown tables.

usage: race.py [slab] [fibres] [particles]

It needs a release build, and the packages of requirements.txt.
"""

import json
import statistics
import subprocess
import sys
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from command import PROJECT, Run, median, print_headings, print_row, solve

MODELS = PROJECT / "benches/models"
REFERENCES = tomllib.loads((MODELS / "references.toml").read_text())
ROUNDS = 15


@dataclass(frozen=True)
class Race:
    """A model, the true error to reach, and our tolerances from loose to tight."""

    name: str
    model: Path
    accuracy: float
    tolerances: tuple[float, ...]

    def error(self, values: Any) -> float:
        """A slab's values each over itself, and a stiffness over its largest entry."""
        if self.name == "slab":
            known = REFERENCES["slab"].items()
            return float(max(abs(values[key] / own - 1) for key, own in known))
        stiffness = np.array(REFERENCES["stiffness"][self.name])
        return float(np.abs(values - stiffness).max() / stiffness.max())

    def ours(self, tolerance: float, *options: str) -> Run:
        return solve(self.model, ["--set", f"solver.tolerance={tolerance}", *options])

    def error_of(self, run: Run) -> float:
        if self.name != "slab":
            return self.error(run.summary["effective"]["stiffness"])
        case, keys = run.summary["cases"]["default"], REFERENCES["slab"]
        paths = {key: key.split("/") for key in keys}
        return self.error({key: case[a][b][c] for key, (a, b, c) in paths.items()})

    def theirs(self, rung: int) -> Any:
        script = str(PROJECT / "benches/peers/run.py")
        command = [sys.executable, script, self.name, str(rung)]
        return json.loads(subprocess.check_output(command).splitlines()[-1])


RACES = [
    Race("slab", MODELS / "slab.toml", 1e-4, (1e-2, 3e-3, 1e-3, 3e-4, 1e-5)),
    Race("fibres", MODELS / "fibres.toml", 1e-5, (1e-2, 1e-3, 3e-4, 1e-4, 1e-5)),
    Race("particles", PROJECT / "examples/particles.toml", 1e-3, (3e-2, 1e-3, 1e-4)),
]


def climb(race: Race) -> tuple[float, int]:
    """Print error against cost, and return each side's first setting that is accurate."""
    tolerances, rungs = [], []
    for tolerance in race.tolerances:
        run = median([race.ours(tolerance) for _ in range(5)])
        error, unknowns = race.error_of(run), run.summary["unknowns"]
        program = f"trefftz at {tolerance:.0e}"
        print_row(race.name, program, f"{error:.1e}", unknowns, f"{run.seconds:.3f}")
        tolerances += [tolerance] * (error <= race.accuracy)
    for rung in range(3):
        runs = [race.theirs(rung) for _ in range(3)]
        error, unknowns = race.error(runs[0]["values"]), runs[0]["unknowns"]
        seconds = statistics.median(run["seconds"] for run in runs)
        print_row(race.name, "NGSolve", f"{error:.1e}", unknowns, f"{seconds:.3f}")
        rungs += [rung] * (error <= race.accuracy)
    if not (tolerances and rungs):
        sys.exit(f"{race.name}: one side never reached {race.accuracy}")
    return tolerances[0], rungs[0]


def compare(race: Race, tolerance: float, rung: int) -> None:
    """The sides take turns, so that the machine's moods affect both."""
    rounds = [
        (
            race.ours(tolerance).seconds,
            race.theirs(rung)["seconds"],
            race.ours(tolerance, "--threads", "1").seconds,
        )
        for _ in range(ROUNDS)
    ]
    ours, theirs, alone = map(statistics.median, zip(*rounds))
    low, ratio, high = statistics.quantiles([b / a for a, b, _ in rounds], n=4)
    ratios = f"{ratio:.1f}", f"{low:.1f} to {high:.1f}", f"{alone / ours:.1f}"
    print_row(
        race.name, f"{race.accuracy:.0e}", f"{ours:.3f}", f"{theirs:.3f}", *ratios
    )


def main(names: list[str]) -> None:
    races = [race for race in RACES if race.name in names or not names]
    print_headings("model", "program", "true error", "unknowns", "seconds")
    settings = [climb(race) for race in races]
    times = "trefftz, s", "NGSolve, s"
    print_headings(
        "model", "true error", *times, "ratio", "quartiles", "gain of threads"
    )
    for race, setting in zip(races, settings):
        compare(race, *setting)


if __name__ == "__main__":
    main(sys.argv[1:])
