"""Arithmetic formulas for grids and bounds. They are parsed and walked, never passed to `eval`."""

import ast
import keyword
import math
import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache, reduce
from itertools import product
from typing import Any

import numpy as np

LARGEST = 2**63
_LONGEST = 400
_MOST_TERMS = 16
_NUMBER = re.compile(r"(?<![\w.])(?:\d+(?:_\d+)*\.?\d*|\.\d+)(?:[eE][+-]?\d+)?(?![\w.])")
_KEYWORD = re.compile(rf"\b(?:{'|'.join(keyword.kwlist)})\b")
_SIGNS = str.maketrans({"^": "**", "·": "*", "×": "*", "−": "-", "²": "**2", "³": "**3"})
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_OPERATORS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Pow: operator.pow,
}
_EXACT: dict[str, Callable[..., Any]] = {"log": math.log2, "sqrt": math.sqrt, "min": min, "max": max}
_VECTOR: dict[str, Callable[..., Any]] = {
    "log": np.log2,
    "sqrt": np.sqrt,
    "min": lambda *terms: reduce(np.minimum, terms),
    "max": lambda *terms: reduce(np.maximum, terms),
}


@dataclass(frozen=True, eq=False)
class Formula:
    text: str
    names: tuple[str, ...]
    _tree: ast.expr
    _numbers: dict[str, Fraction]

    @property
    def powers(self) -> list[str]:
        """The names that occur outside a logarithm."""
        return [name for name in dict.fromkeys(_names(self._tree, logs=False)) if name in self.names]

    def value(self, variables: Mapping[str, Any]) -> int | float:
        """Evaluate at one point, exactly where the arithmetic allows. Raises ValueError past 2^63."""
        known = self._numbers | {name: Fraction(str(variables[name])) for name in self.names}
        try:
            result = _walk(self._tree, known, _EXACT, _checked)
            if abs(result) > LARGEST:
                raise OverflowError
            return int(result) if result == int(result) else float(result)
        except OverflowError:
            raise ValueError(f"{self.text!r} passes 2^63, the limit for a formula") from None
        except (ZeroDivisionError, ValueError, TypeError):
            raise ValueError(f"{self.text!r} is undefined: a division by 0, or a root or log out of range") from None

    def values(self, columns: Any, rows: int) -> Any:
        """Evaluate over a table's columns in floating point. An undefined row is NaN or infinite."""
        known: dict[str, Any] = {name: np.float64(number) for name, number in self._numbers.items()}
        known |= {name: np.asarray(columns[name], dtype=float) for name in self.names}
        with np.errstate(all="ignore"):
            return np.broadcast_to(_walk(self._tree, known, _VECTOR, lambda kind, a, b: _OPERATORS[kind](a, b)), rows)

    def terms(self, columns: Any, rows: int) -> Any:
        """Return one column for each term of the formula, multiplied out as a sum.

        Any positive constants on them give the same O(). A formula that has no such form is one term.
        """

        def evaluate(node: ast.expr) -> Any:
            return replace(self, _tree=node).values(columns, rows)

        with np.errstate(all="ignore"):
            return np.column_stack(_terms(self._tree, evaluate))


def _terms(node: ast.expr, evaluate: Callable[[ast.expr], Any]) -> list[Any]:
    terms = []
    match node:
        case ast.BinOp(left, ast.Add(), right):
            terms = _terms(left, evaluate) + _terms(right, evaluate)
        case ast.Call(ast.Name("max"), arguments):
            terms = [term for argument in arguments for term in _terms(argument, evaluate)]
        case ast.BinOp(left, ast.Mult(), right):
            terms = [a * b for a, b in product(_terms(left, evaluate), _terms(right, evaluate))]
        case ast.BinOp(left, ast.Div(), right):
            terms = [term / evaluate(right) for term in _terms(left, evaluate)]
        case ast.BinOp(left, ast.Pow(), right) if len(set(power := evaluate(right))) == 1 and power[0] > 0:
            terms = [term**power for term in _terms(left, evaluate)]
        case ast.Call(ast.Name("sqrt"), [argument]):
            terms = [np.sqrt(term) for term in _terms(argument, evaluate)]
    usable = 1 < len(terms) <= _MOST_TERMS and all((np.isfinite(term) & (term >= 0)).all() for term in terms)
    return terms if usable else [evaluate(node)]


def _checked(kind: type, left: Any, right: Any) -> Any:
    if kind is ast.Pow and abs(right) > 64:  # in floats, which overflow at once
        left = float(left)
    result = _OPERATORS[kind](left, right)
    if isinstance(result, Fraction) and result.denominator > 2**256:
        result = float(result)
    if abs(result) > LARGEST**4:
        raise OverflowError
    return result


