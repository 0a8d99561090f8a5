import sys
import tracemalloc

import numpy as np

from agents.records import CLAIM, MOTION
from agents.traffic.log import Log


def rows(*values):
    return np.array(list(values), CLAIM)


def test_rows_come_agv_by_agv_and_a_table_that_was_given_out_stays_as_it_was():
    log = Log(rows((0, 0, 0), (1, 0, 0)))
    log.add(rows((1, 0, 5), (0, 2, 7), (1, 3, 9)))
    early = log.by_agv()
    log.add(rows((0, 2, 8), (0, 4, 12)))
    assert log.by_agv().tolist() == [(0, 0, 0), (0, 2, 8), (0, 4, 12), (1, 0, 5), (1, 3, 9)]
    assert early.tolist() == [(0, 0, 0), (0, 2, 7), (1, 0, 5), (1, 3, 9)]


def test_sorting_makes_no_second_copy():
    motion = np.zeros(100_000, MOTION)
    motion["agv"], motion["start_s"] = np.arange(len(motion)) % 100, np.arange(len(motion))
    log = Log(motion)
    tracemalloc.start()
    count, (_, most_bytes) = len(log.by_agv()), tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert count == len(motion) and most_bytes < motion.nbytes / 2


def test_it_works_while_a_profiler_holds_on_to_its_frames():
    log, frames = Log(rows((0, 0, 0), (0, 0, 1))), []
    sys.setprofile(lambda frame, *_: frames.append(frame))
    try:
        log.by_agv()
        log.add(rows((0, 1, 2)))
        table = log.by_agv()
    finally:
        sys.setprofile(None)
    assert table.tolist() == [(0, 0, 1), (0, 1, 2)]
