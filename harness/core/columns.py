"""The columns of a row of results, apart from its parameters."""

from typing import Any, TypeAlias

from capdp.harness.core.profiles import PROFILE_COLUMNS

Row: TypeAlias = dict[str, Any]

# The columns that every row has, with their types. No parameter may take one of these names.
COLUMNS = {
    "algorithm": "text",
    "seed": "int",
    "status": "text",
    "seconds": "float",
    "samples": "floats",
    "ops": "int",
    "peak_bytes": "int",
    "answer": None,
    "chosen_method": "text",
    "detail": "text",
    "verified": "bool",
    "outvoted": "bool",
    "grid_point": "text",
    "trial_key": "text",
    "code_key": "text",
    "imports": "text",
    "cpu": "text",
    "limit_seconds": "float",
    "limit_warmup": "float",
    "limit_bytes": "int",
}
SAMPLE_COLUMNS = "samples", "cpu_samples", "yardstick_samples"  # lists, with an entry for each sample
GROWTH_COLUMNS = "spent_seconds", "instance_bytes"  # only where an axis has no end
# Columns that a parameter of the same name takes the place of, since configs were once free to use these.
YIELDING_COLUMNS = (
    "cpu_seconds",
    "cpu_samples",
    "yardstick_samples",
    "calls_per_sample",
    "waits_or_parallel",
    "random_ops",
    "random_lines",
    *PROFILE_COLUMNS,
    *PROFILE_COLUMNS.values(),
    *GROWTH_COLUMNS,
)

EXACT_COSTS = "ops", "instructions", "lines", "answer", "peak_bytes"  # no cache or load can move these
# The status that makes a row a lower bound on a cost, and the column that holds the bound.
CENSORS = {"seconds": ("timeout", "limit_seconds"), "peak_bytes": ("memory", "limit_bytes")}

# What `detail` says of a trial that is `ok` but needs a warning.
REMEMBERS = "it remembers results between calls, so only the cost of a first call is used"
NOT_REPEATED = "it failed when it was timed again, so only its earlier samples are used"  # and then the cause
NO_ANSWER = "it gave nothing that can be compared"
# Why a function's work cannot be counted.
OTHER_PROCESSES = "it uses other processes, which only the count of a `command` can follow"
