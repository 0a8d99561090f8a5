"""Whom an AGV is said to wait for at a block with racks."""

from types import SimpleNamespace

from agents.clock import Clock
from agents.control.work_queues import WorkQueue
from agents.records import Activity
from agents.state.actor import Actor
from agents.state.outages import Clearing
from agents.state.tasks import Meeting, RackUse
from agents.traffic.racks import RackStation
from agents.traffic.stations import Turn
from layouts.cargo.moves import Move
from layouts.routing.routes import Handover


class Lift(SimpleNamespace):
    __hash__ = object.__hash__


def test_an_agv_whose_own_next_load_is_on_a_rack_does_not_wait_for_itself():
    agv, armg = (Actor(Clock(), unit, (), Clearing()) for unit in range(2))
    load, discharge = (Lift(move=move, agv=agv, at_rack=RackUse(), box=0) for move in (Move.LOAD, Move.DISCHARGE))
    queue = WorkQueue()
    queue.pending.append(load)
    station, turn = RackStation(queue, armg, True, 1), Turn(discharge, agv, Meeting(), Activity.CARRY, Handover(0))
    station.ask(turn)
    load.at_rack.filled.fire()
    station.stand_waiting(turn)
    assert load.at_rack.given.fired and turn.waits_for == armg.unit
