"""An experiment in stages: first ever larger sizes to time, and then the smaller of them to count."""

from collections.abc import Generator, Iterator, Mapping

from capdp.harness.config.experiment import Experiment
from capdp.harness.core.columns import Cells
from capdp.harness.plan import counts
from capdp.harness.plan.sizes import Ladder, Rows, Sizes, climb
from capdp.harness.plan.trials import measured


def _timing(
    experiment: Experiment, known: Mapping[str, Cells], leaves_room: bool
) -> Generator[Experiment, None, Experiment]:
    """With `leaves_room`, some of the budget is kept for counting."""

    def rows(sizes: Sizes) -> Rows:
        return [(trial.values, row) for trial, row in measured(experiment.with_sizes(sizes), known)]

    def budget(rows: Rows) -> float:
        share = counts.share_for_timing(experiment, [row for _, row in rows]) if leaves_room else 1
        return share * experiment.config.budget

    grid, limits = experiment.grid, experiment.config.limits
    ceilings = counts.CEILINGS | {"seconds": limits.seconds / 2, "peak_bytes": limits.memory, "ops": 2**56}
    stage = experiment
    for sizes in climb(Ladder(grid.endless, rows, budget, ceilings, experiment.allows, grid.is_ours), grid.is_ours):
        yield (stage := experiment.with_sizes(sizes))
    return stage


def stages(experiment: Experiment, known: Mapping[str, Cells]) -> Iterator[Experiment]:
    """Before asking for the next stage, put the rows of this one in `known`. The last is the whole experiment."""
    experiment = yield from _timing(experiment, known, leaves_room=True)
    left_room = counts.share_for_timing(experiment, [row for _, row in measured(experiment, known)]) < 1
    experiment = yield from counts.stages(experiment, known)
    if left_room and experiment.grid.endless and not counts.was_counted(experiment, known):
        yield from _timing(experiment, known, leaves_room=False)
