"""A user's Python function as a method."""

import contextlib
import importlib
import inspect
import math
import os
import pickle
import random
import site
import sys
import sysconfig
import threading
import traceback
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, partial, reduce
from itertools import islice
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from schedcert.instances.base import Instance, is_list
from schedcert.instances.errors import InputError
from schedcert.instances.rows import schedule_rows
from schedcert.instances.schedule import Schedule
from schedcert.solving.findings import Findings
from schedcert.solving.own.improvements import Improvements, MethodFailed, NoSchedule
from schedcert.solving.own.method import LOADING_SECONDS, Own, Survey, end_of_run
from schedcert.solving.processes import serving
from schedcert.solving.schedule_reading import read_schedule

_GIVEN = ("seed", "time_limit")
_registering = threading.Lock()


def _python() -> str:
    return f"{sys.version_info.major}.{sys.version_info.minor}"


@cache
def _library_folders() -> tuple[str, ...]:
    folders = [sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")]
    folders += [*site.getsitepackages(), site.getusersitepackages()]
    return tuple(f"{Path(folder).resolve()}{os.sep}" for folder in folders)


def _own_source(module: ModuleType | None) -> Path | None:
    """The file of a module that the user wrote, as opposed to one that was installed."""
    file = vars(module).get("__file__") if isinstance(module, ModuleType) else None
    if module is None or not isinstance(file, str) or module.__name__.split(".")[0] == "schedcert":
        return None
    path = Path(file).resolve()
    is_own = path.suffix == ".py" and not str(path).startswith(_library_folders()) and path.is_file()
    return path if is_own else None


def _pickled(function: Any, name: str) -> bytes:
    """By value where it can be: another process may not be able to import the function's module."""
    import cloudpickle

    module = sys.modules.get(getattr(getattr(function, "func", function), "__module__", ""))
    with _registering, contextlib.suppress(Exception):
        if (
            module
            and _own_source(module)
            and module.__name__ not in cloudpickle.list_registry_pickle_by_value()
        ):
            cloudpickle.register_pickle_by_value(module)
            try:
                return cloudpickle.dumps(function)
            finally:
                cloudpickle.unregister_pickle_by_value(module)
    try:
        return cloudpickle.dumps(function)
    except Exception as error:
        raise InputError(
            f"the method {name} cannot be sent to a process of its own ({error}): "
            "put it in a file, and name it as module:function"
        ) from None


def _described(error: BaseException) -> str:
    """The error, and the last line of the user's code that led to it."""
    own = [
        f" ({Path(frame.f_code.co_filename).name}, line {line})"
        for frame, line in traceback.walk_tb(error.__traceback__)
        if not frame.f_code.co_filename.startswith(("<frozen", *_library_folders()))
        and not str(frame.f_globals.get("__name__")).startswith("schedcert.")
    ]
    return f"{type(error).__name__}: {error}".removesuffix(": ") + "".join(own[-1:])


@contextlib.contextmanager
def _working_folder_first() -> Iterator[None]:
    """Afterwards it comes last, so that a user's file cannot stand in for a module that we import."""
    folder = str(Path.cwd())
    before = list(sys.path)
    sys.path.insert(0, folder)
    try:
        yield
    finally:
        sys.path[:] = dict.fromkeys([*before, *sys.path])


@dataclass(frozen=True)
class OwnFunction(Own):
    """`source` is "module:function", or the pickled callable. `text` is a callable's code, if it is known."""

    source: str | bytes
    text: str = ""
    # The Python whose bytecode a pickled callable holds.
    python: str = ""

    @classmethod
    def of(cls, function: Any, name: str | None = None) -> "OwnFunction":
        inner = getattr(function, "func", function)
        name = name or str(getattr(inner, "__name__", type(inner).__name__)).strip("<>")
        try:
            text = inspect.getsource(inner) + repr(getattr(function, "keywords", ""))
        except (OSError, TypeError):
            text = ""
        return cls(name, _pickled(function, name), text, _python())

    def require_this_python(self) -> None:
        """Bytecode of another minor version would crash, and the crash would be held against the method."""
        if self.python not in ("", _python()):
            raise InputError(
                f"the method {self.name} was sent from Python {self.python}, and a worker has Python "
                f"{_python()}: use one version, or put it in a file and name it as module:function"
            )

    def _loaded(self) -> Any:
        try:
            with _working_folder_first():
                if isinstance(self.source, bytes):
                    return pickle.loads(self.source)
                module, _, path = self.source.partition(":")
                return reduce(getattr, path.split("."), importlib.import_module(module))
        except BaseException as error:
            raise InputError(f"the method {self.name} cannot be loaded: {_described(error)}") from None

    def _settings_of(self, function: Any) -> frozenset[str]:
        try:
            signature = inspect.signature(function)
            signature.bind(None, **dict.fromkeys(_GIVEN), **self.settings)
        except ValueError:  # Compiled functions may not state their signature.
            return frozenset()
        except TypeError as error:
            call = ", ".join(["instance", *(f"{name}=..." for name in (*_GIVEN, *self.settings))])
            raise InputError(f"the method {self.name} cannot be called as f({call}): {error}") from None
        return frozenset(list(signature.parameters)[1:]) - set(_GIVEN)

    def survey(self) -> Survey:
        serving.allow(LOADING_SECONDS)
        settings = self._settings_of(self._loaded())
        files = {}
        for name, module in list(sys.modules.items()):
            if path := _own_source(module):
                stem = name.replace(".", "/") + ("/__init__" if path.stem == "__init__" else "")
                files[f"{stem}.py"] = path.read_bytes()
        return Survey(settings, files)

    def prepared(self, instance: Instance, seed: int) -> Callable[[Improvements], None]:
        function = self._loaded()
        self._settings_of(function)
        random.seed(seed)
        np.random.seed(seed % 2**32)
        # Whatever it does to its instance, its schedule is checked against the true one.
        copy = pickle.loads(pickle.dumps(instance, protocol=5))
        return partial(_call, partial(function, copy, seed=seed, **self.settings))

    def read(self, instance: Instance, answer: Any) -> Schedule:
        if answer is None:
            raise InputError("it returned None")
        if isinstance(answer, Schedule):
            # Through rows, so that nothing reaches the checker that a reader has not validated.
            try:
                answer = schedule_rows(instance, answer)
            except (AttributeError, IndexError, TypeError, ValueError) as error:
                raise InputError(f"its columns do not fit the instance ({error})") from None
        return read_schedule(instance, answer.schedule if isinstance(answer, Findings) else answer)


@contextlib.contextmanager
def _in_users_code() -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        raise MethodFailed("crashed", f"raised {_described(error)}") from None


def _given_by(answers: Iterator[Any]) -> Iterator[Any]:
    """What a generator yields, and then what it returns."""
    while True:
        with _in_users_code():
            try:
                answer = next(answers)
                is_last = False
            except StopIteration as end:
                answer = end.value
                is_last = True
        if not is_last or answer is not None:
            yield answer
        if is_last:
            return


def _is_job_or_row(item: Any) -> bool:
    if isinstance(item, Mapping):
        return "start" in item and not is_list(item["start"])
    return isinstance(item, str | int | float | np.generic)


def _follow(items: Iterator[Any], found: Improvements) -> None:
    """The items are whole schedules if the first is one. Else they are the jobs or rows of one schedule."""
    first = list(islice(items, 1))
    fault = None
    if first and not _is_job_or_row(first[0]):
        try:
            found.take(first[0])
        except NoSchedule as error:
            fault = error
        else:
            while not found.is_over and (later := list(islice(items, 1))):
                found.take(later[0])
            end_of_run(found)
            return
    parts = [*first, *islice(items, math.prod(map(len, found.instance.labels)))]
    end_of_run(found)
    try:
        found.take(parts)
    except NoSchedule as error:
        raise (fault or error) from None


def _call(function: Callable[..., Any], found: Improvements) -> None:
    folder = Path.cwd()
    threads = threading.active_count()
    try:
        with _in_users_code():
            answer = function(time_limit=found.limit)
        if isinstance(answer, Iterator):
            _follow(_given_by(answer), found)
        else:
            end_of_run(found)
            os.chdir(folder)
            found.take(answer)
    finally:
        os.chdir(folder)
        if threading.active_count() > threads:
            serving.retire()
