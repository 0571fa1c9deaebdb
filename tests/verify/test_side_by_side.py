import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

from schedcert.verify import side_by_side
from schedcert.verify.side_by_side import SHARED_BYTES, room_for


def run_side_by_side(checks):
    """On three threads, whatever the machine has."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(side_by_side, "core_count", lambda: 3)
        side_by_side.run_side_by_side(checks)


def test_small_checks_run_at_once():
    meeting = threading.Barrier(3, timeout=60)
    arrivals = []

    def check():
        with room_for(SHARED_BYTES // 3):
            arrivals.append(meeting.wait())

    run_side_by_side([check] * 3)
    assert sorted(arrivals) == [0, 1, 2]


@pytest.mark.parametrize("count", [0, 1, 2, 9])
def test_each_check_runs_once_from_any_thread(count):
    done = []
    checks = [partial(done.append, number) for number in range(count)]
    run_side_by_side(checks)
    with ThreadPoolExecutor(1) as other_thread:
        other_thread.submit(run_side_by_side, checks).result()
    assert sorted(done) == sorted([*range(count)] * 2)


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
