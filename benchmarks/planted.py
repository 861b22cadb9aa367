"""Plants faults of known size in random sketches, and counts how many the search and plain sampling find.

usage: planted.py SKETCH_COMMAND [SKETCHES]

Each fault fills a given share of the domain. The search has the compiler's budget. Sampling gets as many members
as that search builds when the fault is taken away.
"""

import json
import math
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from random import Random
from typing import Any

SHARES = [1e-2, 1e-4, 1e-6, 1e-8]
# With this limit, the command has the budget that the compiler has.
COMPILER_BUDGET = "--limit=work=2000000"
PARAMETERS = "".join(f"param {name} = 0.02 in 0..=1;\n" for name in "uvw")

# Each gives statements that fail in this share of the domain, or nowhere if that is negative. Lengths are in `size`.
Plant = Callable[[float, Random], str]


def requirement(share: float, random: Random) -> str:
    """A tilted ellipsoid, whose axes are as 1 to 2 to 4."""
    u, v, w = (f"({name} - {random.uniform(0.35, 0.65)})" for name in "uvw")
    square = math.copysign(abs(6 * share / math.pi) ** (2 / 3), share)
    terms = f"pow(0.6 * {u} + 0.8 * {v}, 2) + 4 * pow(0.8 * {u} - 0.6 * {v}, 2) + 16 * pow({w}, 2)"
    return f"require 1000 * ({terms}) > {1000 * square:.15f};"


def holes(share: float, random: Random) -> str:
    """Two circles of one area cross, in a disc."""
    radius = math.sqrt(abs(share) / math.pi) / 2
    x, y = random.uniform(0.2, 0.8) + (share < 0), random.uniform(0.2, 0.8)
    centres = f"({x}, {y})", "(u, v)"
    circles = ", ".join(f"circle({centre} * 100 * size, radius: {100 * radius:.15f} * size)" for centre in centres)
    return f"discard(outset([{circles}], by: size / 1000));"


def fillet(share: float, random: Random) -> str:
    """A fillet has too little room, in a disc."""
    dip = f"pow(u - {random.uniform(0.2, 0.8)}, 2) + pow(v - {random.uniform(0.2, 0.8)}, 2) - {share / math.pi:.15f}"
    return f"discard(fillet(rectangle((0, 0), (999 * size, (100 + 100 * ({dip})) * size)), radius: 50 * size));"


def linkage(share: float, random: Random) -> str:
    """Two links cannot reach, in a disc."""
    dip = f"pow(u - {random.uniform(0.2, 0.8)}, 2) + pow(v - {random.uniform(0.2, 0.8)}, 2) - {share / math.pi:.15f}"
    return f"""let knee = ~((30, 40) * size);
distance(knee, (0, 0)) == 50 * size;
distance(knee, ((100 - 70 * ({dip})) * size, 0)) == 50 * size;"""


PLANTS: list[Plant] = [requirement, holes, fillet, linkage]


def run(*arguments: str | Path) -> str:
    return subprocess.run([sys.argv[1], *arguments], capture_output=True, text=True, check=False).stdout


def searched(path: Path, text: str) -> Any:
    path.write_text(text)
    return json.loads(run("info", "--json", "--domain", COMPILER_BUDGET, path))


def sampling_finds(path: Path, count: int, seed: int) -> bool:
    run("fixtures", path, f"--count={count}", f"--seed={seed}", "--schema=ap214", "--out", path.parent / "members")
    manifest = json.loads((path.parent / "members/manifest.json").read_text())
    return any(member["step"] is None for member in manifest["fixtures"])


def hosts(folder: Path, count: int) -> list[str]:
    """Random sketches in which no fault is found, each with the parameters of the plants."""
    run("fixtures", "--random", f"--count={5 * count}", "--out", folder)
    texts: list[str] = []
    for path in sorted(folder.glob("*.sketch")):
        report = json.loads(run("info", "--json", "--domain", path)) if len(texts) < count else {}
        if report.get("domain", {}).get("verdict") == "searched":
            size = math.dist(*report["bounds"]) / 100
            texts.append(f"{path.read_text()}{PARAMETERS}let size = {size:.3g};\n")
    return texts


def main(folder: Path, count: int) -> None:
    texts, path = hosts(folder, count), folder / "planted.sketch"
    print(f"Of {len(texts)} sketches, those in which the search finds the fault / those in which sampling does\n")
    print("| Fault | Members |", " | ".join(f"{share:.0e}" for share in SHARES), "|")
    print("|---" * (2 + len(SHARES)) + "|")
    for plant in PLANTS:
        found, budgets = [[0, 0] for _ in SHARES], []
        for seed, text in enumerate(texts):
            clean = searched(path, text + plant(-1e-3, Random(seed)))
            assert clean.get("domain", {}).get("verdict") == "searched", clean["diagnostics"]
            budgets.append(clean["domain"]["tried"])
            for counts, share in zip(found, SHARES, strict=True):
                counts[0] += searched(path, text + plant(share, Random(seed)))["domain"]["verdict"] == "refuted"
                counts[1] += sampling_finds(path, budgets[-1], seed)
        cells = " | ".join(f"{ours} / {theirs}" for ours, theirs in found)
        print(f"| {plant.__name__} | {sorted(budgets)[len(budgets) // 2]} | {cells} |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), int(sys.argv[2]) if len(sys.argv) > 2 else 20)
