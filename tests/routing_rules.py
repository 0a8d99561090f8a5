"""Routing rules that try the traffic hard."""

import math
import random

PAUSES_S = (0.001, 2, 15, 90, 1e9, math.inf)


def legs_at_random(seed):
    """Any leg on offer, and one in ten after a pause."""
    rng = random.Random(seed)

    def pick(view):
        leg = rng.choice(view.choices)
        return leg.after(rng.choice(PAUSES_S)) if rng.random() < 0.1 else leg

    return pick
