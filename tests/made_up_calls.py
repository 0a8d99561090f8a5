"""Makes up a ship's call, as her BAPLIE on arrival and on departure.

`python -m tests.made_up_calls` writes the two files of the built-in scenario `call`.
"""

import itertools
import random
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

EARLIER_PORTS, PORT, LATER_PORTS = ("XXOLD", "XXPRE"), "XXAAA", ("XXBBB", "XXCCC", "XXDDD")
SCENARIOS = Path(__file__).parent.parent / "assets" / "scenarios"


class Box(NamedTuple):
    number: str
    origin: str
    goal: str


@dataclass
class Stack:
    """One row of a 40 ft bay, in the hold or on deck. A layer is {bay: box}: one 40 ft box, or one or two of 20 ft."""

    bay: int
    row: int
    first_tier: int
    room: int
    arrival: list
    departure: list


class MadeUpCall:
    """Each hatch has three panels. The port has the deck of some panels, and of some also the top of the hold."""

    def __init__(self, seed, bays=19, rows=16, hold=7, deck=6, moves=1500, restows=8, cranes=5):
        self.rng, self.serial = random.Random(seed), itertools.count(1)
        # Rows are numbered outwards from the middle: even ones to port, and odd ones to starboard.
        across = [*range(rows - rows % 2, 0, -2), *range(1, rows + 1, 2)]
        panels = {
            (2 + 4 * bay, part): [self._stacks(bay, bays, row, rows, hold, deck) for row in some]
            for bay in range(bays)
            for part, some in enumerate(across[rows * third // 3 : rows * (third + 1) // 3] for third in range(3))
        }
        self.stacks = [stack for panel in panels.values() for pair in panel for stack in pair]
        self.off = self.on = 0
        # Some bays get several panels' work, and others none. Only one crane can work two neighbouring bays, so a
        # planner gives no more to a pair that has most of a crane's even share.
        weight, work = {2 + 4 * bay: self.rng.lognormvariate(0, 0.8) for bay in range(bays)}, Counter()
        for bay, part in sorted(panels, key=lambda key: self.rng.expovariate(weight[key[0]])):
            if work[bay] + max(work[bay - 4], work[bay + 4]) < 0.7 * moves / cranes:
                before = self.off + self.on
                self._work(panels[bay, part], moves)
                work[bay] += self.off + self.on - before
        self._overstow(restows)

    def cells(self, moment):
        """{(bay, row, tier): box} on "arrival" or on "departure"."""
        return {
            (bay, stack.row, stack.first_tier + 2 * level): box
            for stack in self.stacks
            for level, layer in enumerate(getattr(stack, moment))
            for bay, box in layer.items()
        }

    def write(self, folder):
        """Writes the two plans, and gives them as fields of `Settings`."""
        for moment in ("arrival", "departure"):
            (folder / f"{moment}.edi").write_text(self.baplie(moment))
        return {"arrival": str(folder / "arrival.edi"), "stowage": str(folder / "departure.edi")}

    def baplie(self, moment, with_numbers=True):
        origin, goal = (EARLIER_PORTS[-1], PORT) if moment == "arrival" else (PORT, LATER_PORTS[0])
        lines = ["UNH+1+BAPLIE:D:95B:UN:SMDG22'", "BGM++1+9'", "TDT+20+001+++QQT:172:20+++QQ1:103::GREY HERON'"]
        lines += [f"LOC+5+{origin}:139:6'", f"LOC+61+{goal}:139:6'"]
        lines += [
            f"LOC+147+{bay:03}{row:02}{tier:02}::5'LOC+9+{box.origin}'LOC+11+{box.goal}'"
            f"EQD+CN+{box.number * with_numbers}+{'22G1' if bay % 2 else '42G1'}+++5'"
            for (bay, row, tier), box in sorted(self.cells(moment).items())
        ]
        segments = sum(line.count("'") for line in lines) + 1
        return "\n".join(["UNB+UNOA:2+LINE+TERMINAL+260105:0800+1'", *lines, f"UNT+{segments}+1'", "UNZ+1+1'", ""])

    def _stacks(self, bay, bays, row, rows, hold, deck):
        """A row's hold and deck. The hull narrows towards the bow and the stern."""
        step = min(hold - 1, round(max(0, 3 - min(bay, bays - 1 - bay)) * 2 * row / rows))
        stacks = []
        for first_tier, room, height in (
            (2 + 2 * step, hold - step, hold - step),
            (82, deck, self.rng.randint(deck // 3, deck - 1)),
        ):
            layers = self._layers(2 + 4 * bay, [], height, self.rng.choice(EARLIER_PORTS), self.rng.choice(LATER_PORTS))
            stacks.append(Stack(2 + 4 * bay, row, first_tier, room, layers, list(layers)))
        return stacks

    def _layers(self, bay, beneath, count, origin, goal):
        """Boxes of 20 ft go under those of 40 ft, never on them. Now and then the top one has no partner."""
        may_be_short = not beneath or bay not in beneath[-1]
        short = self.rng.randint(1, count) if count and may_be_short and self.rng.random() < 0.42 else 0
        layers = [(bay - 1, bay + 1)] * short + [(bay,)] * (count - short)
        if short == count > 0 and (origin == PORT or goal == PORT) and self.rng.random() < 0.6:
            layers[-1] = (bay - 1,)
        return [{one: self._box(origin, goal) for one in layer} for layer in layers]

    def _box(self, origin, goal):
        return Box(f"QQTU{next(self.serial):07}", origin, goal)

    def _work(self, panel, moves):
        """What is loaded is more or less than what came off, but keeps the whole call about even."""
        depth = self.rng.randint(2, max(2, panel[0][0].room)) if self.rng.random() < 0.55 else 0
        change = self.rng.choice([0, 1, 2, 3]) * (1 if self.off > self.on else -1)
        goal = self.rng.choice(LATER_PORTS)
        for hold, deck in panel:
            if self.off + self.on >= moves:
                break
            for stack, off, more in ((hold, min(depth, hold.room), 0), (deck, len(deck.arrival), change)):
                kept = stack.arrival[: len(stack.arrival) - off]
                inbound = self._layers(stack.bay, kept, off, self.rng.choice(EARLIER_PORTS), PORT)
                outbound = self._layers(stack.bay, kept, max(0, min(off + more, stack.room - len(kept))), PORT, goal)
                stack.arrival, stack.departure = kept + inbound, kept + outbound
                self.off += sum(map(len, inbound))
                self.on += sum(map(len, outbound))

    def _overstow(self, restows):
        """Puts boxes for later ports on top of discharges. Each goes back on top of another stack of the loads."""

        def tops(moment, field):
            decks = [(stack, getattr(stack, moment)) for stack in self.stacks if stack.first_tier == 82]
            return [
                stack
                for stack, layers in decks
                if 0 < len(layers) < stack.room and stack.bay in layers[-1]
                if getattr(layers[-1][stack.bay], field) == PORT
            ]

        for _ in range(restows):
            origins, goals = tops("arrival", "goal"), tops("departure", "origin")
            if origins and goals:
                box, origin = self._box(EARLIER_PORTS[0], LATER_PORTS[-1]), self.rng.choice(origins)
                goal = min(goals, key=lambda stack: (abs(stack.bay - origin.bay), self.rng.random()))
                origin.arrival.append({origin.bay: box})
                goal.departure.append({goal.bay: box})


def small_call(seed, folder, moves=50):
    """Writes a call that fits `feeder`."""
    return MadeUpCall(seed, bays=7, rows=4, hold=2, deck=2, moves=moves, restows=2, cranes=2).write(folder)


def built_in_files():
    call = MadeUpCall(seed=1)
    return {SCENARIOS / f"call-{moment}.edi": call.baplie(moment) for moment in ("arrival", "departure")}


if __name__ == "__main__":
    for path, text in built_in_files().items():
        path.write_text(text, encoding="ascii", newline="\n")
