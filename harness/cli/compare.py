"""`capdp compare`: the gate for CI."""

from pathlib import Path

from capdp.harness.analysis.comparison import regressions
from capdp.harness.cli.console import show_table
from capdp.harness.report.tables import comparison_table
from capdp.harness.store.folder import open_results


def compare(old: Path, new: Path, *, costs: list[str], threshold: float | None, markdown: Path | None) -> int:
    changes = regressions.compare(open_results(old), open_results(new), costs=costs, threshold=threshold)
    table, failed = comparison_table(changes), sum(bool(change.faults) for change in changes)
    summary = f"{failed} of {len(changes)} variants fail" if failed else "no changed answer and no regression"
    show_table(table.header, table.rows)
    print(f"Result: {summary}")
    if markdown:
        markdown.write_text(f"### capdp: {summary}\n\n{table.markdown()}", encoding="utf-8")
    return int(bool(failed))
