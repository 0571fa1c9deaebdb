"""The proof in an earlier result, put to use in a new call. Nothing that the result states is believed."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from schedcert.instances.base import Instance
from schedcert.instances.bound import Certificate
from schedcert.instances.differences import differences, is_same
from schedcert.instances.errors import InputError, few, located, shown
from schedcert.instances.files import read_json
from schedcert.instances.problems import instance_from_json
from schedcert.instances.rows import exact_field, schedule_from_rows
from schedcert.instances.schedule import Schedule
from schedcert.numeric.numbers import exact, text
from schedcert.solving.board import VerifyingBoard
from schedcert.solving.findings import Findings
from schedcert.solving.routings import as_published, routing_of
from schedcert.verify.checkers import evaluate
from schedcert.verify.fields import CertificateError
from schedcert.verify.folder_names import with_found_folder
from schedcert.verify.results import as_result

UNNAMED = "the given result"


@dataclass(frozen=True, eq=False)
class SavedProof:
    """What a result says, none of it checked yet."""

    # Its file, for messages.
    place: str
    instance: Instance
    objective: str
    certificate: Certificate
    is_refutation: bool
    stated_bound: Fraction
    stated_checked_bound: Fraction
    # Its best schedule, or that schedule's rows. None if it has no feasible one.
    schedule: Any
    # False if it only came along with a schedule. Then it is passed over where it is of no use.
    is_asked_for: bool

    @property
    def source(self) -> str:
        return f"the certificate of {Path(self.place).name}"

    def fits(self, instance: Instance, objective: str) -> bool:
        """An instance with no schedule has none under any objective."""
        return (self.is_refutation or objective == self.objective) and is_same(self.instance, instance)

    def repeats(self, other: "SavedProof") -> bool:
        """Whether both say the same, as one result does that is given under two names."""
        said = ("is_refutation", "stated_bound", "stated_checked_bound", "schedule", "certificate")
        is_alike = all(getattr(self, name) == getattr(other, name) for name in said)
        return is_alike and self.fits(other.instance, other.objective)


def _from_findings(result: Findings, place: str, is_asked_for: bool) -> SavedProof:
    best = result._schedule if result._best_schedule is None else result._best_schedule
    return SavedProof(
        place,
        result.instance,
        result.objective_name,
        result.certificate,
        result.status == "infeasible",
        Fraction(result.lower_bound or 0),
        Fraction(result.checked_bound or 0),
        None if result.status == "invalid" else best,
        is_asked_for,
    )


def _stated(data: Mapping[str, Any], name: str) -> Fraction:
    with located(name):
        return exact(exact_field(data, name) or 0)


def _from_json(data: Mapping[str, Any], file: str | None, place: str, is_asked_for: bool) -> SavedProof:
    with located("instance"):
        instance = instance_from_json(data.get("instance"))
    rows = data.get("best_schedule") or data.get("schedule") or None
    return SavedProof(
        place,
        instance,
        instance.objective_named(data.get("objective_name") or ""),
        with_found_folder(data.get("certificate", {}), file),
        data.get("status") == "infeasible",
        _stated(data, "lower_bound"),
        _stated(data, "checked_bound"),
        None if data.get("status") == "invalid" else rows,
        is_asked_for,
    )


def read_proof(given: Any, place: str = UNNAMED, *, is_asked_for: bool = True) -> SavedProof:
    """From a `Result`, the path of a saved one, or its parsed JSON."""
    if isinstance(given, Findings):
        return _from_findings(given, place, is_asked_for)
    file = None
    if isinstance(given, str | os.PathLike):
        file = place = os.fsdecode(given)
        with located(place):
            given = read_json(given)
    elif not isinstance(given, Mapping):
        raise InputError(f"a bound is a Result, the path of a saved one or its JSON, not {shown(given)}")
    with located(place):
        return _from_json(as_result(given), file, place, is_asked_for)


def _is_a(kind: Callable[[Path], bool], given: Any) -> bool:
    """Whether it is a path, and of this kind. One that cannot be looked at is left to its reader."""
    with suppress(OSError):
        return isinstance(given, str | os.PathLike) and kind(Path(given))
    return False


def read_proofs(given: Any) -> list[SavedProof]:
    """From what `read_proof` takes, from a folder of results, or from a list of those."""
    if given is None:
        return []
    proofs: list[SavedProof] = []
    for number, each in enumerate(given if isinstance(given, list | tuple) else [given], 1):
        if _is_a(Path.is_dir, each):
            paths = sorted(Path(each).glob("*.json"))
            if not paths:
                raise InputError(f"{os.fsdecode(each)}: the folder holds no results (*.json)")
            proofs += map(read_proof, paths)
        else:
            proofs.append(read_proof(each, f"given result {number}"))
    return proofs


def _came_with(schedule: Any) -> list[SavedProof]:
    """The proof beside a schedule that was given as a result."""
    # A pipe can be read only once, and that is for its schedule.
    if isinstance(schedule, Findings | Mapping) or _is_a(Path.is_file, schedule):
        with suppress(InputError):
            return [read_proof(schedule, is_asked_for=False)]
    return []


def _misfit(proof: SavedProof, instance: Instance, objective: str) -> str:
    """Why the proof does not serve here."""
    unlike = differences(proof.instance, instance)
    if not unlike:
        return (
            f"it bounds {proof.objective}, and the objective here is {objective}. "
            f"If {proof.objective} is meant, give --objective {proof.objective}"
        )
    reason = f"it is for another instance, which differs in {few(unlike)}"
    routing = routing_of(proof.instance)
    if len(unlike) == 1 and routing != routing_of(instance) and unlike[0].startswith("the routing"):
        reason += f". If that one is meant, give --routing {routing}"
    return reason


class Posed(NamedTuple):
    """One of the problems that a call on many instances is about."""

    name: str
    instance: Instance
    objective: str


def _distance(proof: SavedProof, problem: Posed) -> tuple[bool, bool, int]:
    """A result that fits nothing was most likely meant for its namesake, or else for what is most like it."""
    there = proof.instance
    here = problem.instance
    is_namesake = bool(there.name) and there.name in (problem.name, here.name)
    return not is_namesake, there.describe() != here.describe(), len(differences(there, here))


def require_fitting(proofs: Iterable[SavedProof], problems: Sequence[Posed]) -> None:
    """Each proof must fit one of the problems."""
    for proof in proofs:
        if any(proof.fits(each.instance, each.objective) for each in problems):
            continue
        if not problems:
            raise InputError(f"{proof.place} fits no instance: there is none to judge")
        alike = [each for each in problems if is_same(proof.instance, each.instance)]
        name, instance, objective = min(alike or problems, key=partial(_distance, proof))
        raise InputError(
            f"{proof.place} fits none of the instances. For {name}, {_misfit(proof, instance, objective)}"
        )


def readings_of(instance: Instance) -> list[Instance]:
    """The problems that a bare value on this instance may be about."""
    return [as_published(instance), instance] if instance.published_routing else [instance]


def proofs_for(
    instance: Instance, objective: str | None, bound: Any, schedule: Any = None, *, is_claim: bool = False
) -> tuple[SavedProof, ...]:
    """The proofs of one call: its `bound`, which must fit, and any that came with its schedule."""
    proofs = _came_with(schedule)
    if bound is None:
        return tuple(proofs)
    proof = read_proof(bound)
    objective = instance.objective_named(objective)
    readings = readings_of(instance) if is_claim else [instance]
    if not any(proof.fits(each, objective) for each in readings):
        alike = (each for each in readings if routing_of(each) == routing_of(proof.instance))
        raise InputError(f"{proof.place}: {_misfit(proof, next(alike, instance), objective)}")
    return (proof, *(each for each in proofs if not each.repeats(proof)))


def asked_for(proofs: Iterable[SavedProof], instance: Instance, objective: str) -> list[SavedProof]:
    """Those that the user gave as bounds on this very problem."""
    return [proof for proof in proofs if proof.is_asked_for and proof.fits(instance, objective)]


class Recall:
    """The posting of saved proofs on a board, which may outlast the time limit."""

    def __init__(self, proofs: Sequence[SavedProof], board: VerifyingBoard) -> None:
        self.board = board
        self.proofs = [proof for proof in proofs if proof.fits(board.instance, board.objective)]
        self.unchecked = list(self.proofs)
        # Those that state more than their certificate proves, each with what it does prove.
        self._overstated: list[tuple[SavedProof, Fraction]] = []

    def offer_schedules(self) -> None:
        for proof in self.proofs:
            if proof.schedule is None or proof.is_refutation:
                continue
            try:
                self.board.offer(self._verified_schedule(proof))
            except InputError as error:
                self.board.warn(f"{proof.place}: its schedule is left out: {error}")

    def _verified_schedule(self, proof: SavedProof) -> Schedule:
        schedule = proof.schedule
        if not isinstance(schedule, Schedule):
            schedule = schedule_from_rows(proof.instance, schedule)
        violations = evaluate(self.board.instance, self.board.objective, schedule).violations
        if violations:
            raise InputError(violations[0].message)
        return schedule

    def check_certificates(self) -> None:
        """Raises `InputError` for a damaged one that was asked for."""
        for proof in self.proofs:
            try:
                self._check(proof)
            except (CertificateError, InputError) as error:
                fault = f"{proof.place}: the certificate does not hold: {error}"
                if proof.is_asked_for:
                    raise InputError(fault) from None
                self.board.warn(f"{fault}. Only its schedule is used")
            self.unchecked.remove(proof)

    def _check(self, proof: SavedProof) -> None:
        if proof.is_refutation:
            self.board.accept_refutation(proof.certificate)
            return
        proven = self.board.accept_bound(proof.source, proof.certificate)
        if proven < proof.stated_checked_bound:
            raise CertificateError(f"it gives {text(proven)}, not {text(proof.stated_checked_bound)}")
        if proven < proof.stated_bound:
            self._overstated.append((proof, proven))

    def _is_missed(self, proof: SavedProof) -> bool:
        """A bound that just came along with a schedule is missed only if the call fell short of it."""
        return proof.is_asked_for or self.board.bound < proof.stated_bound

    def warn_of_unused(self, *, interrupted: bool) -> None:
        """Once the work is over."""
        if self.board.refutation is not None:
            return
        for proof, proven in list(self._overstated):
            if self._is_missed(proof):
                self.board.warn(
                    f"{proof.place}: its lower bound of {text(proof.stated_bound)} has no certificate, as "
                    f"with a solver's word, so only its checked bound of {text(proven)} is used"
                )
        advice = "" if interrupted else ": give a longer time limit"
        for proof in list(self.unchecked):
            if self._is_missed(proof):
                self.board.warn(f"{proof.place}: its bound is not used, as its check had not ended{advice}")
