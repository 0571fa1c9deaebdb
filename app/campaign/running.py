"""`bench`: every method and seed on every instance, into a folder."""

import hashlib
import math
from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from schedcert.campaign import records, saved_bounds
from schedcert.campaign.best_known import supplied_values
from schedcert.campaign.budgets import budget_of
from schedcert.campaign.dispatch import Progress, TaskDispatcher
from schedcert.campaign.entries import Entry, definition, read_entries, read_methods, require_taken
from schedcert.campaign.folder import REPORT, RUNS, Folder
from schedcert.campaign.plan import CampaignPlan
from schedcert.campaign.report.narrow_tables import terminal_lines, without
from schedcert.campaign.report.summaries import ARPD_REFERENCE
from schedcert.campaign.stated_names import stated_names
from schedcert.campaign.worker_pool import Site, WorkerPool
from schedcert.instances.errors import InputError, shown
from schedcert.instances.files import PathLike
from schedcert.numeric.cores import core_count
from schedcert.numeric.numbers import whole
from schedcert.output.report_tables import ReportTable
from schedcert.solving.options import DEFAULT_SECONDS, Options, seconds
from schedcert.solving.own.function import OwnFunction
from schedcert.solving.own.method import Own, Survey
from schedcert.solving.own.program import OwnProgram
from schedcert.solving.processes.worker import Died, Overran


@dataclass(frozen=True, repr=False)
class Campaign:
    """A finished campaign."""

    folder: Path
    warnings: tuple[str, ...]
    _summary: ReportTable
    notes: tuple[str, ...] = ()

    @property
    def report(self) -> Path:
        return self.folder / REPORT

    @property
    def runs(self) -> list[dict[str, Any]]:
        """The rows of runs.csv."""
        return list(records.read_rows(self.folder / RUNS))

    @property
    def summary(self) -> list[dict[str, Any]]:
        """A row for each method."""
        return self._summary.records()

    def _lines(self, width: int | None = None) -> list[str]:
        table = terminal_lines(without(self._summary, [ARPD_REFERENCE]), width)
        notes = [f"note: {note}" for note in self.notes]
        return [*table, "", *notes, f"report: {self.report}"]

    def __str__(self) -> str:
        return "\n".join(self._lines())

    def __repr__(self) -> str:
        return f"Campaign({str(self.folder)!r})"


@dataclass
class _Code:
    """The user's methods, each tried once in a worker, so that a slip in a name is refused at the start."""

    pool: WorkerPool
    is_local: bool
    files: dict[str, bytes] = field(default_factory=dict)
    texts: dict[str, bytes] = field(default_factory=dict)

    def survey(self, own: Own) -> Survey:
        if isinstance(own, OwnProgram) and self.is_local:
            own.require_installed()
        try:
            found = own.survey() if isinstance(own, OwnProgram) else self.pool.call(own.survey)
        except (Died, Overran) as end:
            raise InputError(f"the method {own.name} cannot be loaded: {str(end) or 'it hangs'}") from None
        self.files |= found.files
        if isinstance(own, OwnFunction) and own.text:
            self.texts[f"the function {own.name}"] = own.text.encode()
        return found

    def digests(self) -> dict[str, str]:
        return {
            name: hashlib.sha256(each).hexdigest()[:16] for name, each in (self.files | self.texts).items()
        }


def _percentage(target: Any) -> float:
    if isinstance(target, int | float) and 0 <= target < math.inf:
        return float(target)
    raise InputError(f"the target must be a percentage, at least 0, not {shown(target)}")


