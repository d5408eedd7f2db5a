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
