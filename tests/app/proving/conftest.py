import pytest

from schedcert.proving.ordinary import Ordinary


@pytest.fixture
def only_proving(monkeypatch):
    """The ordinary methods would close a small instance before any part was made."""
    monkeypatch.setattr(Ordinary, "start", lambda *_: None)
    monkeypatch.setattr(Ordinary, "due_stretch", lambda *_, **__: None)
