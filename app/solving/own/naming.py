"""A user's own method, wherever a method is named: a callable, `module:function`, or a program."""

import contextlib
import math
import re
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from schedcert.engine.run import Run
from schedcert.instances.errors import InputError, shown
from schedcert.instances.features import SHOP_FEATURES, Support
from schedcert.instances.schedule import Schedule
from schedcert.numeric.compiling import clock
from schedcert.solving.methods import ChosenMethod, Method, name_and_settings
from schedcert.solving.options import DEFAULT_SECONDS
from schedcert.solving.own.function import OwnFunction
from schedcert.solving.own.improvements import Improvements, MethodFailed, handover_for
from schedcert.solving.own.method import Own
from schedcert.solving.own.program import OwnProgram, read_programs
from schedcert.solving.processes import serving
from schedcert.solving.processes.worker import Died, Overran, Worker

# How long it is waited for after the deadline. The whole call must end within 1 s or 10% of that.
GRACE_SECONDS = 0.5
GRACE_SHARE = 0.06


def _typed(value: Any) -> Any:
    """Text that spells a number is that number."""
    if isinstance(value, str):
        for kind in (int, float):
            with contextlib.suppress(ValueError):
                return kind(value)
    return value


def with_settings(own: Own, settings: Mapping[str, Any]) -> Own:
    if reserved := {"instance", "seed", "time_limit", "output"} & set(settings):
        raise InputError(f"{min(reserved)} cannot be a setting of {own.name}: schedcert supplies it")
    return replace(own, settings={**own.settings, **{name: _typed(each) for name, each in settings.items()}})


def label_and_rest(spec: str) -> tuple[str | None, str]:
    """'GA=mine:ga[size=50]' as 'GA' and 'mine:ga[size=50]'.

    A method holds '=' only in its brackets, so the label is all that comes before the last one outside them.
    """
    labelled = re.fullmatch(r"(.*)=([^=\[\]]*(?:\[[^\[\]]*\])?\s*)", spec, re.DOTALL)
    if labelled is None or not labelled[1].strip() or labelled[1].count("[") > labelled[1].count("]"):
        return None, spec
    return labelled[1].strip(), labelled[2].strip()


def own_method(spec: Any, programs: Mapping[str, Own] | None = None) -> Own | None:
    """The user's method that `spec` stands for, or None if it is one of ours."""
    if isinstance(spec, Own):
        return spec
    if callable(spec):
        return OwnFunction.of(spec)
    # A program's own name may hold '='.
    is_labelled = isinstance(spec, str) and spec.partition("[")[0].strip() not in (programs or {})
    label, spec = label_and_rest(spec) if is_labelled else (None, spec)
    if label is not None:
        own = own_method(spec, programs)
        return own and replace(own, name=label, spelling=spec)
    name, settings = name_and_settings(spec)
    if programs and name in programs:
        return with_settings(programs[name], settings)
    if ":" not in name:
        return None
    if not re.fullmatch(r"\w[\w.-]*:\w[\w.]*", name):
        raise InputError(f"your own method is written module:function, not {shown(name)}")
    return with_settings(OwnFunction(name, name.replace(".py:", ":")), settings)


def named_program(spec: str, method: str) -> Own:
    """The method of a command that was given `--program`. `--method` may add settings to it."""
    ((name, command),) = read_programs([spec]).items()
    own = own_method(name if method == "auto" else method, {name: OwnProgram.of(name, command)})
    if not isinstance(own, OwnProgram):
        raise InputError(f"--method {method} and --program {name} name two methods: give one")
    return own


def own_choice(spec: Any, params: Mapping[str, Any] | None) -> ChosenMethod:
    own = own_method(spec)
    if own is None:
        raise InputError(
            f"a method is written NAME, module:function or LABEL=module:function, not {shown(spec)}"
        )
    own = with_settings(own, params or {})
    method = Method(
        own.name, post, "the user's own", source="user", warm=False, support=Support(SHOP_FEATURES)
    )
    return ChosenMethod(method, {"own": own}, own.label)


def _seconds_until(moment: float) -> float:
    return max(0.0, round(moment - time.time(), 3))


def _post_best(found: Improvements) -> None:
    serving.post(found.best)


def _best_of(attempt: Callable[..., Improvements]) -> tuple[Schedule | None, list[str]]:
    """Its best schedule, and what to warn of."""
    found = attempt(_post_best)
    remarks = found.remarks
    moment = found.steps[-1].seconds
    if moment > found.limit + handover_for(found.limit):
        remarks.append(f"gave nothing within {found.limit:g} s, so its answer after {moment:.2f} s is used")
    return found.best, remarks


def post(run: Run[Any], own: Own) -> None:
    """Run it in a process that can be killed. If it fails, a schedule that was verified before is kept."""
    # It knows nothing of iterations, so it never goes without a limit.
    counts_iterations = math.isinf(run.deadline) and run.iterations is not None
    seconds = DEFAULT_SECONDS if counts_iterations else run.time_left()
    grace = max(GRACE_SECONDS, GRACE_SHARE * seconds)
    limit = partial(float, seconds) if counts_iterations else partial(_seconds_until, time.time() + seconds)
    # Here there is no rival to be fair to, and a late schedule is better than none.
    attempt = partial(own.attempt, run.instance, run.objective, run.seed, limit, grace, math.inf)
    work = partial(_best_of, attempt)
    offered = []

    def offer(schedule: Schedule) -> None:
        offered.append(True)
        run.offer(schedule)

    def has_waited_enough() -> bool:
        return run.interrupted or clock() > run.deadline + grace or bool(offered and run.board.closed)

    try:
        with Worker(in_crowd=False) as worker:
            schedule, remarks = worker.call(work, has_waited_enough, offer)
    except Overran:
        if offered:
            return
        if run.interrupted:
            run.warn(f"the method {own.label} was stopped before it gave a schedule")
            return
        failure = MethodFailed("timeout", "gave no schedule within the time limit, and was stopped")
    except Died as death:
        failure = MethodFailed("crashed", f"died ({death})")
    except MethodFailed as failed:
        failure = failed
    else:
        assert schedule is not None
        run.offer(schedule)
        for remark in remarks:
            run.warn(f"the method {own.label} {remark}")
        return
    message = f"the method {own.label} {failure}"
    if run.best is None:
        raise MethodFailed(failure.status, message)
    run.warn(message)
