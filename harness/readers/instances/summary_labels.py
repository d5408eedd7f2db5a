"""How much a row's text says that it is a total, in the languages that spreadsheets commonly speak."""

import re
from collections import Counter
from collections.abc import Iterator
from enum import IntEnum

from capdp.harness.readers.instances.headings import vocabulary
from capdp.harness.readers.tables.table import BETWEEN, Table


class Label(IntEnum):
    NOTED = 1  # the word is in a note
    POSSIBLE = 2  # "Total cereal"
    ENDING = 3  # "Food Total", but also "Colgate Total"
    UNNAMED = 4
    LIKELY = 5  # "Total for Monday", "Everything", "Food:"
    PLAIN = 6  # "Subtotal", "Total packed"


_TOTALS = vocabulary(
    "total totals totale totales totali totaux totaal totalt sum sums summe somme summa suma somma soma average mean "
    "gesamt insgesamt ergebnis razem celkem összesen yhteensä toplam jumlah итого итог всего сумма σύνολο σ ∑"
)
_WITHIN = vocabulary(  # these count inside a word too
    "subtot zwischensum gesamtsum gesamtgewicht gesamtwert gesamtergebnis teilergebnis delsum tussentot mezisoučet "
    "подытог 合计 总计 小计 合計 小計 総計 總計 합계 소계 총계 المجموع कुल"
)
_ALONE = vocabulary(  # these count only as the whole label
    "all everything overall combined together altogether tot ttl avg median result packed selected chosen capacity "
    "budget limit maximum minimum alles mittelwert durchschnitt moyenne promedio"
)
_FILLERS = vocabulary(
    "grand sub sous running net gross final the of all items item weight weights value values cost profit packed "
    "selected chosen taken used carried overall combined général general geral generale parcial above"
)


def _rows_with(text: str, pattern: str) -> Iterator[tuple[int, str]]:
    row = end = 0
    for match in re.finditer(pattern, text):
        row += text.count(BETWEEN, end, match.start())
        end = match.start()
        stop = text.find(BETWEEN, end)
        yield row, text[text.rfind(BETWEEN, 0, end) + 1 : stop if stop >= 0 else None]


def _worded(text: str) -> dict[int, Label]:
    """Search only for the words that occur at all, which keeps a million names quick."""
    text, labels = text.casefold(), {}
    present = [word for word in _TOTALS | _ALONE | _WITHIN if all(map(text.__contains__, word)) and word in text]
    patterns = [word if word in _WITHIN else rf"{word}(?<![^\W\d_]{word})(?![^\W\d_])" for word in present]
    if ":" in text:
        patterns.append(r":(?=\0|$)")
    for row, cell in _rows_with(text, "|".join(patterns)) if patterns else ():
        parts = re.findall(r"[^\W_]+|∑", re.sub(r"\(.*\)", "", cell)) or re.findall(r"[^\W_]+", cell)
        said = [word for word in parts if word in _TOTALS or any(part in word for part in _WITHIN)]
        if said and (_FILLERS.issuperset(set(parts) - set(said)) or "subtot" in "".join(parts)):
            labels[row] = Label.PLAIN
        elif cell.endswith(":") or (parts and _FILLERS.issuperset(set(parts) - _ALONE)):
            labels[row] = Label.LIKELY
        elif said:
            phrase = parts[0] in said and (parts[1] in ("for", "of", "in", "to") or bool(_FILLERS & set(parts)))
            if phrase or not set(said) <= _TOTALS:
                labels[row] = Label.LIKELY
            else:
                labels[row] = Label.ENDING if parts[-1] in said else Label.POSSIBLE
    return labels


def labelled_rows(table: Table, columns: list[int], name: int | None) -> dict[int, Label]:
    """A word outside the column of names is a mere note, as an "average" rating is, unless the row has no name."""
    count = len(table.lines)
    labels = {} if name is None else _worded(table.texts[name])
    key = name
    if name is None and 0 in columns:
        key = 0  # an id stands in for a name
    if key is not None and BETWEEN * 2 in f"{BETWEEN}{table.texts[key]}{BETWEEN}":
        unnamed = [row for row, cell in enumerate(table.column(key)) if not cell]
        labels |= dict.fromkeys(unnamed if 2 * len(unnamed) <= count else [], Label.UNNAMED)
    others = [index for index in columns if index != name]
    names = table.column(name) if others and name is not None else [""] * count
    for index in others:
        for row, label in _worded(table.texts[index]).items():
            labels[row] = max(labels.get(row, Label.NOTED), Label.NOTED if names[row] else label)
        if count <= 1000:  # a subtotal may bear the name of its category
            shared = Counter(cell for cell in table.column(index) if cell[:1].isalpha())
            labels = {row: Label.POSSIBLE for row, cell in enumerate(names) if shared[cell] > 1} | labels
    return dict(sorted(labels.items()))
