"""What the window has to tell its user."""

import time
from dataclasses import dataclass
from typing import Literal

Kind = Literal["done", "notice", "error"]

_SHOWN_S = {"done": 8.0, "notice": 20.0, "error": float("inf")}
_MOST = 3


@dataclass(frozen=True, slots=True)
class Message:
    text: str
    kind: Kind
    until_s: float


class Messages:
    def __init__(self) -> None:
        self.shown: list[Message] = []

    def say(self, text: str, kind: Kind = "notice") -> None:
        others = [one for one in self.shown if one.text != text]
        said = [*others, Message(text, kind, time.monotonic() + _SHOWN_S[kind])]
        self.shown = sorted(said, key=lambda one: one.kind == "error")[-_MOST:]  # The last is the first to be seen.

    def dismiss(self, message: Message) -> None:
        self.shown = [one for one in self.shown if one is not message]

    def drop(self, kind: Kind) -> None:
        self.shown = [one for one in self.shown if one.kind != kind]

    def expire(self) -> bool:
        """Whether any went."""
        before, self.shown = self.shown, [one for one in self.shown if one.until_s > time.monotonic()]
        return len(before) != len(self.shown)
