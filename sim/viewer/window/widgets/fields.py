"""Values that the user types or chooses."""

from dataclasses import dataclass

_LONGEST = 400


@dataclass(eq=False, slots=True)
class ChoiceField:
    """A field whose value is one of a few options."""

    label: str
    options: tuple[str, ...]
    value: str  # one that is not among the options leaves them all unlit

    def beside(self, way: int) -> str:
        index = self.options.index(self.value) + way if self.value in self.options else 0
        return self.options[index % len(self.options)]

    def turn(self, way: int) -> None:
        self.value = self.beside(way)


@dataclass(eq=False, slots=True)
class TextField:
    """A field of one line of text, with its caret. With a `step`, it holds a number that buttons can change."""

    label: str
    value: str = ""
    hint: str = ""
    step: float = 0  # of a number, by its buttons and the arrow keys
    least: float = 0
    caret: int = 0
    all_selected: bool = False

    @property
    def number(self) -> float | None:
        try:
            return float(self.value)
        except ValueError:
            return None

    def put(self, text: str) -> None:
        self.value, self.caret, self.all_selected = text, len(text), False

    def select_all(self) -> None:
        self.caret, self.all_selected = len(self.value), True

    def nudge(self, way: int) -> None:
        if self.step:
            start = self.number if self.value else TextField("", self.hint).number
            self.put(f"{max(self.least, round((start or 0) + way * self.step, 6)):.12g}")

    def insert(self, text: str) -> None:
        if self.all_selected:
            self.put("")
        text = "".join(filter(str.isprintable, text))[: max(0, _LONGEST - len(self.value))]
        self.value, self.caret = self.value[: self.caret] + text + self.value[self.caret :], self.caret + len(text)

    def press(self, key: str) -> None:
        carets = {"Left": self.caret - 1, "Right": self.caret + 1, "Home": 0, "End": len(self.value)}
        if key in carets:
            self.caret, self.all_selected = min(max(carets[key], 0), len(self.value)), False
        elif key in ("Backspace", "Delete") and self.all_selected:
            self.put("")
        elif key in ("Backspace", "Delete") and (gone := self.caret - (key == "Backspace")) >= 0:
            self.value, self.caret = self.value[:gone] + self.value[gone + 1 :], gone
        elif key in ("Up", "Down"):
            self.nudge(1 if key == "Up" else -1)
        elif key == "Ctrl+A":
            self.select_all()
