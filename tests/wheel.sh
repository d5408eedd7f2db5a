#!/usr/bin/env bash
# Build a wheel, install it in a new environment, and use it from another folder: tests/wheel.sh PYTHON
set -euo pipefail
project=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

"$1" -m pip wheel --quiet --disable-pip-version-check --no-deps --wheel-dir "$scratch" "$project"
"$1" -m venv --without-pip "$scratch/env"
"$1" -m pip --python "$scratch/env/bin/python" install --quiet --disable-pip-version-check --no-compile "$scratch"/*.whl
cp -r "$project/examples" "$scratch"
cd "$scratch"
PATH=$scratch/env/bin:$PATH

python - <<'PYTHON'
import sys
from pathlib import Path

from capdp.algorithms import sources

assert sources.ROOT.is_relative_to(Path(sys.prefix).resolve()), "this is not the installed copy"
read = {file.relative_to(sources.ROOT).parts[0] for file in sources.closure(sources.ROOT / "algorithms/__init__.py")}
assert read == {"algorithms"}, f"importing capdp parses other packages: {read}"
PYTHON
capdp solve examples/items.csv --capacity 5
capdp run smoke
python -c 'import capdp; capdp.assert_bound(lambda n: {"ops": n * n}, lambda n: n, "n^2", budget=1)'
