import pytest

from schedcert.proving.ordinary import OrdinaryMethods


@pytest.fixture
def only_proving(monkeypatch):
    """The ordinary methods would close a small instance before any part was made."""
    monkeypatch.setattr(OrdinaryMethods, "start", lambda *_: None)
    monkeypatch.setattr(OrdinaryMethods, "due_stint", lambda *_, **__: None)
