"""The text formats of the public knapsack collections."""

import re
from pathlib import Path

from harness.errors import InputError
from harness.files.instance import FileInstance
from harness.files.numerals import Exact, read_number


class Lines:
    """A cursor over the lines that hold something other than a comment."""

    def __init__(self, text: str, path: Path) -> None:
        stripped = (line.partition("#")[0].strip() for line in text.split("\n"))
        self._lines = [(number, line) for number, line in enumerate(stripped, 1) if line]
        self._path, self._next = path, 0

    def peek(self, ahead: int = 0) -> str:
        """Return a line not yet taken, or nothing at the end."""
        return self._lines[self._next + ahead][1] if self._next + ahead < len(self._lines) else ""

    def take(self, what: str) -> str:
        if not (line := self.peek()):
            raise self.error(f"the file ends before {what}; it seems cut short")
        self._next += 1
        return line

    def error(self, cause: str) -> InputError:
        """Blame the line last taken."""
        return InputError(f"{self._path}, line {self._lines[max(0, self._next - 1)][0]}: {cause}")

    def number(self, text: str, what: str) -> Exact:
        if "," in text or (number := read_number(text)) is None:
            raise self.error(f"{what} is {text[:40]!r}, which is not a plain number with a decimal point")
        if number < 0 and what != "value":
            raise self.error(f"{what} is negative: {text}")
        return number

    def count(self, text: str) -> int:
        if not isinstance(number := self.number(text, "the number of items"), int):
            raise self.error(f"the number of items is {text}, which is not whole")
        return number

    def items(self, count: int, fields: tuple[str, ...], separator: str | None = None) -> list[list[Exact]]:
        """Take one line per item, and return the weights and the values."""
        weights, values = [], []
        weight_at, value_at = fields.index("weight"), fields.index("value")
        for item in range(count):
            cells = (line := self.take(f"item {item + 1} of {count}")).split(separator)
            if len(cells) != len(fields) or line[0].isalpha():
                expected = (separator or " ").join(fields)
                raise self.error(f"expected `{expected}` for item {item + 1} of {count}, found {line[:40]!r}")
            weights.append(self.number(cells[weight_at].strip(), "weight"))
            values.append(self.number(cells[value_at].strip(), "value"))
        return [weights, values]

    def require_end(self, count: int) -> None:
        if self.peek():
            raise self.error(f"{self.take('')[:40]!r} follows the {count} items that the file declares")


def _pisinger(lines: Lines) -> list[FileInstance]:
    instances = []
    while lines.peek():
        name, header = lines.take("a name").rstrip(","), {}
        while found := re.fullmatch(r"(n|c|z|time)\s+([^\s,]+),*", lines.peek(), re.IGNORECASE):
            lines.take("")
            key = found[1].lower()
            header[key] = lines.count(found[2]) if key == "n" else lines.number(found[2], key)
        if not {"n", "c"} <= set(header):
            raise lines.error(f"{name[:40]!r} lacks its `n` or `c` line; the file may be cut short")
        weights, values = lines.items(int(header["n"]), ("index", "value", "weight", "chosen"), ",")
        instances.append(FileInstance(weights, values, header["c"], name, optimum=header.get("z")))
        if lines.peek() and not lines.take("").startswith("--"):
            raise lines.error(f"expected `-----` after the {header['n']} items of {name}")
    return instances


def _ukp(lines: Lines, text: str) -> FileInstance:
    header: dict[str, Exact] = {}
    while not re.fullmatch(r"begin\s+data", line := lines.take("`begin data`").lower()):
        if not (found := re.fullmatch(r"([nmc])\s*:\s*(\S+)", line)):
            raise lines.error(f"expected `n:`, `c:` or `begin data`, found {line[:40]!r}")
        if (key := found[1].replace("m", "n")) in header:
            raise lines.error(f"`{key}:` is given twice")
        header[key] = lines.count(found[2]) if key == "n" else lines.number(found[2], "the capacity")
    if len(header) < 2:
        raise lines.error("`n:` and `c:` must both come before `begin data`")
    weights, values = lines.items(int(header["n"]), ("weight", "value"))
    if not re.fullmatch(r"end\s+data", lines.take("`end data`").lower()):
        raise lines.error(f"expected `end data` after the {header['n']} items that the file declares")
    logged = re.search(r"#The optimal value for the given capacity\s+(\d+)\s", text)
    return FileInstance(weights, values, header["c"], unbounded=True, optimum=int(logged[1]) if logged else None)


def _counted(lines: Lines) -> FileInstance:
    """The formats that open with the number of items."""
    first = lines.take("the number of items").split()
    count = lines.count(first[0])
    if len(first) == 1 and len(lines.peek().split()) == 3:  # Jooken, Leyman and De Causmaecker
        weights, values = lines.items(count, ("id", "value", "weight"))
        capacity = lines.number(lines.take("the capacity"), "the capacity")
    else:
        capacity = lines.number(first[1] if len(first) == 2 else lines.take("the capacity"), "the capacity")
        weights, values = lines.items(count, ("value", "weight"))
        # A line of zeros and ones is a solution, unless it could as well be a third item.
        if count != 2 and len(bits := lines.peek().split()) == count > 0 and set(bits) <= {"0", "1"}:
            lines.take("")
    lines.require_end(count)
    return FileInstance(weights, values, capacity)


def read_collection(text: str, path: Path) -> list[FileInstance] | None:
    """Return the instances, or None if the text is in none of these formats."""
    lines = Lines(text, path)
    if re.match(r"[nmc]\s*:|begin\s+data", lines.peek(), re.IGNORECASE):
        return [_ukp(lines, text)]
    if re.fullmatch(r"n\s+\d+,*", lines.peek(1), re.IGNORECASE):
        return _pisinger(lines)
    if re.fullmatch(r"[+-]?\d+(\.\d*)?(\s+\S+)?", lines.peek()):
        return [_counted(lines)]
    return None
