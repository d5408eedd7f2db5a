"""One trial at a time, on this machine, in measuring processes that are kept warm between trials."""

import json
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from capdp.harness.columns import Row
from capdp.harness.errors import InputError
from capdp.harness.identity import cpu_name
from capdp.harness.recipes import Code, Recipe
from capdp.harness.run.clock import Phase
from capdp.harness.run.job import Job, Search
from capdp.harness.run.supervisor import FailureError, Mode, Supervisor
from capdp.harness.run.valgrind import UNSEEN, require_valgrind

_MOST_PROCESSES = 8


class Generated(NamedTuple):
    pickled: bytes | None  # None for an instance that must be built afresh for each call
    parameters: dict[str, Any]
    imports: dict[str, str]


@dataclass(frozen=True, eq=False)
class Task:
    """Measure `job`, or with no `warmup`, only export its instance."""

    job: Job
    warmup: Recipe | None
    installed: str  # the fingerprint of the capdp that planned it
    instructions: bool = False  # also count them
    search: Search | None = None  # look for a costlier instance instead
    imports: str | None = None  # the row's, for a worker, whose own paths mean nothing to the client


class Slot:
    """Built-in code shares one process. Each plug-in file has its own, so that helpers cannot clash."""

    def __init__(self, *, remote: bool = False) -> None:
        self._supervisors: dict[tuple[Any, ...], Supervisor] = {}
        self._instances: dict[tuple[str, bool], Generated] = {}
        self._unpacked = tempfile.TemporaryDirectory(prefix="capdp-") if remote else None
        self._stopped, self._spent = False, 0.0

    def _timed(self, supervisor: Supervisor, *request: Any) -> Any:
        """What counts against a budget. Starting and warming a process do not, as a resumed run repeats them."""
        start = time.perf_counter()
        try:
            return supervisor.request(*request)
        finally:
            self._spent += time.perf_counter() - start

    def _local(self, code: Code) -> Code:
        """On a worker, lay out the files that came with the code."""
        if self._unpacked is None or code.kind == "builtin":
            return code
        depth = max((Path(path).parts.count("..") for path in code.files), default=0)
        root = Path(self._unpacked.name, code.fingerprint, *["in"] * depth)
        if not root.exists():
            root.mkdir(parents=True)
            for path, content in code.files.items():
                (root / path).parent.mkdir(parents=True, exist_ok=True)
                (root / path).write_bytes(content)
                (root / path).chmod(0o700)
        passed = code.passed and code.passed._replace(path=(str(root), *code.passed.path))
        return replace(code, root=str(root), passed=passed)

    def _supervisor(self, code: Code, installed: str, mode: Mode = "native") -> Supervisor:
        home: tuple[Any, ...] = (mode,)
        if code.kind == "python":
            home += ("passed",) if code.passed else (code.root, code.fingerprint)
        supervisor = self._supervisors.pop(home, None)
        if self._stopped:
            raise FailureError("error", "the run was stopped")
        if supervisor is not None and supervisor.alive:
            self._supervisors[home] = supervisor  # now the most recently used
            return supervisor
        if len(self._supervisors) >= _MOST_PROCESSES:
            self._supervisors.pop(next(iter(self._supervisors))).close()
        supervisor = self._supervisors[home] = Supervisor(mode)
        if supervisor.request("identify") != installed:
            supervisor.close()
            raise InputError(
                "capdp's code differs on a worker, or changed during the run; install one version, and resume"
            )
        return supervisor

    def _generate(self, recipe: Recipe, installed: str) -> Generated:
        if (key := (recipe.key, recipe.found is None)) not in self._instances:
            try:
                made = self._timed(self._supervisor(recipe.generator, installed), "generate", recipe)
            except FailureError as failure:
                raise FailureError("error", f"the generator failed: {failure.detail}") from None
            self._instances = {key: Generated(*made)}
        return self._instances[key]

    def _warm_up_generator(self, smallest: Recipe, installed: str) -> None:
        """Its first call may import for seconds, which no budget should pay for."""
        name = "generator", smallest.generator.fingerprint
        if name not in (supervisor := self._supervisor(smallest.generator, installed)).warmed:
            with suppress(FailureError):  # the trial itself will meet it again, if it is not this instance's own
                self._instances = {(smallest.key, True): Generated(*supervisor.request("generate", smallest))}
            supervisor.warmed.add(name)

    def _warm_up(self, job: Job, task: Task) -> None:
        """A failure other than a time-out may be the small instance's own, so the trial goes ahead."""
        name = job.recipe.problem, job.variant.fingerprint
        if name not in (supervisor := self._supervisor(job.variant, task.installed)).warmed:
            try:
                supervisor.request("warm up", job, self._generate(job.recipe, task.installed).pickled)
            except FailureError as failure:
                if failure.status == "timeout":
                    raise
            supervisor.warmed.add(name)

    def _count(self, job: Job, pickled: bytes | None, smallest: Recipe, installed: str) -> int:
        require_valgrind()  # a worker may lack it
        try:
            if job.variant.kind == "command":
                return self._timed(self._supervisor(job.variant, installed), "count command", job, pickled)
            self._supervisor(job.variant, installed, "portable").request("warm up", job, pickled)
            counting = self._supervisor(job.variant, installed, "counting")
            if (name := (job.recipe.problem, job.variant.fingerprint)) not in counting.warmed:
                counting.request("warm up counting", job, self._generate(smallest, installed)[0])
                counting.warmed.add(name)
            counted = self._timed(counting, "count", job, pickled)
            if counting.has_workers():
                counting.close()
                raise FailureError("error", UNSEEN)
            return counted
        except FailureError as failure:
            raise FailureError("error", f"counting instructions failed: {failure.detail}") from None

    def _search(self, job: Job, search: Search, pickled: bytes | None, installed: str) -> Row:
        """A mutant that makes a variant fail ends the search, and is what it finds."""
        if pickled is None:
            raise InputError("a search must copy its instances, and this generator's cannot be pickled")
        mutation, referee = (code and self._local(code) for code in (search.mutation, search.referee))
        search = replace(search, mutation=mutation, referee=referee)
        with tempfile.NamedTemporaryFile(prefix="capdp-") as witness:
            try:
                supervisor = self._supervisor(job.variant, installed)
                found, first = self._timed(supervisor, "search", job, search, pickled, Path(witness.name))
            except FailureError as failure:
                if found := Path(witness.name).read_bytes():
                    return {"status": "ok", "found": found}
                raise InputError(f"the search against {job.variant.label} failed: {failure.detail}") from None
        if first is None:
            hint = "return {'value': ..., 'ops': ...}"
            raise InputError(f"{job.variant.label} returns no `ops`, so a search has nothing to raise; {hint}")
        return {"status": "ok", "found": found, "random_ops": first}

    def run(self, task: Task) -> Row:
        """Return the measured columns, with the instance's parameters under "parameters"."""
        self._spent = 0.0
        return self._attempt(task) | {"spent_seconds": self._spent}

    def _attempt(self, task: Task) -> Row:
        job = task.job
        row: Row = {"cpu": cpu_name()}
        generator = self._local(job.recipe.generator)
        job = replace(
            job,
            recipe=replace(job.recipe, generator=generator),
            variant=self._local(job.variant),
            check=job.check and self._local(job.check),
        )
        try:
            if task.warmup is None:
                return {
                    "status": "ok",
                    "file": self._supervisor(generator, task.installed).request("export", job.recipe),
                }
            smallest = replace(task.warmup, generator=generator)
            self._warm_up_generator(smallest, task.installed)
            pickled, row["parameters"], imports = self._generate(job.recipe, task.installed)
            row["instance_bytes"] = len(pickled or b"")
            self._warm_up(replace(job, recipe=smallest), task)
            if task.search:
                return self._search(job, task.search, pickled, task.installed)
            row |= self._timed(self._supervisor(job.variant, task.installed), "measure", job, pickled)
            if row.pop("tainted", False):  # its next call would not be a first one
                self._supervisor(job.variant, task.installed).close()
            imports = imports | row.pop("imports", {})
            if self._unpacked:
                row["imports"] = task.imports
            elif imports:
                row["imports"] = json.dumps(imports, sort_keys=True)
            if task.instructions and row["status"] == "ok":
                row["instructions"] = self._count(job, pickled, smallest, task.installed)
            return row
        except FailureError as failure:
            if failure.phase is Phase.WARMUP:
                row["limit_warmup"] = job.limits.warmup
            return row | {"status": failure.status, "detail": failure.detail}

    def stop(self) -> None:
        """Interrupt the trial in progress, from any thread."""
        self._stopped = True
        for supervisor in list(self._supervisors.values()):
            supervisor.kill()

    def close(self) -> None:
        for supervisor in self._supervisors.values():
            supervisor.close()
        if self._unpacked:
            self._unpacked.cleanup()
