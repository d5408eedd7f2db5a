"""Functions that tests have measured. A measuring process imports their module, so this one imports nothing."""


def shuffled(n, rng):
    return rng.permutation(n).tolist()


def inversions(numbers):
    return {"value": 0, "ops": sum(1 for index in range(len(numbers)) for _ in range(index))}


def pairs(numbers):
    count = 0
    for a in numbers:
        for b in numbers:
            count += a < b
    return count
