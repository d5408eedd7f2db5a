import capdp


def unique(words: list[str]) -> list[str]:
    seen = []
    for word in words:
        if word not in seen:
            seen.append(word)
    return seen


print(capdp.measure(unique, lambda n: [f"word{i}" for i in range(n)], "n"))
