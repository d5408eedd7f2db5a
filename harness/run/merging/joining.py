"""Make one experiment of its parts: choose among repeated trials, check the answers, and find what is missing."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

from capdp.harness.core.answers import same_answer
from capdp.harness.core.columns import Cells, as_cells, as_row
from capdp.harness.core.errors import listed
from capdp.harness.core.metrics import OPS
from capdp.harness.core.objective import with_gaps
from capdp.harness.core.rows import Row, Status, describe
from capdp.harness.run.agreement import jury_of, reconcile
from capdp.harness.run.merging.parts import Part
from capdp.harness.store.folder import Record

Instance = tuple[str, int]  # a grid point and a seed
_MOST_NAMED = 10  # shards


class Joined(NamedTuple):
    record: Record
    rows: list[Cells]
    repeats: list[Cells]  # other measurements of the same trials
    missing: list[tuple[str, str, int, int]]  # the variant, grid point, seed and shard of each such trial
    faults: list[str]


def _completeness(rows: list[Cells]) -> tuple[int, int]:
    """It does not look at the times, or choosing would favour the lucky."""
    settled = sum(row["status"] not in (Status.ERROR, Status.SKIPPED) for row in rows)
    return settled, sum(len(row["samples"] or ()) for row in rows)


def _is_same_measurement(first: Cells, second: Cells) -> bool:
    """One may have had a later pass since, or the verdict of a cross-check."""
    samples = [row["samples"] or [] for row in (first, second)]
    shared = min(map(len, samples))
    if not shared:
        return first["status"] == second["status"] and first["cpu"] == second["cpu"]
    return samples[0][:shared] == samples[1][:shared] and same_answer(first["answer"], second["answer"])


def _chosen(parts: list[Part]) -> tuple[dict[Instance, dict[str, Cells]], list[Cells]]:
    """Return each instance's rows by variant, and the repeats. An instance keeps the rows of its most complete part, so
    that its pairs were timed on one machine."""
    offers: dict[Instance, dict[int, list[Cells]]] = defaultdict(lambda: defaultdict(list))
    for index, part in enumerate(parts):
        for row in part.rows.values():
            offers[row["grid_point"], row["seed"]][index].append(row)
    chosen: dict[Instance, dict[str, Cells]] = {}
    repeats = []
    for instance, offered in offers.items():
        own = chosen[instance] = {}
        for rows in sorted(offered.values(), key=_completeness, reverse=True):
            for row in rows:
                kept = own.setdefault(row["algorithm"], row)
                if row["status"] != Status.SKIPPED and not _is_same_measurement(kept, row):
                    repeats.append(row)
    return chosen, repeats


def _standing_answer(rows: list[Row]) -> Any:
    """No referee can be run here. If one was, its answer is that of the exact variants that were not outvoted."""
    if not any(row.outvoted for row in rows):
        return None
    return next((row.costs.get("answer") for row in rows if row.is_ok), None)


def _checked(chosen: dict[Instance, dict[str, Cells]], record: Record) -> list[Cells]:
    """A shard that was stopped may not have compared its last answers."""
    jury, rows, cells = jury_of(record.trusted, record.variants, record.objective), list[Row](), list[Cells]()
    for own in chosen.values():
        group = [as_row(row, metrics=record.metrics) for row in own.values()]
        referee = partial(_standing_answer, [row for row in group if row.algorithm not in jury.heuristics])
        changed = reconcile(group, jury, referee) if record.variants else []  # an older format names no jury
        rows += ({row.algorithm: row for row in (*group, *changed)}).values()
        cells += own.values()
    rows = with_gaps(rows, record.objective, seeds_share_instances=record.has_one_instance_a_point)
    for stored in cells:  # an answer that is now wrong has no gap
        stored.pop("optimality_gap", None)
    return [stored | as_cells(row) for stored, row in zip(cells, rows, strict=True)]


def _disagreements(chosen: dict[Instance, dict[str, Cells]], repeats: list[Cells], record: Record) -> Iterator[str]:
    for repeat in repeats:
        kept = chosen[repeat["grid_point"], repeat["seed"]][repeat["algorithm"]]
        is_exact = repeat["algorithm"] not in record.heuristics
        differs = None not in (kept["answer"], repeat["answer"]) and not same_answer(kept["answer"], repeat["answer"])
        place = f"{repeat['algorithm']} at {describe(repeat['grid_point'])}, seed {repeat['seed']}"
        if is_exact and differs:
            yield f"{place} answered {kept['answer']} in one folder, but {repeat['answer']} in another"
        elif repeat["status"] == Status.WRONG != kept["status"]:
            yield f"{place} was wrong in one folder: {repeat['detail']}"


def _shard_words(numbers: list[int], parts: list[Part]) -> str:
    shard = next(part.record.shard for part in parts if part.record.shard)
    more = [f"{len(numbers) - _MOST_NAMED} more"] if len(numbers) > _MOST_NAMED else []
    words = f"shard {listed([f'{number}/{shard.shards}' for number in numbers[:_MOST_NAMED]] + more)}"
    if shard.first_task is not None:
        words += f" (--array={','.join(str(shard.first_task + number - 1) for number in numbers)})"
    return words


def _missing(parts: list[Part], chosen: dict[Instance, dict[str, Cells]]) -> list[tuple[str, str, int, int]]:
    shard, labels = next((part.record.shard for part in parts if part.record.shard), None), parts[0].record.algorithms
    return [
        (label, point, seed, number)
        for point, seed, number in (shard.instances if shard else ())
        for label in labels
        if label not in chosen.get((point, seed), ())
    ]


def _unfinished(parts: list[Part], joined: Joined) -> Iterator[str]:
    record, shards = joined.record, [part.record.shard for part in parts if part.record.shard]
    absent = sorted({number for *_, number in joined.missing})
    if joined.missing:
        label, point, seed, _ = joined.missing[0]
        yield (
            f"{len(joined.missing)} of {record.trials} trials are missing, from {_shard_words(absent, parts)}, such as "
            f"{label} at {describe(point)}, seed {seed}; missing.csv lists them"
        )
    elif len(joined.rows) < record.trials:
        yield f"{record.trials - len(joined.rows)} of {record.trials} trials are missing"
    elif shards and shards[0].owner and not joined.rows:
        yield f"all of it is missing, since it goes whole to {_shard_words([shards[0].owner], parts)}"
    elif not record.is_finished:
        stopped = [part.name for part in parts if not part.record.is_finished]
        yield f"{listed(stopped)} did not finish, so some samples or sizes may be missing"
    counts = OPS.name, "instruction_profile", "line_profile"
    for label in record.to_count if shards and not shards[0].owner else ():
        own = [row for row in joined.rows if row["algorithm"] == label and row["status"] == Status.OK]
        if own and all(row.get(count) is None for row in own for count in counts):
            yield f"{label} returns no `ops`, and shards leave its counts to a run into the merged folder"


def _is_finished(parts: list[Part]) -> bool:
    """A shard that was stopped does not matter if it was given again, finished."""
    whole = [part.record.is_finished for part in parts if not part.record.shard]
    shards: dict[tuple[int, int], bool] = defaultdict(bool)
    for part in parts:
        if shard := part.record.shard:
            shards[shard.number, shard.shards] |= part.record.is_finished
    return any(whole) or (bool(shards) and all(shards.values()))


def join(parts: list[Part]) -> Joined:
    chosen, repeats = _chosen(parts)
    record = parts[0].record
    rows, missing = _checked(chosen, record), _missing(parts, chosen)
    planned = max(len(rows) + len(missing), *(part.record.trials for part in parts))
    checksums = {name: checksum for part in parts for name, checksum in part.record.checksums.items()}
    copies = sorted({name for part in parts for name in part.record.copies})
    changes = {"shard": None, "trials": planned, "checksums": checksums, "copies": copies}
    record = record.model_copy(update=changes | {"is_finished": _is_finished(parts) and len(rows) == planned})
    joined = Joined(record, rows, repeats, missing, [])
    faults = [*_unfinished(parts, joined), *_disagreements(chosen, repeats, record)]
    return joined._replace(faults=[f"{record.name}: {fault}" for fault in faults])
