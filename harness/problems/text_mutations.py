"""Changes to text or bytes that tend to make algorithms slow: long runs, short periods, and near matches."""

from typing import TypeVar

import numpy as np
from numpy.random import Generator as Random

from capdp.algorithms.results import Array
from capdp.harness.problems.mutations import reorder, stretch

Text = TypeVar("Text", str, bytes, bytearray)


def _codes(text: str | bytes | bytearray) -> Array:
    return np.array(list(map(ord, text) if isinstance(text, str) else text), dtype=np.int64)


def _like(codes: Array, original: Text) -> Text:
    return "".join(map(chr, codes.tolist())) if isinstance(original, str) else type(original)(codes.tolist())


def _stretch(rng: Random, length: int) -> slice:
    """Matching starts and fails at the ends of a text, so half of the stretches reach, or all but reach, both."""
    if rng.random() < 0.5:
        return stretch(rng, length)
    spared = int(rng.integers(2))
    return [slice(0, length - spared), slice(spared, length), slice(0, 1), slice(length - 1, length)][rng.integers(4)]


def _vary_one(rng: Random, texts: list[Array], alphabet: Array) -> None:
    text = texts[rng.integers(len(texts))]
    if not (size := len(text[part := _stretch(rng, len(text))])):
        return
    source = texts[rng.integers(len(texts))]
    match rng.integers(4):
        case 0:
            text[part] = text[part][reorder(rng, text[part])]
        case 1:
            text[part] = rng.choice(rng.choice(alphabet, rng.choice([1, 1, 2, len(alphabet)])), size)
        case _:  # a piece of this text or another, repeated
            text[part] = np.resize(source[stretch(rng, len(source))], size)


def vary_texts(rng: Random, texts: list[Text], origins: list[Text]) -> list[Text]:
    """Return texts of the same lengths, in the characters that the generator's texts `origins` use."""
    codes, alphabet = list(map(_codes, texts)), np.unique(np.concatenate(list(map(_codes, origins))))
    if rng.random() < 0.2:  # a pattern and a text match at length only if both change at once
        period = rng.choice(alphabet, rng.choice([1, 1, 2, 3]))
        for text in codes:
            part = _stretch(rng, len(text))
            text[part] = np.resize(period, len(text[part]))
    else:
        _vary_one(rng, codes, alphabet)
    return [_like(text, original) for text, original in zip(codes, texts, strict=True)]
