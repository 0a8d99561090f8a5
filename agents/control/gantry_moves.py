"""Which quay crane moves along the quay for which lift, and what it must wait for. This follows from the rows alone."""

from collections.abc import Container, Sequence

from agents.clock import Signal
from agents.state.actor import Actor
from agents.state.crane_parts import CraneParts
from agents.state.tasks import GantryMove, Task
from layouts.cargo.moves import Move
from layouts.routing.routes import CraneStop
from layouts.terminal.rails import clear_place_m, is_in_way, moving_cranes


class Rails:
    """Where each crane will stand once the rows so far are done, and the moves that take it there."""

    def __init__(self, cranes: Sequence[CraneParts]) -> None:
        self._cranes, self.width_m = cranes, cranes[0].crane.width_m
        self.x_m = [parts.crane.x_m for parts in cranes]
        self._moves: list[list[GantryMove]] = [[] for _ in cranes]
        self._rows: list[list[list[Task]]] = [[[]] for _ in cranes]  # before its first move, and after each

    def goals_m(self, stop: CraneStop) -> dict[int, float]:
        """Each crane that must move so that one can work at this stop, and where to."""
        moving = moving_cranes(self.width_m, *stop, self.x_m)
        return {crane: clear_place_m(self.width_m, *stop, crane) for crane in moving}

    def add(self, task: Task) -> list[tuple[int, GantryMove]]:
        """The moves that a further row calls for, each with its crane. The task is told its own crane's last."""
        own, added = task.stop.crane, []
        if goals_m := self.goals_m(task.stop):
            (needs, earlier), leader = self._needs(task.stop, goals_m), self._cranes[own].gantry
            last_rows = [one for crane in goals_m for one in self._last_rows(crane)]
            for crane, goal_m in goals_m.items():
                together = [self._cranes[one].gantry for one in goals_m if one != crane]
                move = GantryMove(task.box, self.x_m[crane], goal_m, needs, together, leader, last_rows, earlier)
                added.append((crane, move))
                self._moves[crane].append(move)
                self._rows[crane].append([])
                self.x_m[crane] = goal_m
        self._rows[own][-1].append(task)
        task.gantry_move = self.last_move(own)
        return added

    def take_back(self, rows: Container[Task]) -> None:
        """Forgets the moves that have not started, and all rows but these."""
        for crane, moves in enumerate(self._moves):
            while moves and not moves[-1].started.fired:
                self.x_m[crane] = moves.pop().from_x_m
                self._rows[crane].pop()
            since_move = self._rows[crane][-1]
            while since_move and since_move[-1] not in rows:
                since_move.pop()

    def last_move(self, crane: int) -> GantryMove | None:
        return self._moves[crane][-1] if self._moves[crane] else None

    def _last_rows(self, crane: int) -> list[Task]:
        """Rows further back have given their platform slots to these. Two may be for hatch covers."""
        return self._rows[crane][-1][-len(self._cranes[crane].crane.platform_y_m) - 2 :]

    def _needs(self, stop: CraneStop, goals_m: dict[int, float]) -> tuple[list[tuple[Signal, Actor]], list[GantryMove]]:
        """With those of the moves among them that no row of a moving crane waits for anyway."""
        needs: list[tuple[Signal, Actor]] = []
        earlier = [one for crane in goals_m if not self._rows[crane][-1] for one in self._moves[crane][-1:]]
        for crane in goals_m:
            parts = self._cranes[crane]
            for task in self._rows[crane][-1]:
                needs.append((task.crane_free, parts.portal if task.move is Move.DISCHARGE else parts.main))
            needs += [(one.ended, parts.gantry) for one in self._moves[crane][-1:]]
        moving = moving_cranes(self.width_m, *stop, self.x_m)
        if 0 <= (beyond := moving.stop) < len(self.x_m):
            # This crane is out of the way by the order of work, but may not have got there yet.
            moves = reversed(self._moves[beyond])
            leaving = (one for one in moves if is_in_way(self.width_m, *stop, moving.step, beyond, one.from_x_m))
            if vacating := next(leaving, None):
                needs.append((vacating.ended, self._cranes[beyond].gantry))
                earlier.append(vacating)
        return needs, earlier
