"""A segment with no release character is split without pydifact, and must give the same values."""

import random

from layouts.formats.edifact.segments import Segment, _parsed


def test_a_plain_segment_has_the_values_that_pydifact_gives():
    rng, characters = random.Random(0), ":+.? '"
    for _ in range(2000):
        text = "LOC+" + "".join(rng.choices("++::aB1 .,ü", k=rng.randrange(14)))
        segment, elements = Segment("plan.edi", 1, text, characters), _parsed(text, characters)
        given = {(at, part): value.strip() for at, one in enumerate(elements) for part, value in enumerate(one)}
        assert all(segment.value(at, part) == given.get((at, part), "") for at in range(9) for part in range(9)), text
