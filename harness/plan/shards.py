"""Deal an experiment's instances out to shards. Each works out the same deal, from the config alone."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from capdp.harness.config.experiment import Experiment, Point, Shard


def _size(experiment: Experiment, point: Point) -> float:
    """A guess at the order of the instances' costs: the log of the product of their sizes."""
    values: dict[str, Any] = experiment.values_at(point)
    harder = experiment.config.harder
    if experiment.reads_files:
        return math.log1p(values["n"]) + math.log1p(values["T"])
    sizes = [axis for axis in experiment.axes if type(values[axis]) in (int, float) and harder.get(axis) != "neither"]
    logs = {axis: math.log(values[axis]) if values[axis] > 0 else 0 for axis in sizes}
    return round(sum(-log if harder.get(axis) == "lower" else log for axis, log in logs.items()), 9)


def deal(experiment: Experiment, count: int, first: int) -> dict[tuple[str, int], int]:
    """Return the shard of each grid point and seed, counted from 1.

    The instances go from the largest down, to the shards and back again, so that each gets some of every size. The deal
    starts `first` shards along.
    """
    in_order = sorted((-_size(experiment, point), point.text) for point in experiment.points)
    instances = [(text, seed) for _, text in in_order for seed in experiment.seeds]
    owners = {}
    for position, instance in enumerate(instances):
        turn, place = divmod(position, count)
        owners[instance] = (first + (count - 1 - place if turn % 2 else place)) % count + 1
    return owners


def as_shards(experiments: Sequence[Experiment], number: int, count: int, first_task: int | None) -> list[Experiment]:
    """Each experiment starts its deal with another shard. One whose sizes depend on its rows goes whole to that one."""
    sharded = []
    for position, experiment in enumerate(experiments):
        if experiment.grid.endless:
            shard = Shard(number, count, first_task, owner=position % count + 1)
        else:
            shard = Shard(number, count, first_task, owners=deal(experiment, count, position))
        sharded.append(replace(experiment, shard=shard))
    return sharded
