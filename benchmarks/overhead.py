"""The harness's own cost: `python -m benchmarks.overhead [ROWS...]`.

Runs a variant that does nothing, then times a resume with nothing left to do, and a report.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

CONFIG = """
name: overhead
problem: nothing
generator: nothing.py:make
grid: {{n: {{from: 1, to: {sizes}, step: 1}}}}
seeds: 10
algorithms: [nothing.py:first, nothing.py:second]
claims: [{{algorithm: nothing.py:first, bound: n}}]
"""
PLUG_IN = "def make(n): return n\ndef first(n): return {'value': n, 'ops': n}\nsecond = first\n"


def _timed(folder: str, *arguments: str) -> float:
    start = time.perf_counter()
    subprocess.run([Path(sys.executable).with_name("capdp"), *arguments], cwd=folder, check=True, capture_output=True)
    return time.perf_counter() - start


if __name__ == "__main__":
    print("| Rows | First run, ms a trial | Resume and report, s | Report alone, s |\n|--:|--:|--:|--:|")
    for rows in list(map(int, sys.argv[1:])) or [10_000, 100_000]:
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "nothing.py").write_text(PLUG_IN)
            Path(folder, "c.yaml").write_text(CONFIG.format(sizes=rows // 20))
            first, again = (_timed(folder, "run", "c.yaml", "--out", "out") for _ in range(2))
            print(
                f"| {rows:,} | {1000 * first / rows:.1f} | {again:.1f} | {_timed(folder, 'report', 'out'):.1f} |",
                flush=True,
            )