def _walk(node: ast.expr, known: Mapping[str, Any], functions: Mapping[str, Any], apply: Any) -> Any:
    match node:
        case ast.BinOp(left, sign, right):
            return apply(type(sign), _walk(left, known, functions, apply), _walk(right, known, functions, apply))
        case ast.UnaryOp(sign, operand):
            return _walk(operand, known, functions, apply) * (-1 if isinstance(sign, ast.USub) else 1)
        case ast.Call(ast.Name(name), arguments):
            return functions[name](*(_walk(argument, known, functions, apply) for argument in arguments))
    assert isinstance(node, ast.Name)
    return known[node.id]


def _names(node: ast.expr, logs: bool = True) -> list[str]:
    """Return the names in a tree, or raise ValueError at anything that is not arithmetic."""
    match node:
        case ast.Name(name):
            return [name]
        case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
            return _names(left, logs) + _names(right, logs)
        case ast.UnaryOp(ast.USub() | ast.UAdd(), operand):
            return _names(operand, logs)
        case ast.Call(ast.Name(name), arguments, []) if name in _EXACT:
            if len(arguments) < 2 if name in ("min", "max") else len(arguments) != 1:
                raise ValueError("log and sqrt take one argument, and min and max two or more")
            inside = [inner for argument in arguments for inner in _names(argument, logs)]
            return inside if logs or name != "log" else []
    raise ValueError("only + - * / // % ^, log, sqrt, min and max are allowed")


@lru_cache(maxsize=4096)
def parse(text: str) -> Formula:
    """Raises ValueError with the cause. `log` is to base 2, and `^` is a power."""
    if len(text) > _LONGEST:
        raise ValueError(f"a formula has at most {_LONGEST} characters, and this one has {len(text)}")
    numbers: dict[str, Fraction] = {}

    def lift(match: re.Match[str]) -> str:  # Python would round 1e18 and refuse 010
        if re.search(r"[eE][+-]?0*[1-9]\d{2}", match[0]):
            raise ValueError("a number is out of range; the limit for a formula is 2^63")
        numbers[name := f"__{len(numbers)}"] = Fraction(Decimal(match[0]))
        return name

    try:
        source = _KEYWORD.sub(r"\g<0>__", _NUMBER.sub(lift, " ".join(text.split()).translate(_SIGNS)))
        tree = ast.parse(source, mode="eval").body
        for node in ast.walk(tree):  # a parameter may well be called lambda
            if isinstance(node, ast.Name) and keyword.iskeyword(node.id.removesuffix("__")):
                node.id = node.id.removesuffix("__")
        names = tuple(dict.fromkeys(name for name in _names(tree) if name not in numbers))
    except (SyntaxError, RecursionError, MemoryError):
        raise ValueError(f"{text!r} is not a formula; write it like 2 * n * log(n) + M^2") from None
    except ValueError as error:
        raise ValueError(f"{text!r} is not a formula: {error}") from None
    return Formula(text, names, tree, numbers)


def number(text: Any) -> Any:
    """Read `1e6`, `1_000`, `2**20` or `010`."""
    if not isinstance(text, str):
        return text
    if parse(text).names:
        raise ValueError(f"{text!r} is not a number")
    return parse(text).value({})


def is_value(value: Any, text: str) -> bool:
    """Does the text, as a config or a command line would spell it, stand for this value?"""
    if isinstance(value, str | bool):
        return str(value) == text or (text.lower() in ("true", "false") and str(value).lower() == text.lower())
    try:
        return bool(number(text) == value)
    except ValueError:
        return False


def pretty(text: str) -> str:
    """Typeset a formula in plain Unicode: `M^2 * log(M)` becomes M²·log M."""
    text = re.sub(r"\s*(\*\*|\^)\s*", "^", text)
    text = re.sub(r"\^([23])(?![\d.])", lambda match: "²³"[int(match[1]) - 2], text)
    text = re.sub(r"\blog\((\w+)\)(?![\^²³])", r"log \1", text)
    return re.sub(r"\s*\*\s*", "·", text)


def short_number(number: float, _position: Any = None) -> str:
    if 0.01 <= number < 100_000 or number <= 0:
        return f"{number:,.0f}" if number >= 100 else f"{number:.3g}"
    return power_of_ten(number)


def power_of_ten(number: float) -> str:
    mantissa, exponent = f"{number:.1e}".split("e")
    power = "10" + str(int(exponent)).translate(_SUPERSCRIPTS)
    return power if mantissa == "1.0" else f"{mantissa.removesuffix('.0')}×{power}"
