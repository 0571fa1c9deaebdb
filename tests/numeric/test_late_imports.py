import copy
import pickle
import sys

import pytest

from schedcert.numeric.late_imports import LateReference, loaded


@pytest.fixture
def package(tmp_path, monkeypatch):
    folder = tmp_path / "tardy"
    folder.mkdir()
    (folder / "sums.py").write_text("TEN = 10\ndef add(a, b):\n    return a + b\n")
    (folder / "broken.py").write_text("import no_such_library\n")
    monkeypatch.syspath_prepend(tmp_path)
    yield LateReference("tardy")
    for name in ("tardy", "tardy.sums"):
        sys.modules.pop(name, None)


def test_nothing_is_imported_before_the_first_call(package):
    add = pickle.loads(pickle.dumps(copy.deepcopy(package.sums.add)))
    assert "tardy" not in sys.modules
    assert add(1, b=2) == 3


def test_loading_gives_the_thing_itself(package):
    assert loaded(package.sums.TEN) == loaded(10) == 10


def test_a_failed_import_names_its_true_cause(package):
    with pytest.raises(ModuleNotFoundError, match="no_such_library"):
        package.broken.anything()
