"""Pairs the lifts on offer with the AGVs that could take them, and works out the figures of each pair."""

from collections.abc import Sequence
from functools import cache
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from agents.control.forecast import Forecast
from agents.dispatch.board import Board
from agents.dispatch.fleet import FleetOutlook
from agents.dispatch.offers import Offer
from agents.dispatch.trouble import Trouble
from agents.dispatch.view import FIGURES
from layouts.cargo.moves import Move
from layouts.routing.paths import Floats
from layouts.routing.routes import Handover

MOST_AGVS = 24
"""Of a larger fleet, a lift is paired only with so many: those that could be there first."""

_NAMES = FIGURES.names or ()


class ChoiceTable:
    def __init__(self, board: Board, trouble: Trouble, forecast: Forecast, fleet: FleetOutlook) -> None:
        self._board, self._trouble, self._forecast, self._fleet = board, trouble, forecast, fleet
        self._main_free_s = np.zeros(len(board.cranes))  # as of when each crane was last looked at

    def look_at(self, crane: int) -> None:
        self._main_free_s[crane] = self._forecast.main_free_s(crane)

    def figures(self, offers: Sequence[Offer], now_s: float) -> tuple[NDArray[Any], NDArray[np.intp]]:
        """A row of FIGURES for each pair, and the number of its offer."""
        fleet = self._fleet
        if not offers:
            return np.zeros(0, FIGURES), np.zeros(0, np.intp)
        fleet.update()
        on_offer, free_in_s = (
            np.flatnonzero(fleet.is_on_offer),
            np.where(fleet.is_busy, np.maximum(fleet.rid_s - now_s, 1), 0.0),
        )
        agvs_of, trips_of = zip(*(self._agvs_for(offer, on_offer, free_in_s) for offer in offers), strict=True)
        numbers = np.repeat(np.arange(len(offers)), [len(agvs) for agvs in agvs_of])
        if not len(numbers):
            return np.zeros(0, FIGURES), numbers
        agvs, empty_s, table = (
            np.concatenate(agvs_of),
            np.concatenate(trips_of),
            self._of_offers(offers, now_s)[numbers],
        )
        of_offers = [(self._board.planned[task].agv, self._forecast.waits.handover_s(task)) for task, _, _ in offers]
        planned_agv, handover_s = np.array(of_offers)[numbers].T
        to_fetch = ~table["is_on_agv"]
        table["agv"], table["is_planned_agv"], table["empty_s"] = agvs, agvs == planned_agv, empty_s
        table["free_in_s"], table["idle_s"] = free_in_s[agvs] * to_fetch, (~fleet.is_busy * (now_s - fleet.rid_s))[agvs]
        traffic_s = self._forecast.waits.traffic_s
        there_in_s = table["free_in_s"] + empty_s + traffic_s * (empty_s > 0)
        loaded_in_s = np.maximum(there_in_s, table["ready_in_s"]) + handover_s * to_fetch + table["haul_s"] + traffic_s
        table["arrival_in_s"] = np.where(table["is_discharge"], there_in_s, loaded_in_s)
        return table, numbers

    def _agvs_for(self, offer: Offer, agvs: NDArray[np.intp], free_in_s: Floats) -> tuple[NDArray[np.intp], Floats]:
        """Those of the AGVs that are paired with an offer, and their empty trips."""
        (task, crane, _), board = offer, self._board
        if task.is_picked_up:
            agvs = np.array(
                [task.agv.unit] * self._trouble.can_reach(task.agv.unit, board.stop_at(task, crane)), np.intp
            )
        agvs = agvs[board.fleets[crane, agvs]]
        if task.is_picked_up:
            return agvs, np.zeros(len(agvs))
        goal = Handover(task.block) if task.move is Move.LOAD else board.stop_at(task, crane)
        if self._trouble.broken:
            agvs = np.array([agv for agv in agvs.tolist() if self._fleet.can_fetch(agv, goal)], np.intp)
        empty_s = self._fleet.empty_s(agvs, goal)
        if len(agvs) > MOST_AGVS:
            soonest = np.sort(np.argsort(free_in_s[agvs] + empty_s, kind="stable")[:MOST_AGVS])
            return agvs[soonest], empty_s[soonest]
        return agvs, empty_s

    def _of_offers(self, offers: Sequence[Offer], now_s: float) -> NDArray[Any]:
        board, forecast, rows = self._board, self._forecast, []
        left_s = (np.maximum(self._main_free_s - now_s, 0) + board.backlog_s).tolist()
        place, last_crane = 0, -1
        armg_free_s = cache(forecast.armg_free_s)
        for task, crane, work_s in offers:
            place, last_crane, owner = place + 1 if crane == last_crane else 0, crane, task.stop.crane
            is_discharge, haul_s = task.move is Move.DISCHARGE, board.haul_s(task, crane)
            due_in_s = ready_in_s = forecast.due_s(task, crane, self._main_free_s.item(crane)) - now_s
            if task.is_picked_up or task.at_rack.is_begun:
                ready_in_s = 0.0
            elif not is_discharge:
                ready_in_s = armg_free_s(task.block) + forecast.waits.to_offer_s(task) - now_s
            known = {
                "container": task.lift,
                "block": task.block,
                "quay_crane": crane,
                "is_discharge": is_discharge,
                "is_on_agv": task.is_picked_up,
                "place_in_queue": place,
                "is_cranes_own": crane == owner,
                "planned_s": board.planned[task].quay_s,
                "ready_in_s": ready_in_s,
                "haul_s": haul_s,
                "extra_haul_s": 0.0 if crane == owner else haul_s - board.haul_s(task, owner),
                "due_in_s": due_in_s,
                "agvs_on_way": len(board.queues.of_portal[crane].pending),
                "work_s": work_s,
                "crane_left_s": left_s[crane],
                "owner_left_s": left_s[owner],
            }
            rows.append(tuple(map(known.get, _NAMES, repeat(0))))
        return np.array(rows, FIGURES)
