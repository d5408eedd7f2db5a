"""The paragraph that an author can put under "Experimental setup"."""

import json
from collections import Counter, defaultdict
from datetime import date

from capdp.harness.analysis.comparison.outcomes import outcomes_of
from capdp.harness.core.errors import counted, listed
from capdp.harness.core.rows import Row
from capdp.harness.store.folder import Stored


def _day(text: str) -> str:
    day = date.fromisoformat(text)
    return f"{day.day} {day:%B %Y}"


def _when(rows: list[Row]) -> str:
    if not (days := sorted({row.measured_on for row in rows if row.measured_on})):
        return ""
    return f" on {_day(days[0])}," if len(days) == 1 else f" between {_day(days[0])} and {_day(days[-1])},"


def _size(size: float) -> str:
    return f"{size / 2**30:.3g} GiB" if size >= 2**30 else f"{size / 2**20:.0f} MiB"


def _machine(cpu: str, facts: str | None) -> str:
    if not facts:
        return cpu
    known = json.loads(facts)
    cores = counted(known["cores"], "logical core")
    software = f"{known['system']} and Python {known['python']}"
    return f"{cpu} with {cores} and {_size(known['memory'])} of memory, under {software}"


def _where(rows: list[Row]) -> str:
    counts = Counter((row.cpu, row.machine) for row in rows if row.cpu)
    machines: Counter[str] = Counter()
    for (cpu, facts), trials in counts.items():
        machines[_machine(cpu, facts)] += trials
    if len(machines) < 2:
        return f"on {next(iter(machines), 'an unknown machine')}"
    each = (f"{machine} ({trials:,} trials)" for machine, trials in machines.most_common())
    return f"on {len(machines)} kinds of machine: {'; '.join(each)}"


def package_versions(stored: Stored) -> dict[str, str]:
    """Return the version of every package that a measuring process had imported."""
    seen = defaultdict(set)
    for versions in {row.package_versions or row.worker_packages or "{}" for row in stored.rows}:
        for name, version in json.loads(versions).items():
            seen[name].add(version)
    return dict(sorted((stored.record.packages | {name: " or ".join(sorted(seen[name])) for name in seen}).items()))


def _method(stored: Stored) -> list[str]:
    record, outcomes = stored.record, outcomes_of(stored)
    memory = max((row.limit_bytes or 0 for row in stored.rows), default=0)
    limits = f"a time limit of {outcomes.limit:g} s" + (f" and a memory limit of {_size(memory)}" if memory else "")
    samples = max((len(row.samples.wall) for row in stored.rows), default=1)
    who = f"{len(record.algorithms)} variants on the same" if len(record.algorithms) > 1 else "one variant on"
    sentences = [
        f"We measured {who} {counted(len(outcomes.instances), 'instance')}, and each run had {limits}.",
        f"We report {outcomes.clock.name}"
        + (f", as the least of up to {samples} samples" if samples > 1 else "")
        + ", after a warm-up call and without compiling.",
    ]
    if own := list(outcomes.clock.self_timed):
        sentences.append(f"The times of {listed(own)} are those that it reported itself.")
    if any(row.presumed_timeout for row in stored.rows):
        sentences.append("After a time-out, a variant was not run on harder instances, which count as unsolved.")
    if len({row.cpu for row in stored.rows if row.cpu}) > 1:
        sentences.append(
            f"Times from different CPUs are not pooled: means and figures use only {outcomes.main_cpu}, and "
            "speed-ups use every pair of runs that shared a model of CPU."
        )
    return sentences


def experimental_setup(stored: Stored) -> str:
    record, versions = stored.record, package_versions(stored)
    software = [f"capdp {record.environment.get('capdp', '')}".strip()]
    software += [f"{name} {versions[name]}" for name in record.packages]
    opening = f"We ran the experiment{_when(stored.rows)} {_where(stored.rows)}. The software was {listed(software)}."
    return " ".join([opening, *_method(stored)])
