"""What a study costs beyond its trials: `python -m benchmarks.studies [summary] [trace]`."""

import contextlib
import io
import json
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import capdp
from capdp.harness.cli.experiments import report
from capdp.harness.core.columns import COLUMNS
from capdp.harness.store.measurements import read_rows
from capdp.harness.store.parts import part_files, widen, write_part

VARIANTS, CLASSES, LIMIT = 10, 15, 10


def _made_up_results(out: Path, files: int) -> None:
    """Run a study on one file, and then write its rows again for many, with random times and some time-outs."""
    (out / "files/a").mkdir(parents=True)
    (out / "files/a/one.kp").write_text("2 2\n5 1\n5 1\n")
    algorithms = [{"name": f"solver-{number}", "function": "auto"} for number in range(VARIANTS)]
    keys = {"problem": "knapsack", "generator": "files", "grid": {"folder": str(out / "files")}}
    capdp.run(keys | {"name": "big", "algorithms": algorithms, "limits": {"seconds": LIMIT}}, out)
    (part,) = part_files(out / "big/measurements")
    rng, rows = np.random.default_rng(0), []
    for number, measured in enumerate(read_rows(part.parent)[0].values()):
        for file, seconds in enumerate(rng.lognormal(number / 3 - 4, 2, files).tolist()):
            name = f"class-{file % CLASSES}/{file}.kp"
            row = measured | {"file": name, "class": name.partition("/")[0], "grid_point": json.dumps({"file": name})}
            row |= {"trial_key": f"{number} {file}", "seconds": seconds, "cpu_seconds": seconds, "samples": [seconds]}
            if seconds > LIMIT:
                row |= dict.fromkeys(["seconds", "answer", "optimality_gap"]) | {"status": "timeout"}
            rows.append(row)
    write_part(part, rows, widen(COLUMNS, rows), durable=False)


def summary() -> None:
    print("| Files × variants | `capdp report` (s) |\n|---|--:|")
    for files in 3000, 30_000:
        with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
            _made_up_results(Path(folder), files)
            start = time.perf_counter()
            report(Path(folder), Path(folder))
            seconds = time.perf_counter() - start
        print(f"| {files:,} × {VARIANTS} | {seconds:.1f} |", flush=True)


def trace() -> None:
    """The same work with and without a trace. Each step adds up `work` numbers, and gives a better answer."""

    def answers(steps: int, work: int) -> Iterator[dict[str, Any]]:
        for step in range(steps):
            yield {"value": step + sum(range(work))}

    def last_only(steps: int, work: int) -> Any:
        for answer in answers(steps, work):  # noqa: B007
            pass
        return answer

    print("| Answers a second | Time with a trace ÷ without |\n|--:|--:|")
    for steps, work in (1000, 30_000), (50_000, 600), (3_000_000, 0):
        config = {"generator": lambda steps, work: (steps, work), "grid": {"steps": steps, "work": work}, "seeds": 5}
        algorithms = [{"function": answers, "anytime": True}, last_only]
        (rows,) = capdp.run(config | {"algorithms": algorithms, "objective": "maximise"}).frames.values()
        least = rows.groupby("algorithm").seconds.min()
        print(f"| {steps / least['last_only']:,.0f} | {least['answers'] / least['last_only']:.2f} |", flush=True)


if __name__ == "__main__":
    for name in sys.argv[1:] or ["summary", "trace"]:
        {"summary": summary, "trace": trace}[name]()
