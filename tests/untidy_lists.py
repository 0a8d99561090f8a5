"""Makes up yard inventories as terminals write them, with a few places that cannot be true or cannot be read."""

from itertools import product


def in_two(bay):
    return f"{bay:02}" if bay < 100 else f"{bay // 10:X}{bay % 10}"


SPELLINGS = {
    "six characters": (["41", "42", "5C"], lambda block, bay, row, tier: f"{block}{in_two(bay)}{row:X}{tier}"),
    "lost zero": (["1", "2", "12"], lambda block, bay, row, tier: f"{block}{in_two(bay)}{row:X}{tier}"),
    "starred": (["*0A", "*0B", "*1A"], lambda block, bay, row, tier: f"{block}{bay:03}{row:02}{tier:02}"),
    "long names": (["A1", "A10", "A11"], lambda block, bay, row, tier: f"{block}{bay:03}{row:02}{tier}"),
    "hyphens": (["A", "C", "T"], lambda block, bay, row, tier: f"{block}-{in_two(bay)}-{row:X}-{tier}"),
}


class UntidyInventory:
    """`loads` are HERON's, as {number: size in feet}. `places` has the block, bay, row and tier of each sound row.

    The bays count in 20 ft steps. Each stack has boxes of one size, and is filled from the ground.
    """

    def __init__(self, rng, loads, others, spelling, faults, blocks=None):
        names, write = SPELLINGS[spelling]
        self.sizes = loads | {f"QQYU{serial:07}": rng.choice([20, 40, 40]) for serial in range(others)}
        self.loads, self.places, self.rng = loads, {}, rng
        ground = list(product(blocks or names, range(2, 126, 4), range(1, 11)))
        rng.shuffle(ground)
        # With no box in bays 90 to 99, A1058051 could as well be bay 58 of block A10 as bay 058 of block A1.
        ground.append(ground.pop(next(at for at, (_, bay, _) in enumerate(ground) if bay == 94)))
        free = {20: [], 40: []}
        for number, size in rng.sample(list(self.sizes.items()), len(self.sizes)):
            if not free[size]:
                block, bay, row = ground.pop()
                halves = [bay] if size == 40 else [bay - 1, bay + 1]
                free[size] = [(block, half, row, tier) for tier in range(rng.randint(2, 5), 0, -1) for half in halves]
            self.places[number] = free[size].pop()
        self.cells = {number: write(*place) for number, place in self.places.items()}
        self.unread = 0
        for number in rng.sample(sorted(self.places), faults):
            block, bay, row, tier = self.places.pop(number)
            self.cells[number] = rng.choice([write(block, bay, 0, tier), write(block, bay, row, 0), "2/1/2001"])
            self.unread += "/" in self.cells[number]
        self.impossible = faults - self.unread

    def write(self, path):
        rows = [
            f"{number},QQS{2541011 + at},{self.cells[number]},{size},{'HERON' if number in self.loads else 'EGRET'}"
            for at, (number, size) in enumerate(self.sizes.items())
        ]
        self.rng.shuffle(rows)
        path.write_text("\n".join(["Container,Seal,Location,Size,Vessel", *rows]), encoding="utf-8")
        return {"load_list": str(path), "ship": "HERON"}

    def misreadings(self, listed):
        """Each sound row has its place, no other has one, and the notices count the others."""
        rows = [row for row in (*listed.rows, *listed.others) if row.tier]
        read = {row.container: (row.block, row.twenty_foot_bay or row.bay, row.row, row.tier) for row in rows}
        if wrong := read.items() ^ self.places.items():
            yield f"{len(wrong)} places differ, such as {min(wrong)}"
        for words, count in (("cannot be true", self.impossible), ("could not be read", self.unread)):
            if count and f"{words} ({count})" not in " ".join(listed.notices):
                yield f"no notice counts the {count} places that {words}"
