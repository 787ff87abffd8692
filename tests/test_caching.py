import threading
from concurrent.futures import ThreadPoolExecutor

from standoff.caching import cached_property


class Meeting:
    def __init__(self, barrier):
        self.barrier = barrier

    @cached_property
    def place(self):
        return self.barrier.wait(timeout=20)


def test_two_objects_work_out_their_values_side_by_side_and_keep_them():
    barrier = threading.Barrier(2)
    meetings = [Meeting(barrier), Meeting(barrier)]
    with ThreadPoolExecutor(2) as pool:
        places = list(pool.map(lambda one: one.place, meetings))
    assert sorted(places) == [0, 1]
    assert [one.place for one in meetings] == places
