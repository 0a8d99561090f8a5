"""The keys of the real window under other keyboard layouts. A number is X's code for the place of a key."""

import subprocess

import pygame
import pytest

from sim.viewer.window.input.actions import BY_KEY
from sim.viewer.window.input.key_names import key_name

US_LETTERS = {
    letter: str(first + step)
    for first, row in ((24, "QWERTYUIOP"), (38, "ASDFGHJKL"), (52, "ZXCVBNM"))
    for step, letter in enumerate(row)
}
DIGITS = {digit: str(10 + step) for step, digit in enumerate("1234567890")}
US_SIGNS = {
    "-": "20",
    "=": "21",
    "+": "shift+21",
    "[": "34",
    "]": "35",
    "/": "61",
    "?": "shift+61",
    "Ctrl+.": "ctrl+60",
}
ALT_GR = "ISO_Level3_Shift"
US = {**US_LETTERS, **DIGITS, **US_SIGNS}
PLACES = {
    "us": US,
    "ru": US,
    "gr": US,
    "jp": US | {"=": "shift+20", "+": "shift+47", "[": "35", "]": "51"},
    "de": US
    | {"Y": "52", "Z": "29", "-": "61", "=": "shift+19", "+": "35", "/": "shift+16", "?": "shift+20"}
    | {"[": f"{ALT_GR}+17", "]": f"{ALT_GR}+18"},
    "fr": US
    | {digit: f"shift+{place}" for digit, place in DIGITS.items()}
    | {"M": "47", "-": "15", "/": "shift+60", "?": "shift+58", "[": f"{ALT_GR}+14", "]": f"{ALT_GR}+20"}
    | {"Ctrl+.": "ctrl+shift+59", "Ctrl+Q": "ctrl+38", "Ctrl+W": "ctrl+52", "Ctrl+Z": "ctrl+25"},
}


@pytest.fixture
def switch_to(user):
    def switch(layout):
        subprocess.run(["setxkbmap", layout], check=True, timeout=60)
        user.take_over()

    user.press("shift")  # X changes over to xdotool's keyboard at its first key, and would drop a layout set before.
    yield switch
    switch("us")


def heard(user, strokes):
    user.xdotool("key", "--delay", 5, *strokes)
    user.xdotool(*user.point_at(9, 9))
    events = []
    while not any(event.type == pygame.MOUSEMOTION for event in events):
        events += pygame.event.get()
    return events


@pytest.mark.parametrize("layout", PLACES)
def test_every_key_of_an_action_is_there_and_types_no_text(user, switch_to, layout):
    def stroke(key):
        held, _, plain = key.rpartition("+")
        return PLACES[layout].get(key) or (plain in US and f"{held.lower()}+{PLACES[layout][plain]}")

    switch_to(layout)
    keys = list(filter(stroke, BY_KEY))
    events = heard(user, [*map(stroke, keys), "KP_Add", "KP_Subtract"])
    names = [key_name(event) for event in events if event.type == pygame.KEYDOWN]
    assert len(keys) > 50 and [name for name in names if name in BY_KEY] == [*keys, "+", "-"]
    assert not any(event.type == pygame.TEXTINPUT for event in events)


@pytest.mark.parametrize(("layout", "text"), [("ru", "ефЕ!"), ("gr", "ταΤ!"), ("fr", "tqT1")])
def test_keys_are_text_in_a_field_and_actions_once_it_is_left(user, switch_to, layout, text):
    workspace, letter_t = user.workspace, US_LETTERS["T"]
    switch_to(layout)
    user.xdotool("key", f"ctrl+{US_LETTERS['F']}")
    user.until(lambda: user.window.screen.takes_text)
    user.xdotool("key", letter_t, US_LETTERS["A"], f"shift+{letter_t}", f"shift+{DIGITS['1']}")
    user.until(lambda: workspace.finder.value == text)
    user.press("Esc")
    user.until(lambda: workspace.focus is None)
    assert workspace.view.theme == "dark"
    assert not any(event.type == pygame.TEXTINPUT for event in heard(user, [letter_t]))
    user.xdotool("key", letter_t)
    user.until(lambda: workspace.view.theme == "light")


def test_the_list_of_keys_names_those_of_azerty(user, switch_to):
    switch_to("fr")
    user.press("?")
    user.until(lambda: user.workspace.help_shown)
    assert all(line in user.words() for line in ("Z Pan inland", "Q Pan west", "W Less time across", "Ctrl+Q Quit"))
