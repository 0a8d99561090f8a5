"""Reads what a whole call adds to an instance file."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from layouts.base.errors import InputError, did_you_mean, one_of
from layouts.cargo.moves import NO_LIFT, Move
from optimiser.formats.json_tables import Entries, Trips, check_cells, references, table_of
from optimiser.formats.json_values import Entry, as_list, as_name, as_number, as_object, as_times
from optimiser.model.call import Call
from optimiser.model.instance import Floats, Gantry
from optimiser.model.schedule import numbered

STOP_KEYS_OF_A_CALL = ("start_s", "from_blocks_s", "to_stops_s")
_MOVES = {move.name.lower(): move for move in Move}


def moves_of(boxes: Entries) -> list[Move]:
    moves = []
    for place, box in boxes.values():
        word = as_name(box.get("move", "load"), f"move of {place}")
        if word not in _MOVES:
            raise InputError(
                f'{place}: there is no move "{word}".{did_you_mean(word, _MOVES)} Give {one_of(list(_MOVES))}.'
            )
        moves.append(_MOVES[word])
    return moves


def check_places_differ(blocks: Collection[str], cranes: Collection[str]) -> None:
    if shared := sorted(set(blocks) & set(cranes)):
        raise InputError(
            f'"{shared[0]}" names both a block and a quay crane, which the trips of a whole call cannot tell apart. '
            "Rename one of them."
        )


@dataclass(frozen=True)
class CallReader:
    """Takes the names and the top level's trips as they have been read for any instance."""

    document: Entry
    boxes: Entries
    agvs: dict[str, int]
    blocks: dict[str, int]
    cranes: dict[str, int]
    starts: list[dict[str, float]]
    empties: Trips

    def call(self, moves: list[Move], gantry: Gantry | None) -> Call | None:
        """None if every lift is a load."""
        dual_cycle, restow_of = self.document.get("dual_cycle", True), self._restows()
        if not isinstance(dual_cycle, bool):
            raise InputError("dual_cycle is neither true nor false. Give one of them, without quotes.")
        if all(move == Move.LOAD for move in moves) and all(first == NO_LIFT for first in restow_of):
            return None
        positions_m = np.unique(gantry.x_m).tolist() if gantry else [0.0]
        positions = len(positions_m)
        check_cells(positions * len(self.cranes), max(positions * len(self.cranes), len(self.agvs), len(self.blocks)))
        from_blocks, from_cranes = (
            [self.empties.get(name, {}) for name in names] for names in (self.blocks, self.cranes)
        )
        trips_s = {
            "start_s": np.tile(table_of(self.starts, self.cranes), positions),
            "from_blocks_s": np.tile(table_of(from_blocks, self.cranes), positions),
            "to_stops_s": np.tile(table_of(from_cranes, self.cranes), (positions, positions)),
        }
        if gantry:
            self._read_stops(positions_m, trips_s)
        return Call(
            move=np.array(moves, np.int64),
            restow_of=np.array(restow_of),
            start_to_stop_s=trips_s["start_s"],
            stop_to_stop_s=trips_s["to_stops_s"],
            block_to_stop_s=trips_s["from_blocks_s"],
            block_to_block_s=table_of(from_blocks, self.blocks),
            dual_cycle=dual_cycle,
        )

    def _restows(self) -> list[int]:
        numbers = numbered(list(self.boxes))
        return [
            references([box["restow_of"]], numbers, f"restow_of of {place}", "box")[0]
            if "restow_of" in box
            else NO_LIFT
            for place, box in self.boxes.values()
        ]

    def _read_stops(self, positions_m: list[float], trips_s: dict[str, Floats]) -> None:
        """What a stop gives takes the place of the top level's trips."""
        stops, cranes = self.document["gantry"].get("stops", []), len(self.cranes)
        position_of = {x_m: number for number, x_m in enumerate(positions_m)}
        used = {
            index: cranes * position_of[stop["x_m"]] for index, stop in enumerate(stops) if stop["x_m"] in position_of
        }
        for index, first in used.items():
            for key, origins, noun in (("start_s", self.agvs, "AGV"), ("from_blocks_s", self.blocks, "block")):
                for crane, value, place in self._by_crane(stops[index].get(key, {}), f"{key} of stops[{index}]"):
                    times_s = as_times(value, place)
                    trips_s[key][references(list(times_s), origins, place, noun), first + crane] = list(
                        times_s.values()
                    )
            for crane, goals, origin in self._by_crane(
                stops[index].get("to_stops_s", {}), f"to_stops_s of stops[{index}]"
            ):
                for goal, value, place in self._by_crane(goals, origin):
                    if len(as_list(value, place)) != len(stops):
                        raise InputError(
                            f"{place} has {len(value)} times. Give one for each of the {len(stops)} stops."
                        )
                    for other, other_first in used.items():
                        trips_s["to_stops_s"][first + crane, other_first + goal] = as_number(value[other], place)

    def _by_crane(self, value: Any, place: str) -> Iterator[tuple[int, Any, str]]:
        rows = as_object(value, place)
        for crane, name in zip(references(list(rows), self.cranes, place, "quay crane"), rows, strict=True):
            yield crane, rows[name], f'"{name}" in {place}'
