"""`capdp list`."""

import inspect
from typing import Literal, get_args, get_origin

from capdp.harness.config.bundled import bundled_configs
from capdp.harness.config.document import read_document
from capdp.harness.problems.registry import PROBLEMS


def _parameter(parameter: inspect.Parameter) -> str:
    if get_origin(parameter.annotation) is Literal:
        return f"{parameter.name}: {' | '.join(get_args(parameter.annotation))}"
    if parameter.default is None:
        return f"[{parameter.name}]"
    return parameter.name + ("" if parameter.default is parameter.empty else f"={parameter.default}")


def catalogue() -> None:
    first_seen: dict[object, str] = {}
    for name, problem in PROBLEMS.items():
        print(f"{name}: {problem.summary}")
        print(f"  called as solve({', '.join(problem.arguments)}); measures {', '.join(problem.parameters)}")
        print("  variants")
        for label, variant in problem.variants.items():
            print(f"    {label:<18}{f'a peer, from {variant.peer}' if variant.peer else variant.bound}")
        print("  generators")
        shared = [
            label for label, generator in problem.generators.items() if first_seen.setdefault(generator, name) != name
        ]
        for label, generator in problem.generators.items():
            if label not in shared:
                print(f"    {label}({', '.join(map(_parameter, generator.parameters))})\n        {generator.summary}")
        if shared:
            print(f"    as above: {', '.join(shared)}")
        print()
    print("bundled configs, for `capdp run NAME` (* is part of `capdp reproduce`)")
    for name, path in bundled_configs().items():
        config = read_document(path).data
        sources = dict.fromkeys(
            claim["source"] for claim in config.get("claims", []) if not claim["source"].startswith("control")
        )
        about = ", ".join(sources) if path.name[0].isdigit() else config["description"].split(". ")[0]
        print(f"  {'*' if path.name[0].isdigit() else ' '} {name:<22}{about}")
