"""The keys of a config and their types."""

import re
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)

from capdp.harness.config.document import OBJECT, Document
from capdp.harness.core.errors import unknown
from capdp.harness.core.formulas import number, parse
from capdp.harness.core.objective import Objective

T = TypeVar("T")


def _quantity(units: dict[str, float], example: str) -> Any:
    def read(text: Any) -> Any:
        if isinstance(text, str) and (match := re.fullmatch(r"(.*\d)\s*([A-Za-z]+)", text.strip())):
            if match[2].lower() not in units:
                raise ValueError(f"unknown unit {match[2]!r}; write it like {example}")
            return number(match[1]) * units[match[2].lower()]
        return number(text)

    return BeforeValidator(read)


def _inches(length: Any) -> Any:
    """A results folder holds the number. A config must say what it is of."""
    if isinstance(length, str):
        match = re.fullmatch(r"(.*\d)\s*([a-z]+)", length.strip().lower())
        if not match or match[2] not in _INCHES:
            raise ValueError(f"a length needs one of the units {', '.join(_INCHES)}, as in 3.3 in")
        length = number(match[1]) * _INCHES[match[2]]
    if isinstance(length, int | float) and not 1 <= length <= 50:
        raise ValueError("a figure's side is from 1 to 50 inches long")
    return length


def _formula(text: str) -> str:
    return parse(text).text


def _british(word: Any) -> Any:
    return {"maximize": "maximise", "minimize": "minimise"}.get(str(word), word)


def _with_predictions(shown: Any) -> Any:
    """`show` maps each variant to its predictions. A plain list of variants has none."""
    if isinstance(shown, dict):
        return shown
    return {str(name).removeprefix(OBJECT): [] for name in (shown if isinstance(shown, list) else [shown])}


_INCHES = {"in": 1, "cm": 1 / 2.54, "mm": 1 / 25.4, "pt": 1 / 72}
_BYTES = {"b": 1.0} | {
    f"{prefix}{suffix}": float(base**power)
    for power, prefix in enumerate("kmgt", 1)
    for suffix, base in (("b", 1000), ("ib", 1024), ("", 1024))
}
_IN_SECONDS = _quantity({"ms": 1e-3, "s": 1, "min": 60, "h": 3600}, "20 or 5 min")
Seconds = Annotated[float, _IN_SECONDS, Field(gt=0)]
Bytes = Annotated[float, _quantity(_BYTES, "4 GiB or 500 MB"), Field(ge=2**20)]
Inches = Annotated[float, BeforeValidator(_inches)]
Whole = Annotated[int, BeforeValidator(number), Field(ge=0, lt=2**63)]
Text = Annotated[str, Field(min_length=1, max_length=400)]
FormulaText = Annotated[str, AfterValidator(_formula)]
OneOrMore = Annotated[list[T], BeforeValidator(lambda given: given if isinstance(given, list) else [given])]
Expected = Literal["tight", "holds", "refuted", "inconclusive"]
Shown = Annotated[dict[str, OneOrMore[FormulaText]], BeforeValidator(_with_predictions)]


