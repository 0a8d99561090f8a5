from itertools import combinations

import numpy as np
import pytest

from agents.records import State
from layouts.base.errors import InputError
from sim.analysis.shown_states import DIGGING
from sim.viewer.theme import THEMES, ink_on, load_theme

# Viénot, Brettel and Mollon's model of dichromats, on linear RGB.
SIGHTS = {
    "usual": np.eye(3),
    "protanopia": [[0.11238, 0.88762, 0], [0.11238, 0.88762, 0], [0.00401, -0.00401, 1]],
    "deuteranopia": [[0.29275, 0.70725, 0], [0.29275, 0.70725, 0], [-0.02234, 0.02234, 1]],
}
XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


def linear(colour):
    colour = np.divide(colour, 255)
    return np.where(colour <= 0.04045, colour / 12.92, ((colour + 0.055) / 1.055) ** 2.4)


def lab(colour, sight):
    x, y, z = np.cbrt(XYZ @ np.clip(SIGHTS[sight] @ linear(colour), 0, 1) / XYZ.sum(axis=1))
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


def contrast(one, other):
    darker, lighter = sorted(XYZ[1] @ linear(colour) + 0.05 for colour in (one, other))
    return lighter / darker


@pytest.mark.parametrize("sight", SIGHTS)
@pytest.mark.parametrize("name", THEMES)
def test_states_and_neighbouring_cranes_differ_for_colour_blind_viewers(name, sight):
    theme = load_theme(name)
    states = [theme.states[state] for state in (State.TRAVELLING, State.WAITING, State.BLOCKED, State.BROKEN, DIGGING)]
    neighbours = [(theme.crane(index), theme.crane(index + 1)) for index in range(len(theme.cranes))]
    boxes = [*theme.cranes[:4], theme.other_boxes[0]]
    for one, other in (*combinations(states, 2), *combinations(boxes, 2), *neighbours):
        assert np.linalg.norm(lab(one, sight) - lab(other, sight)) > 20, (one, other)


@pytest.mark.parametrize("name", THEMES)
def test_words_stand_out_from_what_they_are_on(name):
    theme = load_theme(name)
    pairs = [(ink, theme.panel) for ink in (theme.text, theme.faint_text)]
    pairs += [(ink_on(colour), colour) for colour in (*theme.states, *theme.cranes, theme.accent)]
    assert min(contrast(*pair) for pair in pairs) > 4.4


def test_an_unknown_theme_is_refused_with_the_choices():
    with pytest.raises(InputError, match="dark or light"):
        load_theme("../scenarios/feeder")
