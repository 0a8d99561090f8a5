"""Makes up calls that are as untidy as real ones, and writes them in each of the ways in which they may be given.

They have voids under one end of a box, skipped tiers, stacks that start at different tiers, cells that nobody refills,
boxes that stay in the way, 40 ft boxes across two bays, partial plans, short port codes and boxes with no number.
"""

import itertools
import random

from tests.made_up_calls import EARLIER_PORTS, LATER_PORTS, PORT, Box

FORMS = (
    "two BAPLIEs",
    "partial on departure",
    "partial on arrival",
    "both partial",
    "arrival and MOVINS",
    "arrival alone",
    "MOVINS, whole call",
    "MOVINS, loads",
    "BAPLIE, whole call",
    "BAPLIE, loads",
)


def places(bay, row, tier):
    return {(half, row, tier) for half in ([bay] if bay % 2 else [bay - 1, bay + 1])}


class UntidyCall:
    """`arrival` and `departure` are {(bay, row, tier): box}. No two boxes of either take one place."""

    def __init__(self, seed):
        rng = self.rng = random.Random(seed)
        self.serial, self.arrival, self.departure = itertools.count(1), {}, {}
        self.mess, self.across = rng.choice([0.1, 0.3]), rng.choice([0, 0, 0.15])
        first_bay, deck = rng.choice([2, 2, 4]), rng.choice([82, 82, 80, 72])
        stacks = [
            (first_bay + 4 * bay, row, first + 2 * rng.choice([0, 0, 0, 1, 1, 2, 3]))
            for bay in rng.sample(range(5), rng.randint(1, 3))
            for row in rng.sample(range(5), rng.randint(1, 3))
            for first in (2, deck)
        ]
        for stack in stacks:
            for cell in self._free_cells(self.arrival, *stack):
                self.arrival[cell] = self._box(rng.choice(EARLIER_PORTS), rng.choice([PORT, *LATER_PORTS[:2]]))
        through = [(cell, box) for cell, box in self.arrival.items() if box.goal != PORT]
        shifted = [one for one in through if rng.random() < 0.15]
        self.departure = dict(one for one in through if one not in shifted)
        for bay, row, tier in stacks:
            for cell in self._free_cells(self.departure, bay, row, tier + 2 * rng.choice([0, 0, 0, 1, 2])):
                fitting = [one for one in shifted if one[0][0] % 2 == cell[0] % 2 or rng.random() < 0.05]
                if fitting and rng.random() < 0.5:
                    shifted.remove(fitting[0])
                    self.departure[cell] = fitting[0][1]
                else:
                    self.departure[cell] = self._box(PORT, rng.choice(LATER_PORTS))
        for cell, box in shifted:  # Those that found no cell are bound for this port after all.
            self.arrival[cell] = box._replace(goal=PORT)
        # So that every form has work.
        self.arrival[first_bay, 6, deck] = self._box(EARLIER_PORTS[0], PORT)
        self.departure[first_bay, 6, deck] = self._box(PORT, LATER_PORTS[0])

    def write(self, form, folder, numbered=True):
        """Writes the files, and gives them as fields of `Settings`."""
        rng = self.rng
        off, on = self.arrival.items() - self.departure.items(), self.departure.items() - self.arrival.items()
        share = rng.choice([0, 0.5])
        texts = {}
        if not form.startswith(("MOVINS", "BAPLIE")):
            is_partial = form in ("partial on arrival", "both partial")
            cells = [one for one in self.arrival.items() if not is_partial or one in off or rng.random() < share]
            texts["arrival"] = self._message("BAPLIE", {"": cells}, (EARLIER_PORTS[-1], PORT), numbered, is_partial)
        if "MOVINS" in form:
            orders = {
                "DIS": [one for one in off if one[1].goal == PORT],
                rng.choice(["RES", "SHI"]): [one for one in off if one[1].goal != PORT],
                "LOA": [one for one in sorted(on) if one[1].origin == PORT or rng.random() < 0.8],
            }
            texts["stowage"] = self._message("MOVINS", orders, (PORT, LATER_PORTS[0]), numbered)
        elif form != "arrival alone":
            is_partial = form in ("partial on departure", "both partial") or ("," in form and rng.random() < 0.3)
            cells = [one for one in self.departure.items() if not is_partial or one in on or rng.random() < share]
            texts["stowage"] = self._message("BAPLIE", {"": cells}, (PORT, LATER_PORTS[0]), numbered, is_partial)
        for key, text in texts.items():
            (folder / f"{key}.edi").write_text(text)
        return {key: str(folder / f"{key}.edi") for key in texts} | {"whole_call": form.endswith("whole call")}

    def load_sizes(self):
        """{number: size in feet} of the boxes that come from this port's yard."""
        return {box.number: 20 if bay % 2 else 40 for (bay, _, _), box in self.departure.items() if box.origin == PORT}

    def _box(self, origin, goal):
        return Box(f"QQTU{next(self.serial):07}", origin, goal)

    def _free_cells(self, ship, bay, row, first_tier):
        for tier in range(first_tier, first_tier + 2 * self.rng.randint(0, 4), 2):
            layers = [(bay,), (bay - 1, bay + 1)]
            if self.rng.random() < self.mess:
                layers = [(bay - 1,), (bay + 1,), ()]
            elif self.rng.random() < self.across:
                layers = [(bay + 2,), (bay - 1, bay + 2)]
            for one in self.rng.choice(layers):
                if not any(places(one, row, tier) & places(*cell) for cell in ship):
                    yield one, row, tier

    def _message(self, kind, sections, ports, numbered, is_partial=False):
        short_share, unnumbered_share = self.rng.choice([0, 0, 0.3, 1]), 0 if numbered else self.rng.choice([0.3, 1])

        def code(port):
            return port[2:] if self.rng.random() < short_share else port

        segments = [f"UNH+1+{kind}:D:13B:UN:SMDG31", f"BGM+{659 if is_partial else self.rng.choice(['', 658])}+1+9"]
        segments += ["TDT+20+1++++++:::TEST HERON", f"LOC+5+{code(ports[0])}", f"LOC+61+{code(ports[1])}"]
        for order, cells in sections.items():
            segments += [f"HAN+{order}"] * bool(order)
            for (bay, row, tier), box in self.rng.sample(sorted(cells), len(cells)):
                number = "" if self.rng.random() < unnumbered_share else box.number
                segments += [f"LOC+147+{bay:03}{row:02}{tier:02}::5", f"LOC+9+{code(box.origin)}"]
                segments += [f"LOC+11+{code(box.goal)}", f"EQD+CN+{number}+{'22G1' if bay % 2 else '45G1'}"]
        return "'\n".join(["UNB+UNOA:2+S+R+260101:1200+1", *segments, f"UNT+{len(segments) + 1}+1", "UNZ+1+1", ""])

    def spoil(self):
        """Puts a load where a box stays, as a plan that is out of date does. Gives its cell, if there is one."""
        if staying := sorted(self.arrival.items() & self.departure.items()):
            (bay, row, tier), _ = self.rng.choice(staying)
            self.departure[bay + 1, row, tier] = self._box(PORT, LATER_PORTS[0])
            return f"{bay + 1:03}{row:02}{tier:02}"
        return None
