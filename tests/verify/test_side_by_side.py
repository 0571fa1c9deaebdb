import signal
import threading

import pytest

from schedcert.verify import side_by_side
from schedcert.verify.side_by_side import SHARED_BYTES, room_for, run_side_by_side


@pytest.fixture(autouse=True)
def three_threads(monkeypatch):
    monkeypatch.setattr(side_by_side, "_thread_count", lambda checks: min(checks, 3))


def test_small_checks_run_at_once():
    meeting = threading.Barrier(3, timeout=60)
    arrivals = []

    def check():
        with room_for(SHARED_BYTES // 3):
            arrivals.append(meeting.wait())

    run_side_by_side([check] * 3)
    assert sorted(arrivals) == [0, 1, 2]


def test_large_checks_run_alone():
    meeting = threading.Barrier(2, timeout=0.05)

    def check():
        with room_for(2 * SHARED_BYTES):
            meeting.wait()

    with pytest.raises(threading.BrokenBarrierError):
        run_side_by_side([check] * 2)


def test_a_check_that_lacked_memory_is_done_again_alone():
    done = []

    def check():
        if threading.current_thread() is not threading.main_thread():
            raise MemoryError
        done.append(True)

    run_side_by_side([check] * 7)
    assert len(done) == 7


def test_all_are_checked_where_no_thread_can_start(monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    done = []
    run_side_by_side([lambda: done.append(True)] * 5)
    assert len(done) == 5


def test_an_interrupt_does_not_wait_for_a_check():
    released = threading.Event()
    ended = []

    def check():
        signal.raise_signal(signal.SIGINT)
        ended.append(released.wait(60))

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            run_side_by_side([check])
        assert not ended
    finally:
        released.set()
        signal.signal(signal.SIGINT, before)
