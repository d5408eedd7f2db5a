"""Link capdp's declared dependencies, and no others, from this environment into another: link_dependencies.py FOLDER

That is as strict as installing them again, and spares unpacking and compiling 600 MB.
"""

import sys
from importlib.metadata import distribution
from pathlib import Path

from packaging.requirements import Requirement


def required_by(name, extras=()):
    for requirement in map(Requirement, distribution(name).requires or []):
        if not requirement.marker or any(requirement.marker.evaluate({"extra": extra}) for extra in ("", *extras)):
            yield requirement.name
            yield from required_by(requirement.name, requirement.extras)


for package in map(distribution, set(required_by("capdp"))):
    for top in {file.parts[0] for file in package.files} - {"..", "__pycache__"}:
        if not (link := Path(sys.argv[1], top)).exists():
            link.symlink_to(package.locate_file(top))
