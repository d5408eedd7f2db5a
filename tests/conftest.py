import gc
import os

from hypothesis import HealthCheck, settings

# The matrices here are tiny, and idle BLAS threads would spin on the other core.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

# Compiling and drawing make many objects and little garbage.
gc.set_threshold(100_000)

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("EXAMPLES", "150")),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

COMPILES_KERNELS = (
    "tests/algorithms/",
    "tests/harness/problems/test_problems.py",
    "tests/harness/run/test_search.py::test_built_in_mutations",
)


def pytest_collection_modifyitems(items):
    """Each worker starts with a run of consecutive tests. If one gets all those that compile every kernel, no two
    workers compile the same kernel at once."""

    def compiles_kernels(item):
        return item.nodeid.startswith(COMPILES_KERNELS)

    items.sort(key=compiles_kernels, reverse=True)


def pytest_collection_finish():
    gc.freeze()  # what has been imported stays, so the collector need not look at it again
