"""Runs the `sketch` command, and counts checks."""

import json
import math
import os
import subprocess
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
SKETCH = Path(os.environ.get("SKETCH", ROOT / "target/release/sketch")).resolve()

Check = tuple[str, Callable[[], None]]


def run(*arguments: str | Path, cwd: Path | None = None) -> str:
    done = subprocess.run(arguments, capture_output=True, text=True, cwd=cwd, timeout=120)
    assert done.returncode == 0, done.stderr or done.stdout
    return done.stdout


def report(path: Path, *options: str) -> Any:
    return json.loads(run(SKETCH, "info", "--json", path, *options))


def assert_close(what: str, theirs: float, ours: float) -> None:
    assert math.isclose(theirs, ours, rel_tol=1e-6), f"Open CASCADE gives a {what} of {theirs}, not {ours}"


def run_checks(checks: Iterable[Check]) -> int:
    """Gives the exit status."""
    passed = failed = 0
    for name, check in checks:
        try:
            check()
            passed += 1
        except AssertionError as fault:
            failed += 1
            print(f"{name}: {fault}")
    print(f"{passed} passed, {failed} failed")
    return int(failed > 0 or passed == 0)
