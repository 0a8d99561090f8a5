"""Makes up terminals."""

import json
import random

from sim.settings import Settings


def closed(name, west, south, east, north):
    return {"name": name, "corners_m": [[west, south], [east, south], [east, north], [west, north]]}


def closed_areas_flag(area):
    return f'closed_areas=[{{name="{area["name"]}", corners_m={area["corners_m"]}}}]'


def random_terminal(seed):
    """Plausible figures, drawn with no regard to each other, so that some terminals cannot work."""
    rng = random.Random(seed)

    def lanes(most):
        ways = ["east", "west", *rng.choices(["east", "west"], k=rng.randint(0, most - 2))]
        return rng.sample(ways, len(ways))

    quay_m, cranes = rng.uniform(250, 500), rng.randint(1, 5)
    keys = {
        "quay.length_m": quay_m,
        "ships.1.length_m": rng.uniform(160, 245),
        "ships.1.x_m": quay_m / 2 + rng.uniform(-10, 10),
        "quay_cranes.count": cranes,
        "quay_cranes.width_m": rng.uniform(24, 30),
        "quay_cranes.platform_slots": rng.randint(1, 3),
        "quay_cranes.portal_carry_s": rng.choice([0, 10, 35]),
        "quay_cranes.main_carry_s": rng.uniform(5, 60),
        "blocks.count": rng.randint(1, 6),
        "blocks.pitch_m": rng.uniform(33, 45),
        "blocks.handover_lanes": rng.randint(1, 5),
        "armgs.fetch_s": rng.uniform(5, 80),
        "agvs.length_m": rng.uniform(12.5, 16),
        "agvs.width_m": rng.uniform(2.5, 3.3),
        "agvs.turning_radius_m": rng.uniform(6, 12),
        "agvs.empty_m_s": rng.uniform(2, 9),
        "agvs.loaded_m_s": rng.uniform(1.5, 6),
        "agvs.curve_m_s": rng.uniform(1, 4),
        "agvs.acceleration_m_s2": rng.uniform(0.2, 1.5),
        "apron.lane_pitch_m": rng.uniform(3.7, 6),
        "apron.slot_pitch_m": rng.uniform(3.7, 9),
        "apron.work_lanes": rng.choices(["east", "west"], k=rng.randint(1, 4)),
        "apron.pass_lanes": lanes(4),
        "apron.highway_lanes": lanes(6),
        "cargo.pinned_share": rng.choice([0, 0.5]),
        "cargo.pinned_to": "far",
    }
    changes = [f"{key}={json.dumps(value)}" for key, value in keys.items()]
    if rng.random() < 0.3:
        x, y = rng.uniform(0, quay_m), rng.uniform(60, 160)
        changes.append(closed_areas_flag(closed("works", x, y, x + rng.uniform(2, 30), y + rng.uniform(2, 10))))
    strategy = rng.choice(["random", "fixed", "grouped"] if cranes > 1 else ["random", "fixed"])
    return Settings(agvs=rng.randint(cranes, 18), containers=30, cargo_seed=seed, strategy=strategy, set=tuple(changes))
