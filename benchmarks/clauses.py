"""Score the rule without each of its clauses: `python -m benchmarks.clauses [FOLDER ...]`.

The claims are those of `benchmarks.calibration`, made-up counts, and the tables in each folder with their windows.
"""

import inspect
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from types import ModuleType
from typing import Any
from unittest import mock

from benchmarks import calibration, labelled
from benchmarks.labelled import Labelled
from capdp.harness.analysis.growth import count_rule, time_rule
from capdp.harness.analysis.growth.judge import judge
from capdp.harness.config.schema import Claim

# Each of these can settle a verdict by itself. Every other clause is a condition that must hold.
_SUFFICIENT = {
    "rises_past_any_memory",
    "rules_out_a_power",
    "upper_half_rules_out_a_power",
    "gains_evenly",
    "gains_much",
    "is_an_exact_logarithm",
    "late_slope_rules_out_a_logarithm",
    "long_slope_rules_out_a_logarithm",
    "gains_die_out",
}


def clauses(rule: ModuleType) -> list[str]:
    own = [name for name, member in vars(rule).items() if inspect.getmodule(member) is rule and callable(member)]
    return [name for name in own if not name.startswith("_") and name != "trend"]


def without(rule: ModuleType, clause: str) -> Any:
    """Return a context in which the clause never makes a difference."""
    answer = None if clause == "peaks_of_a_sawtooth" else clause not in _SUFFICIENT
    return mock.patch.object(rule, clause, return_value=answer)


def outcome(claim: Labelled) -> str:
    verdict = judge(claim.series, Claim(bound=claim.bound)).verdict
    if verdict == "inconclusive":
        return "undecided"
    if (verdict == "refuted") == claim.truth.startswith("low"):
        return "right"
    return "false refutations" if verdict == "refuted" else "false passes"


def _outcomes(claim: Labelled) -> dict[str, str]:
    rule, found = count_rule if claim.series.exact else time_rule, {"": outcome(claim)}
    for clause in clauses(rule):
        with without(rule, clause):
            found[clause] = outcome(claim)
    return found


def all_claims(folders: list[Path]) -> list[Labelled]:
    claims = [*labelled.formulas(300), *labelled.near_the_end(100)]
    for case in calibration.CASES.values():
        for seed in range(20):
            claims.append(Labelled(calibration.simulated(case, False, seed), case.bound, "true"))
            claims.append(Labelled(calibration.simulated(case, True, seed), case.bound, "low"))
    for folder in folders:
        for name, whole in labelled.tables(folder):
            claims += [whole] if name.startswith("formula") else labelled.windows(whole)
    return claims


def main(folders: list[Path]) -> None:
    claims = all_claims(folders)
    with ProcessPoolExecutor() as pool:
        outcomes = list(pool.map(_outcomes, claims, chunksize=20))
    for rule, exact in (time_rule, False), (count_rule, True):
        own = [found for claim, found in zip(claims, outcomes, strict=True) if claim.series.exact == exact]
        whole = Counter(found[""] for found in own)
        print(f"{rule.__name__}: {dict(whole)}")
        for clause in clauses(rule):
            tally = Counter(found[clause] for found in own)
            changes = (
                f"{tally[kind] - whole[kind]:+} {kind}" for kind in ("right", "false passes", "false refutations")
            )
            print(f"  without {clause}: {', '.join(changes)}")


if __name__ == "__main__":
    main(list(map(Path, sys.argv[1:])))
