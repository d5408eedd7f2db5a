#!/usr/bin/env bash
# Build an sdist and from it a wheel, install that in a new environment, and use it from another folder:
#     tests/wheel.sh PYTHON
set -euo pipefail
project=$(cd "$(dirname "$0")/.." && pwd)
builder=$(cd "$(dirname "$1")" && pwd)/$(basename "$1")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

(cd "$project" && "$builder" -m hatchling build --target sdist --directory "$scratch" >/dev/null)
tar -xzf "$scratch"/*.tar.gz -C "$scratch"
(cd "$scratch"/capdp-*/ && "$builder" -m hatchling build --target wheel --directory "$scratch" >/dev/null)
"$builder" -m venv --without-pip "$scratch/env"
"$builder" "$project/tests/link_dependencies.py" "$scratch"/env/lib/python*/site-packages
"$builder" -m pip --python "$scratch/env/bin/python" install -q --disable-pip-version-check --no-index "$scratch"/*.whl
cp -r "$project/examples" "$project/tests/test_one_name.py" "$scratch"
cd "$scratch"
PATH=$scratch/env/bin:$PATH
export OPENBLAS_NUM_THREADS=1  # idle BLAS threads would spin on the core that the tests use

python - <<'PYTHON'
import sys
from pathlib import Path

from capdp.algorithms import sources

assert sources.ROOT.is_relative_to(Path(sys.prefix).resolve()), "this is not the installed copy"
read = {file.relative_to(sources.ROOT).parts[0] for file in sources.closure(sources.ROOT / "algorithms/__init__.py")}
assert read == {"algorithms"}, f"importing capdp parses other packages: {read}"
PYTHON
CAPDP_PYTHON=$scratch/env/bin/python "$builder" -m pytest -q -o markers=slow test_one_name.py
capdp solve examples/items.csv --capacity 5
capdp run smoke
capdp run examples/problem.yaml  # which draws figures
python -c 'import capdp; capdp.assert_bound(lambda n: {"ops": n * n}, lambda n: n, "n^2", budget=1)'
