"""Choosing a file to open or to write."""

import os
from collections.abc import Callable, Sequence
from itertools import count
from pathlib import Path

from layouts.base.errors import InputError
from sim.viewer.window.widgets.fields import ChoiceField, TextField
from sim.viewer.window.widgets.scroll import Scroll


def free_name(stem: str, suffix: str) -> str:
    """A name that no file in the working folder has."""
    stem = "".join(letter if letter.isalnum() else "-" for letter in stem)
    names = (f"{stem}{f'-{number}' if number > 1 else ''}{suffix}" for number in count(1))
    return next(name for name in names if not os.path.lexists(name))


class FileDialog:
    """The state of a dialog that chooses a file: the folder, its entries and the name typed."""

    def __init__(
        self,
        title: str,
        verb: str,
        suffixes: tuple[str, ...],
        act: Callable[[Path], object],
        name: str = "",
        fields: Sequence[TextField | ChoiceField] = (),
        replaces: bool = True,
    ) -> None:
        """Giving a `name` to suggest makes it a dialog for writing.

        A name with no suffix gets the first of `suffixes`.
        """
        self.title, self.fields, self.suffixes = title, fields, suffixes
        self.name = TextField("Name", name, hint="A name or a path")
        self.problem = ""
        self._verb, self._act, self._writes, self._replaces = verb, act, bool(name), replaces and bool(name)
        self._warned_of: Path | None = None
        self.enter(Path.cwd())

    @property
    def verb(self) -> str:
        return "Replace" if self._warned_of == self._path() else self._verb

    def enter(self, folder: Path) -> None:
        try:
            with os.scandir(folder) as found:
                listed = [(not one.is_dir(), one.name) for one in found if not one.name.startswith(".")]
        except OSError as error:
            self.problem = f"{folder} cannot be listed: {error.strerror}."
            listed = []
        self.folder, self.scroll = Path(os.path.abspath(folder)), Scroll()
        wanted = [(is_file, name) for is_file, name in listed if not is_file or name.lower().endswith(self.suffixes)]
        self.entries = [(False, ".."), *sorted(wanted, key=lambda entry: (entry[0], entry[1].casefold()))]

    def confirm(self) -> bool:
        """Acts on the chosen file, and returns whether the dialog may close. Replacing a file takes a second call."""
        typed, path, self.problem = self._typed(), self._path(), ""
        if not self.name.value.strip():
            self.problem = "Choose a file, or type its name."
        elif os.path.isdir(typed):
            self.enter(typed)
            self.name.put("")
        elif not os.path.isdir(path.parent):
            self.problem = f"There is no folder {path.parent}."
        elif self._replaces and os.path.lexists(path) and self._warned_of != path:
            self._warned_of, self.problem = path, f"{path.name} is already there. Replace it, or change the name."
        else:
            try:
                self._act(path)
                return True
            except InputError as error:
                self.problem = str(error)
        return False

    def _typed(self) -> Path:
        return self.folder / os.path.expanduser(self.name.value.strip())

    def _path(self) -> Path:
        typed = self._typed()
        lacks_ending = self._writes and typed.suffix.lower() not in self.suffixes
        return Path(f"{typed}{self.suffixes[0]}") if lacks_ending else typed
