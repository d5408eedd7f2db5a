"""What `--shard` means: which shard this is, and which folder it writes to."""

import os
import re
from contextlib import suppress
from pathlib import Path

from capdp.harness.config.experiment import Experiment
from capdp.harness.core.errors import InputError
from capdp.harness.plan.shards import as_shards
from capdp.harness.store.folder import experiment_folder, has_record, read_record

MOST_SHARDS = 10_000


def _earlier_array(out: Path) -> range | None:
    """Return the tasks of the array that has written into this folder, if one has."""
    for record in out.glob("*/*/experiment.json"):
        with suppress(InputError, OSError):
            if (shard := read_record(record.parent).shard) and shard.first_task is not None:
                return range(shard.first_task, shard.first_task + shard.shards)
    return None


def _slurm_task(out: Path) -> tuple[int, range]:
    """Return this task, and all those of the whole array. A task that is submitted again alone learns them from what
    the first array wrote."""
    try:
        task, least, most, count = (
            int(os.environ[f"SLURM_ARRAY_TASK_{name}"]) for name in ("ID", "MIN", "MAX", "COUNT")
        )
    except (KeyError, ValueError):
        raise InputError("--shard slurm works only in a job array, as from `sbatch --array=1-20`") from None
    if tasks := _earlier_array(out):
        if least not in tasks or most not in tasks:
            advice = "submit some of those, or choose another --out"
            raise InputError(f"{out} holds the shards of --array={tasks[0]}-{tasks[-1]}; {advice}")
        return task, tasks
    if least not in (0, 1) or count != most - least + 1:
        raise InputError(
            f"{out} holds no shard that says how large the array is; submit it whole, from 0 or 1 and with no gaps, "
            "or give --shard K/N"
        )
    return task, range(least, most + 1)


def _require_same_shard(experiment: Experiment, out: Path) -> None:
    """Another shard's rows would be set aside."""
    folder, shard = experiment_folder(out, experiment), experiment.shard
    if shard and has_record(folder):
        earlier = read_record(folder).shard
        if earlier is None or (earlier.number, earlier.shards) != (shard.number, shard.shards):
            holds = f"shard {earlier.number}/{earlier.shards}" if earlier else "a whole run"
            raise InputError(f"{out} holds {holds}; give shard {shard.number}/{shard.shards} an --out of its own")


def sharded(experiments: list[Experiment], text: str, out: Path | None, usual: Path) -> tuple[list[Experiment], Path]:
    """Return this shard's part of each experiment, and its folder. `usual` is the folder of a whole run."""
    parts, first_task = usual.with_name(f"{usual.name}-shards"), None
    if text == "slurm":
        task, tasks = _slurm_task(out or parts)
        number, count, first_task, out = tasks.index(task) + 1, len(tasks), tasks[0], (out or parts) / str(task)
    elif match := re.fullmatch(r"(\d{1,9})/(\d{1,9})", text):
        number, count = int(match[1]), int(match[2])
        out = out or parts / str(number)
    else:
        raise InputError(f"--shard takes K/N, as in 3/20, or the word slurm, and not {text!r}")
    if not 1 <= number <= count <= MOST_SHARDS:
        raise InputError(f"--shard {number}/{count}: shards are counted from 1, and there are at most {MOST_SHARDS:,}")
    experiments = as_shards(experiments, number, count, first_task)
    for experiment in experiments:
        _require_same_shard(experiment, out)
    return experiments, out
