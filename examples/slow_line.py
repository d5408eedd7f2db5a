"""An accidental quadratic, which the README's example finds."""


def unique(words: list[str]) -> list[str]:
    seen = []
    for word in words:
        if word not in seen:
            seen.append(word)
    return seen
