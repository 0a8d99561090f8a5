import random
import tomllib
import tracemalloc

import pytest

from layouts.base.errors import InputError
from layouts.base.toml_text import parse_toml
from sim.settings import Settings
from sim.viewer.recording.storyboard import read_storyboard

KEY = ".".join("a" * 3000)  # tomllib takes 36 MB for it


@pytest.mark.parametrize("line", [f"{KEY} = 1", f"[{KEY}]", f"x = {{{KEY} = 1}}", ' . "#" . \'"\''.join("ab" * 900)])
def test_every_reader_refuses_a_huge_key_in_little_memory(tmp_path, monkeypatch, line):
    monkeypatch.setattr("layouts.base.files.MAX_FILE_BYTES", 100_000)  # So much is set aside to read any file.
    (path := tmp_path / "huge.toml").write_text(f'name = """\n"#"""\n{line}\n')
    Settings().load_scenario()
    tracemalloc.start()
    for read in (Settings(str(path)).load_scenario, lambda: read_storyboard(path)):
        with pytest.raises(InputError, match=r"huge\.toml.*limit of 8 \(at line 3\)"):
            read()
    for assignment in (f"cargo.columns.{KEY}=1", f"agvs.count=1\n{line}"):
        with pytest.raises(InputError, match=r"^--set.{,200}$"):
            Settings(set=(assignment,)).load_scenario()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3e6


def test_very_many_short_keys_are_refused():
    with pytest.raises(ValueError, match="limit of 200,000"):
        parse_toml("".join(f"k{number}.b.c.d.e.f.g.h = 1\n" for number in range(30_000)))


def test_dots_in_text_comments_and_numbers_are_no_key_and_hide_none():
    chance, valid = random.Random(1), 0
    bits = ['"', "'", '"""', "'''", "\\", '\\"', "#", "\n", "." * 9, "a.b.c.d.e.f.g.h.i", " "]
    for _ in range(4000):
        quote = chance.choice(bits[:4])
        text = f"x = {quote}{''.join(chance.choices(bits, k=3))}{quote} # {'.' * 9}\ny = [{'1.5, ' * 9}]\n"
        try:
            expected = tomllib.loads(text)
        except ValueError:
            continue
        valid += 1
        assert parse_toml(text) == expected
        with pytest.raises(ValueError, match="dotted parts"):
            parse_toml(f"{text}a.b.c.d.e.f.g.h.i = 1")
    assert valid > 1000