def bench(
    instances: Any,
    methods: Any = None,
    *,
    output: PathLike,
    seeds: int = 5,
    seed: int = 0,
    time_limit: float | None = None,
    iterations: int | None = None,
    whole_time: bool = False,
    bound_time: float = DEFAULT_SECONDS,
    bound: Any = None,
    objective: str | None = None,
    grid: Mapping[str, Any] | None = None,
    programs: Mapping[str, Any] | None = None,
    best_known: Any = None,
    target: float = 1.0,
    workers: int | None = None,
    cluster: str | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    on_warning: Callable[[str], None] | None = None,
    **reading: Any,
) -> Campaign:
    """Run a campaign, or what its folder still lacks of it, and write the report.

    Parameters
    ----------
    instances
        Files, folders or instances; or a dict of them by name.
    methods
        Names such as "pso[w=0.5]" or "module:function", and callables. A dict gives them labels,
        as does "LABEL=module:function".
    output
        The campaign's folder.
    seeds, seed
        How many runs each method makes on each instance, and the seed of the first.
    time_limit, iterations
        The budget of each run, as in `solve`.
    whole_time
        Let the papers' population methods, such as "ga" and "pso", go on past their papers' iterations.
    bound_time
        Seconds for bounding each instance.
    bound
        Earlier results, their paths or a folder of them. Each is checked again, and takes the place of its
        instance's bounding.
    grid
        Values by setting. Each method is run with every combination of the settings that it has.
    programs
        Commands by name, as text or as lists of arguments.
    best_known
        The values that the ARPD and the target are from: a dict by instance, or a table or its path.
        Without it they are the best that the campaign found.
    target
        Time to target is the time to come within this many percent of the best known value.
    workers
        Runs at once, each on one thread: all cores by default, and never more.
    cluster
        The address of a Dask scheduler on which to run.
    on_progress, on_warning
        Called as the campaign goes on.
    **reading
        The options of `read`.

    Raises
    ------
    InputError
        If an input cannot be used, or the folder holds a campaign with other settings. More seeds, methods
        or instances extend it.
    """
    from schedcert.campaign.report.page import write_report

    warnings: list[str] = []

    def warn(message: str) -> None:
        if message not in warnings:
            warnings.append(message)
            if on_warning:
                on_warning(message)

    options = Options(time_limit=time_limit, iterations=iterations, workers=workers, seed=seed)
    limit = options.time_limit if math.isinf(options.limit) else options.limit
    budget = whole(seeds, "the number of seeds", 1), options.seed, limit, options.iterations
    bound_time = seconds(bound_time, "the bound time")
    target = _percentage(target)
    if cluster is not None and workers is not None:
        raise InputError("--workers does not apply to a cluster, which runs one task on each of its threads")
    size = min(options.workers or core_count(), core_count())
    if options.workers and options.workers > size:
        warn(f"--workers {options.workers} is cut to {size}, the number of cores")
    entries = read_entries(instances, objective, reading, warn)
    objectives = {name: entry.objective for name, entry in entries.items()}
    stated = {} if best_known is None else stated_names(entries, reading)
    supplied = supplied_values(best_known, objectives, warn, stated)
    problems = {entry.problem for entry in entries.values()}
    notes = tuple(dict.fromkeys(note for entry in entries.values() for note in entry.notes))
    with closing(WorkerPool(size)) as pool:
        code = _Code(pool, cluster is None)
        chosen = read_methods(methods, programs or {}, grid or {}, problems, code.survey)
        require_taken(chosen.values(), entries)
        plan = CampaignPlan(
            {name: entry.digest for name, entry in entries.items()},
            {label: definition(label, each) for label, each in chosen.items()},
            objective,
            *budget,
            bound_time,
            bool(whole_time),
        )
        saved = saved_bounds.checked_again(bound, entries, warn)
        folder = Folder(Path(output), plan)
        with folder.opened(code.digests(), warn):
            saved_bounds.file_in(folder, saved, warn)
            dispatcher = TaskDispatcher(folder, entries, chosen)
            if not dispatcher.finished:
                with closing(_site(cluster, pool, code, warn)) as site:
                    dispatcher.run(site, on_progress or (lambda _: None), share_threads=cluster is None)
            budgets = {label: budget_of(each, entries.values(), plan) for label, each in chosen.items()}
            decoding = _decoding(entries, chosen)
            summary = write_report(folder, target, warn, budgets, notes, decoding, supplied)
    return Campaign(folder.path, tuple(warnings), summary, notes)


def _decoding(entries: Mapping[str, Entry], methods: Mapping[str, str | Own]) -> list[str]:
    """How a bare job order from the user's methods is made a schedule, where there is more than one way."""
    if not any(isinstance(method, Own) for method in methods.values()):
        return []
    return list(dict.fromkeys(note for entry in entries.values() for note in entry.decoding))


def _site(address: str | None, pool: WorkerPool, code: _Code, warn: Callable[[str], None]) -> Site:
    if address is None:
        return pool
    from schedcert.campaign.cluster import Cluster

    pool.close()
    return Cluster(address, code.files, warn)
