"""Turn a table whose headings are sizes, with a row for each algorithm, so that the sizes run down a column."""

import re
from dataclasses import replace

from capdp.harness.readers.tables.table import BETWEEN, Table
from capdp.harness.readers.timings.notation import read_sizes
from capdp.harness.readers.timings.request import Request

_FEWEST_SIZES = 3


def sizes_in(header: list[str]) -> dict[int, str] | None:
    """Return the sizes by column, if all the headings after the labels are whole numbers that rise."""
    texts = {index: re.sub(r"^\w+ ?= ?", "", heading) for index, heading in enumerate(header) if heading}
    for mark in ".,":
        sizes = dict(zip(texts, read_sizes(list(texts.values()), mark), strict=True))
        numeric = [index for index, size in sizes.items() if size.is_integer()]
        numbers = [sizes[index] for index in numeric]
        labels_come_first = bool(numeric) and numeric[0] > 0 and numeric == list(texts)[-len(numeric) :]
        all_read = not any(text[:1].isdigit() for index, text in texts.items() if index not in numeric)
        if len(numeric) >= _FEWEST_SIZES and labels_come_first and all_read and numbers == sorted(set(numbers)):
            return {index: f"{sizes[index]:.0f}" for index in numeric}
    return None


def sizes_down(table: Table, request: Request, names: list[str]) -> Table:
    """Return a row for each filled cell. The table does not name its sizes or its costs, so they get the names that
    the user has for them, or else `n` and `time`. Any other table comes back as it is."""
    if (sizes := sizes_in(table.header)) is None or set(request.costs) & set(table.header):
        return table
    labels = [index for index in range(min(sizes)) if any(table.column(index))]
    columns = list(map(table.column, range(len(table.header))))
    cells = [(row, index) for row in range(len(table.lines)) for index in sizes if columns[index][row]]
    turned = [[columns[label][row] for row, _ in cells] for label in labels]
    turned += [[sizes[index] for _, index in cells], [columns[index][row] for row, index in cells]]
    header = [table.header[label] for label in labels]
    if len(labels) == 1 and not any(text[:1].isdigit() for text in turned[0]):
        header = (
            header
            if header[0] in (*request.series, *(condition.partition("=")[0] for condition in request.where))
            else ["name"]
        )
    size = next((name for name in (*names, *request.parameters) if name not in header), "n")
    return replace(
        table,
        header=[*header, size, next(iter(request.costs), "time")],
        texts=list(map(BETWEEN.join, turned)),
        lines=[table.lines[row] for row, _ in cells],
    )
