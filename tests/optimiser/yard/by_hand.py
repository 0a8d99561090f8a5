"""A block as a dict of cells, to check reshuffles and to make needless ones. It shares no code with what it checks."""

from dataclasses import replace

from tests.optimiser.calls.by_hand import DISCHARGE, LOAD


def odd_bays(bay):
    return [bay] if bay % 2 else [bay - 1, bay + 1]


class YardByHand:
    def __init__(self, stock, bays, rows, tiers):
        """It builds the yard from the ground up, so one that cannot stand fails here."""
        self.table, self.size, self.cells, self.place = stock.boxes, (4 * bays - 1, rows, tiers), {}, {}
        self.kept = {}
        for box in sorted(range(len(self.table)), key=lambda box: self.table["tier"][box]):
            place = self.table[box].tolist()[:4]
            assert (place[1] % 2 == 1) == (self.table["length_ft"][box] == 20)
            if self.table["arrives"][box]:
                assert self.can_take(*place)
                self.kept |= {cell[:3]: box for cell in self.cells_of(*place)}
            else:
                self.put(box, *place)

    @staticmethod
    def cells_of(block, bay, row, tier):
        return [(block, one, row, tier) for one in odd_bays(bay)]

    def is_free(self, box):
        block, bay, row, tier = self.place[box]
        return not any(cell in self.cells or cell[:3] in self.kept for cell in self.cells_of(block, bay, row, tier + 1))

    def can_take(self, block, bay, row, tier):
        cells, beneath = (self.cells_of(block, bay, row, one) for one in (tier, tier - 1))
        is_inside = all(1 <= value <= most for value, most in zip((bay, row, tier), self.size, strict=True))
        if not is_inside or any(cell in self.cells or cell[:3] in self.kept for cell in cells):
            return False
        is_carried = all(cell in self.cells for cell in beneath)
        return tier == 1 or (is_carried and (bay % 2 == 0 or self.place[self.cells[beneath[0]]][1] % 2 == 1))

    def take(self, box):
        assert self.is_free(box), f"box {box} is lifted from beneath another"
        for cell in self.cells_of(*self.place[box]):
            del self.cells[cell]
        return self.place.pop(box)

    def put(self, box, *place):
        assert self.can_take(*place), f"box {box} cannot stand at {place}"
        self.place[box] = place
        self.cells |= dict.fromkeys(self.cells_of(*place), box)

    def arrive(self, box):
        self.kept = {stack: one for stack, one in self.kept.items() if one != box}
        self.put(box, *self.table[box].tolist()[:4])


def work_through(instance, schedule):
    """Makes every move of the ARMGs, and fails at one that cannot be made. Gives the yard that is left."""
    yard = instance.yard
    stacks = YardByHand(yard.stock, yard.bays, yard.armg.rows, yard.armg.tiers)
    numbers = {yard.name(box): box for box in range(len(yard.stock.boxes))}
    for row in sorted(range(len(schedule)), key=(schedule.yard_order or range(len(schedule))).__getitem__):
        lift = instance.containers.index(schedule.containers[row])
        for one in schedule.reshuffles:
            if one.before == schedule.containers[row]:
                box = numbers[one.container]
                stacks.put(box, stacks.take(box)[0], one.to_bay, one.to_row, one.to_tier)
        for box in yard.boxes[lift][yard.boxes[lift] >= 0].tolist():
            if instance.move[lift] == LOAD:
                stacks.take(box)
            elif instance.move[lift] == DISCHARGE:
                stacks.arrive(box)
    return stacks


def with_needless_reshuffles(instance, schedule, rng, count):
    """Before its first lift, each ARMG that has to dig moves boxes about. Loads mostly go high up near the apron."""
    yard, moves = instance.yard, []
    stacks = YardByHand(yard.stock, yard.bays, yard.armg.rows, yard.armg.tiers)
    rows = sorted(range(len(schedule)), key=(schedule.yard_order or range(len(schedule))).__getitem__)
    for block in yard.buried_in:
        names = (schedule.containers[row] for row in rows)
        first = next(name for name in names if yard.block[instance.containers.index(name)] == block)
        for _ in range(count):
            box = rng.choice([box for box, place in stacks.place.items() if place[0] == block and stacks.is_free(box)])
            bay = stacks.take(box)[1]
            goals = [
                (one, row, tier)
                for one in range(2 - bay % 2, 4 * yard.bays, 2)
                for tier in range(yard.armg.tiers, 0, -1)
                for row in range(1, yard.armg.rows + 1)
                if stacks.can_take(block, one, row, tier)
            ]
            goal = rng.choice(goals[: rng.choice([1, 3, len(goals)])])
            stacks.put(box, block, *goal)
            moves.append((yard.name(box), *goal, first))
    return replace(schedule, reshuffles=moves)