class _Section(BaseModel):
    model_config = ConfigDict(frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            raise ValueError(f"expected a mapping with keys from {', '.join(cls.model_fields)}")
        for key in given:
            if key not in cls.model_fields:
                raise ValueError(unknown("key", key, cls.model_fields), key)
        return {key: value for key, value in given.items() if value != ""}


class Limits(_Section):
    seconds: Seconds = 60
    warmup: Seconds = 20
    memory: Bytes | None = None


class TableRow(_Section):
    """Where a claim stands in the paper's Table 1."""

    setting: str
    lower_bound: str = "–"


class Claim(_Section):
    algorithm: str = ""  # the only variant, by default
    source: Text = "claim"
    bound: FormulaText | None = None
    check: Text | None = None
    cost: Text = "ops"
    expect: Expected | None = None
    expect_quick: Expected | None = None
    rivals: OneOrMore[FormulaText] = []
    says: str = ""
    note: str = ""
    table: TableRow | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if (self.bound is None) == (self.check is None):
            raise ValueError("a claim needs either a `bound` or a `check`")
        return self


class Style(_Section):
    """What is left out is as in the config's own style, or else as usual."""

    width: Inches | None = None
    height: Inches | None = None
    font_size: Annotated[float, _quantity({"pt": 1}, "8 or 8 pt"), Field(ge=3, le=72)] | None = None
    font: Text | None = None
    greyscale: bool | None = None
    titles: bool | None = None
    labels: dict[str, str] = {}
    rc: str | None = None  # a Matplotlib style file: its path in a config, and its text in an experiment

    def over(self, base: "Style") -> "Style":
        return base.model_copy(update=self.model_dump(exclude_none=True) | {"labels": base.labels | self.labels})


KINDS = {  # with the keys that each takes, beside those that all do
    "scaling": ("x", "costs", "by", "crossover"),
    "winners": ("x", "y", "costs", "by", "crossover"),  # it has always passed over the last three
    "profile": ("costs",),
    "cactus": ("costs",),
    "scatter": ("costs", "by"),
    "anytime": (),
}


class Figure(_Section):
    name: Text
    kind: str = ""
    title: str = ""
    x: FormulaText | None = None
    y: Text | None = None
    show: Shown = {}  # all variants, by default
    costs: OneOrMore[Text] = Field(default=[], max_length=3)
    where: dict[str, str] = {}
    by: OneOrMore[str] = Field(default=[], max_length=2)
    crossover: OneOrMore[str] = Field(default=[], max_length=2)
    style: Style = Style()

    @model_validator(mode="before")
    @classmethod
    def _with_defaults(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        kind = given.get("kind") or ("winners" if given.get("y") else "scaling")
        costs = given.get("costs") or (["ops", "seconds"] if kind == "scaling" else ["seconds"])
        return given | {"kind": kind, "costs": ["seconds"] if kind == "winners" else costs}

    @model_validator(mode="after")
    def _suits_its_kind(self) -> Self:
        if self.kind not in KINDS:
            raise ValueError(unknown("kind", self.kind, KINDS), "kind")
        given = [name for name in ("x", "y", "by", "crossover") if getattr(self, name)]
        for name in given + (["costs"] if self.costs != ["seconds"] else []):
            if name not in KINDS[self.kind]:
                raise ValueError(f"a figure of the kind {self.kind} takes no `{name}`", name)
        for name in "x", "y":
            if name in KINDS[self.kind] and name not in given:
                raise ValueError(f"the key {name!r} is missing; give it, or another `kind` of {', '.join(KINDS)}")
        if "x" not in given and (len(self.costs) > 1 or any(self.show.values())):
            raise ValueError(f"a figure of the kind {self.kind} has one cost and no predictions")
        return self


class Algorithm(_Section):
    name: Text | None = None
    function: Text | None = None
    command: OneOrMore[str] | None = None
    parameters: dict[str, Any] = {}
    exact: bool = True
    anytime: bool = False
    files: OneOrMore[str] = []
    exit_codes: OneOrMore[Whole] = Field([0], min_length=1)
    up_to: dict[str, Annotated[float, BeforeValidator(number)]] = {}

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if (self.function is None) == (not self.command):
            raise ValueError("an algorithm needs either a `function` or a `command`")
        if self.anytime and self.exact and "exact" in self.model_fields_set:
            raise ValueError("an anytime variant is a heuristic, so leave `exact` out", "exact")
        return self


Seeds = Whole | list[Whole]


class Search(_Section):
    against: str = ""  # the only variant, by default
    steps: Annotated[Whole, Field(ge=1, le=10**7)] = 1000
    mutation: Text | None = None


class Summary(_Section):
    by: OneOrMore[str] | None = None
    shift: Annotated[float, _IN_SECONDS, Field(ge=0)] = 0.01


class Quick(_Section):
    steps: Annotated[Whole, Field(ge=1, le=10**7)] | None = None
    grid: dict[str, Any] = {}
    seeds: Seeds | None = None


class Config(_Section):
    name: Text
    problem: Text = "own"
    generator: Text
    algorithms: OneOrMore[
        Annotated[Algorithm, BeforeValidator(lambda given: {"function": given} if isinstance(given, str) else given)]
    ] = Field(min_length=1)
    grid: dict[str, Any] = {}
    objective: Annotated[Objective, BeforeValidator(_british)] | None = None
    description: str = ""
    conclusion: str = ""
    also: OneOrMore[Text] = []
    harder: dict[str, Literal["higher", "lower", "neither"]] = {}
    bounded: OneOrMore[str] = []
    seeds: Seeds = 3
    repeats: Annotated[Whole, Field(ge=1, le=10_000)] | None = None
    jobs: Annotated[Whole, Field(ge=1)] = 1
    budget: Seconds = 60
    limits: Limits = Limits()
    check: Text | None = None
    reference: Text | None = None
    baseline: Text | None = None
    metrics: OneOrMore[Text] = []
    search: Search | None = None
    claims: list[Claim] = []
    summary: Summary = Summary()
    style: Style = Style()
    figures: list[Figure] = []
    quick: Quick = Quick()


def validate(document: Document) -> Config:
    try:
        return Config.model_validate(document.data)
    except ValidationError as failure:
        error = max(failure.errors(), key=lambda problem: len(problem["loc"]))
    place, cause = list(error["loc"]), error["msg"]
    if error["type"] == "missing":
        cause = f"the key {place.pop()!r} is missing"
    elif error["type"] == "value_error":
        cause, *key = error["ctx"]["error"].args
        place += key
    elif error["type"] in ("bool_parsing", "bool_type"):
        cause = f"should be true or false, not {str(error['input'])[:40]!r}"
    elif isinstance(error["input"], str | int | float):
        cause = f"{cause.replace('Input should', 'should')}, not {str(error['input'])[:40]!r}"
    raise document.error(place, cause)
