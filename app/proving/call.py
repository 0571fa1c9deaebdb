"""`solve` and `bound` with a folder for the proof, from validated options to a result."""

import threading
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from typing import Any

from schedcert.assembling import result_from
from schedcert.engine.run import Run
from schedcert.instances.base import Instance, counted
from schedcert.instances.errors import InputError, located
from schedcert.instances.schedule import Schedule
from schedcert.proving import resuming
from schedcert.proving.board import ProvingBoard, digests_in, stands_alone
from schedcert.proving.cluster import ClusterSite
from schedcert.proving.crew import TaskRunner
from schedcert.proving.folder import MANIFEST, CannotWrite, ProofFolder
from schedcert.proving.keeper import Keeper
from schedcert.proving.manifest import Manifest
from schedcert.proving.ordinary import OrdinaryMethods
from schedcert.proving.provers import ProverListing, prover_for
from schedcert.proving.sites import ProofSite, ThreadSite
from schedcert.result import Result
from schedcert.solving.choosing import choose_for
from schedcert.solving.dask_connection import Connection
from schedcert.solving.driver import new_run, run_call
from schedcert.solving.methods import ChosenMethod, Method, problem_for
from schedcert.solving.options import Options
from schedcert.solving.proof_request import ProofRequest

TENDING_SECONDS = 0.2
# Of the time limit, for replaying the saved parts.
REPLAY_SHARE = 0.25
STANDS_ALONE = "an ordinary certificate is as good as the long proof, so this result needs no folder"
EXHAUSTED = "the long proof can go no further, so the ordinary method had the rest of the time"


@dataclass
class _LongProof:
    """It runs as a method."""

    keeper: Keeper
    listing: ProverListing
    site: ProofSite
    auto: Method
    limit: float
    survey: bool
    is_exhausted: bool = False

    def __call__(self, run: Run[Any]) -> None:
        done = threading.Event()

        def work() -> None:
            try:
                self._work(replace(run, wants_check=True), run)
            finally:
                done.set()

        def tend() -> None:
            while not done.wait(TENDING_SECONDS):
                self.keeper.tend()

        run.together([work, tend])

    def _resume(self, run: Run[Any]) -> None:
        keeper = self.keeper
        if keeper.prover is None and keeper.manifest.state is not None and run.best is not None:
            try:
                resuming.resume(keeper, self.listing, run, REPLAY_SHARE * self.limit)
            except CannotWrite as obstacle:
                keeper.stop(obstacle)

    def _work(self, run: Run[Any], usual_run: Run[Any]) -> None:
        keeper = self.keeper
        resuming.post_saved_ordinary(keeper)
        self._resume(run)
        ordinary = OrdinaryMethods(usual_run, self.auto, survey=self.survey)
        ordinary.start(self.limit)
        # It waits for a schedule, if the saved one was left out.
        self._resume(run)
        if run.stopped() or keeper.obstacle is not None:
            return
        if keeper.prover is None:
            keeper.prover = self.listing.make(run, keeper.folder, None)
        TaskRunner(run, keeper, keeper.prover, self.site, ordinary).prove()
        if not run.stopped():
            self.is_exhausted = True
            ordinary.take_the_rest()


def _auto(instance: Instance, objective: str, options: Options, *, survey: bool) -> ChosenMethod:
    if options.iterations is not None:
        raise InputError("--proof does not go with --iterations: give --time-limit")
    if options.cross_check:
        raise InputError("--proof does not go with --cross-check")
    if not isinstance(options.method, str) or options.method.strip().lower() != "auto":
        raise InputError("--proof does not go with another --method than auto, or with --program")
    choice = choose_for(instance, objective, options.method, options.params)
    if survey and (target := problem_for(instance, objective).survey):
        return replace(choice, method=replace(choice.method, target=target))
    return choice


def _notes(proof: _LongProof, result: Result) -> list[str]:
    keeper = proof.keeper
    notes = [EXHAUSTED] if proof.is_exhausted else []
    if stands_alone(result.certificate):
        return [*notes, STANDS_ALONE]
    if only_hashed := keeper.only_hashed & digests_in(result.certificate):
        notes.append(
            f"this run had no time to replay {counted(len(only_hashed), 'part')} that an earlier run had "
            "checked, and compared only the hashes: `schedcert verify` replays every part"
        )
    return notes


def _warnings(keeper: Keeper, *, interrupted: bool) -> list[str]:
    name = keeper.folder.name
    warnings = []
    if keeper.prover is None and keeper.manifest.state is not None:
        advice = "" if interrupted else ": give a longer time limit"
        warnings.append(f"{name}: its proof is not used, as its check had not ended{advice}")
    if keeper.obstacle is not None:
        warnings.append(
            f"{name}: the proving stopped, since {keeper.obstacle}. The folder is sound: "
            "once that is put right, the command goes on where it stopped"
        )
    return warnings


def _finished(proof: _LongProof, result: Result) -> Result:
    try:
        proof.keeper.finish(result.certificate)
    except KeyboardInterrupt:
        # The manifest before will do, and the result must not be lost.
        result = replace(result, interrupted=True)
    warnings = _warnings(proof.keeper, interrupted=result.interrupted)
    return replace(
        result, notes=(*result.notes, *_notes(proof, result)), warnings=(*result.warnings, *warnings)
    )


def _site(request: ProofRequest, run: Run[Any], stack: ExitStack) -> ProofSite:
    if request.cluster is None:
        return ThreadSite(run.workers)
    connection = stack.enter_context(closing(Connection(request.cluster, run.warn)))
    return ClusterSite(connection)


def solve(
    instance: Instance, options: Options, request: ProofRequest, start: Schedule | None, *, survey: bool
) -> Result:
    objective = instance.objective_named(options.objective)
    choice = _auto(instance, objective, options, survey=survey)
    board = ProvingBoard(instance, objective, options.began)
    run = replace(new_run(instance, options)[0], board=board)
    listing = prover_for(run)
    folder = ProofFolder(request.folder, request.most_bytes)
    manifest = Manifest(instance, objective, listing.name)
    with ExitStack() as stack:
        site = _site(request, run, stack)
        saved = stack.enter_context(folder.opened())
        if saved is not None:
            with located(request.folder / MANIFEST):
                manifest.take_up(saved)
        keeper = Keeper(folder, manifest, board)
        if start is not None:
            board.offer(start)
        resuming.offer_saved_schedule(keeper)
        keeper.try_to_save()
        board.long_proof = ""
        proof = _LongProof(keeper, listing, site, choice.method, options.limit, survey)
        method = replace(choice.method, target=proof, isolated=False)
        interrupted = run_call(run, board, ChosenMethod(method, {}, choice.label), options, tidy=not survey)
        with board.lock:
            result = result_from(board, options, choice.label, interrupted, board.best, start)
        return _finished(proof, result)
