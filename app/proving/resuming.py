"""Taking up what a folder holds. The schedule, the ordinary certificate and the parts are checked again."""

import threading
from collections.abc import Sequence
from typing import Any

from schedcert.engine.run import Run
from schedcert.instances.base import counted
from schedcert.instances.errors import InputError
from schedcert.numeric import jsontext
from schedcert.numeric.compiling import clock
from schedcert.proving.folder import DIGEST
from schedcert.proving.keeper import Keeper
from schedcert.proving.prover import Prover
from schedcert.proving.provers import ProverListing
from schedcert.verify.checkers import evaluate
from schedcert.verify.fields import CertificateError, require
from schedcert.verify.proof_folders import PartCheck, inflated_part, stored_part
from schedcert.verify.side_by_side import MAX_THREADS

# The pace of a replay is judged once this share of its time has gone.
TRIAL_SHARE = 0.3
# What a prover raises on a state that it did not write.
_NONSENSE = (CertificateError, LookupError, TypeError, ValueError, AttributeError, ArithmeticError)


def offer_saved_schedule(keeper: Keeper) -> None:
    board = keeper.board
    schedule = keeper.manifest.schedule
    if schedule is None:
        return
    if violations := evaluate(board.instance, board.objective, schedule).violations:
        board.warn(f"{keeper.folder.name}: its schedule is left out: {violations[0].message}")
    else:
        board.offer(schedule)


def post_saved_ordinary(keeper: Keeper) -> None:
    board = keeper.board
    saved = board.trivial
    if keeper.manifest.ordinary is not None:
        source, digest = keeper.manifest.ordinary
        try:
            require(DIGEST.fullmatch(digest), "it names no file")
            certificate = jsontext.loads(inflated_part(keeper.folder.path, digest).decode(errors="replace"))
            if board.accept_bound(source, certificate) >= board.ordinary.value:
                saved = board.ordinary
        except (CertificateError, InputError) as fault:
            keeper.manifest.ordinary = None
            board.warn(f"{keeper.folder.name}: its ordinary certificate is left out: {fault}")
    keeper.saved_ordinary = saved


class _PartReview:
    """Replays the parts for as long as all of them seem to fit in the `seconds`, and hashes the rest."""

    def __init__(self, keeper: Keeper, checks: Sequence[PartCheck], seconds: float) -> None:
        self._keeper = keeper
        self._seconds = seconds
        self._began = clock()
        self._bytes = sum(keeper.folder.size_of(check.digest) for check in checks)
        self._bytes_begun = 0
        self._is_replaying = True
        self._lock = threading.Lock()
        self.waiting = list(reversed(checks))
        self.faults: dict[str, CertificateError] = {}

    def _next(self) -> tuple[PartCheck, bool] | None:
        with self._lock:
            if not self.waiting:
                return None
            spent = clock() - self._began
            is_too_slow = spent * self._bytes >= self._seconds * self._bytes_begun
            if is_too_slow and spent >= TRIAL_SHARE * self._seconds:
                self._is_replaying = False
            part = self.waiting.pop()
            self._bytes_begun += self._keeper.folder.size_of(part.digest)
            return part, self._is_replaying

    def work(self) -> None:
        keeper = self._keeper
        while not keeper.board.halted and (taken := self._next()):
            part, is_replayed = taken
            try:
                require(DIGEST.fullmatch(part.digest), "a part has no proper name")
                if is_replayed:
                    part.check()
                else:
                    stored_part(keeper.folder.path, part.digest)
                    keeper.only_hashed.add(part.digest)
            except CertificateError as fault:
                self.faults[part.digest] = fault
            else:
                keeper.passed.add(part.claim)


def _discard(keeper: Keeper, prover: Prover, faults: dict[str, CertificateError]) -> None:
    for digest in faults:
        prover.discard(digest)
    if faults:
        keeper.board.warn(
            f"{keeper.folder.name}: {counted(len(faults), 'part')} of the proof must be made again: "
            f"{next(iter(faults.values()))}"
        )


def discard_damaged(keeper: Keeper, prover: Prover) -> None:
    """For a fault in the middle of a run, whose cause may be a file that has gone."""
    with keeper.turn:
        digests = dict.fromkeys(check.digest for check in prover.part_checks())
    faults = {}
    for digest in digests:
        if keeper.board.halted:
            return
        try:
            stored_part(keeper.folder.path, digest)
        except CertificateError as fault:
            faults[digest] = fault
    with keeper.turn:
        _discard(keeper, prover, faults)


def resume(keeper: Keeper, listing: ProverListing, run: Run[Any], seconds: float) -> None:
    """Give the keeper the saved prover and post its proof, unless the call ends first."""
    try:
        prover = listing.make(run, keeper.folder, keeper.manifest.state)
        review = _PartReview(keeper, prover.part_checks(), seconds)
        run.together([review.work] * min(run.workers, MAX_THREADS))
        if review.waiting:
            return
        _discard(keeper, prover, review.faults)
        keeper.prover = prover
        keeper.post(prover)
    except _NONSENSE as fault:
        keeper.prover = listing.make(run, keeper.folder, None)
        run.warn(f"{keeper.folder.name}: the saved proof does not add up, and is begun again ({fault})")
