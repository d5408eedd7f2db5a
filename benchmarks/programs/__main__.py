"""Score a default verdict on programs whose growth is known: `python -m benchmarks.programs --help`.

Each claim is judged in a process of its own, with the releases that it names installed in a temporary folder.
"""

import argparse
import json
import os
import runpy
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple


class Claim(NamedTuple):
    name: str
    bound: str
    is_true: bool
    packages: tuple[str, ...]
    culprit: str | None = None  # the function at fault


class Outcome(NamedTuple):
    verdict: str
    places: list[str]
    seconds: float


def claims(folder: Path) -> Iterator[Claim]:
    cases = runpy.run_path(str(folder / "cases.py"))
    for name, (_, _, bound, broken, mended, others, culprit) in cases["BUGS"].items():
        yield Claim(name, bound, False, tuple(filter(None, [broken, *others])), culprit)
        if mended:
            yield Claim(name, bound, True, (mended, *others))
    for name, (_, _, true, too_low, packages) in cases["KNOWN"].items():
        yield Claim(name, true, True, tuple(packages))
        if too_low:
            yield Claim(name, too_low, False, tuple(packages))


def installed(packages: tuple[str, ...]) -> Path:
    folder = Path(tempfile.gettempdir(), "capdp-programs", "+".join(packages) or "none")
    if packages and not folder.exists():
        subprocess.run([sys.executable, "-m", "pip", "install", "-qq", "--target", folder, *packages], check=True)
    return folder


def judge(options: argparse.Namespace, claim: Claim) -> Outcome:
    environment = os.environ | {"PYTHONPATH": f"{installed(claim.packages)}{os.pathsep}{options.cases.resolve()}"}
    if options.no_valgrind:
        environment["PATH"] = str(Path(sys.executable).parent)
    script = Path(__file__).with_name("by_big_o.py" if options.big_o else "by_capdp.py")
    start = time.monotonic()
    done = subprocess.run([sys.executable, "-P", script, claim.name, claim.bound], env=environment, capture_output=True)
    verdict, places = ("failed", []) if done.returncode else json.loads(done.stdout.splitlines()[-1])
    outcome = Outcome(verdict, places, time.monotonic() - start)
    print(
        f"{claim.name} against {claim.bound} ({claim.is_true}): {verdict}, {outcome.seconds:.0f} s", *places, flush=True
    )
    return outcome


def score(claim: Claim, outcome: Outcome) -> str:
    if outcome.verdict in ("tight", "holds"):
        return "right" if claim.is_true else "false bounds passed"
    if outcome.verdict == "refuted":
        return "true bounds refuted" if claim.is_true else "right"
    return "undecided"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.programs")
    parser.add_argument("names", nargs="*", help="only these programs")
    parser.add_argument("--cases", type=Path, default=Path(__file__).parent, help="a folder with another cases.py")
    parser.add_argument("--no-valgrind", action="store_true")
    parser.add_argument("--big-o", action="store_true", help="score big_O, which must be installed, in place of capdp")
    parser.add_argument("--repeats", type=int, default=1, help="judge each claim so often, and count the flips")
    parser.add_argument("--jobs", type=int, default=1, help="more than there are cores make a busy machine")
    options = parser.parse_args()
    chosen = [claim for claim in claims(options.cases) if claim.name in options.names or not options.names]
    for claim in chosen:
        installed(claim.packages)
    chosen *= options.repeats
    with ThreadPoolExecutor(options.jobs) as pool:
        judged = list(zip(chosen, pool.map(partial(judge, options), chosen), strict=True))
    print(dict(Counter(score(*pair) for pair in judged)))
    named = [claim.culprit in outcome.places for claim, outcome in judged if claim.culprit]
    print(
        f"{sum(named)} of {len(named)} faults named; median {statistics.median(one.seconds for _, one in judged):.0f} s"
    )
    for claim in dict.fromkeys(chosen) if options.repeats > 1 else ():
        print(claim.name, claim.bound, dict(Counter(outcome.verdict for other, outcome in judged if other == claim)))


main()
