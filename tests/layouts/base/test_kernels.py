"""The kernel cache, in a small project of its own, where one kernel reads a constant from two imports away."""

import os
import shutil
import subprocess
import sys
from importlib.metadata import version

import pytest

from layouts.base import fingerprints
from tests.folders import ROOT

KERNEL = """
from layouts.base.kernels import kernel
from sizes import PIECES_M

@kernel
def length_m(count):
    return count * PIECES_M

print(length_m(7), sum(length_m.stats.cache_hits.values()))
"""


@pytest.fixture
def project(tmp_path):
    shutil.copytree(ROOT / "layouts/base", tmp_path / "layouts/base")
    (tmp_path / "layouts/__init__.py").touch()
    (tmp_path / "piece.py").write_text("PIECE_M = 5\n")
    (tmp_path / "sizes.py").write_text("from piece import (\n    PIECE_M,\n)\n\nPIECES_M = 2 * PIECE_M\n")
    (tmp_path / "main.py").write_text(KERNEL)
    return tmp_path


def result_and_cache_hits(project):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(project / "cache"), "PYTHONPATH": str(project)}
    return subprocess.check_output([sys.executable, "-B", project / "main.py"], env=environment, text=True).split()


def test_a_changed_constant_in_another_file_gives_a_fresh_kernel(project):
    assert result_and_cache_hits(project) == ["70", "0"]
    assert result_and_cache_hits(project) == ["70", "1"]
    (project / "piece.py").write_text("PIECE_M = 6\n")
    assert result_and_cache_hits(project) == ["84", "0"]


def test_a_cache_folder_that_cannot_be_made_costs_only_the_time_to_compile(project):
    calling = "@kernel\ndef twice_m(count):\n    return 2 * length_m(count)\n\nprint(twice_m(7))\nprint("
    (project / "main.py").write_text(KERNEL.replace("print(", calling))
    (project / "cache").write_text("A file is in the way.")
    for _ in range(2):
        assert result_and_cache_hits(project) == ["140", "70", "0"]
    assert not list(project.glob("**/*.nb?"))


def test_a_moved_project_finds_its_kernels(project, tmp_path_factory):
    result_and_cache_hits(project)
    moved = shutil.copytree(project, tmp_path_factory.mktemp("moved") / "clone", copy_function=shutil.copy)
    assert result_and_cache_hits(moved) == ["70", "1"]


def test_a_damaged_cache_is_rebuilt(project):
    result_and_cache_hits(project)
    for file in project.glob("cache/**/*.nb?"):
        file.write_bytes(b"")
    assert result_and_cache_hits(project) == ["70", "0"]
    (code,) = project.glob("cache/**/*.nbc")
    content = bytearray(code.read_bytes())
    content[content.index(b"\x7fELF" if sys.platform == "linux" else b"length_m") + 100] ^= 1
    code.write_bytes(content)
    assert result_and_cache_hits(project) == ["70", "0"]
    assert result_and_cache_hits(project) == ["70", "1"]


def test_another_version_of_a_library_gives_another_fingerprint(monkeypatch):
    source = ROOT / "agents/traffic/driving.py"
    before = fingerprints.fingerprint(source)
    monkeypatch.setattr(fingerprints, "_library_versions", fingerprints._library_versions.__wrapped__)
    assert fingerprints.fingerprint.__wrapped__(source) == before
    monkeypatch.setattr(fingerprints, "version", lambda library: "0.1" if library == "llvmlite" else version(library))
    assert fingerprints.fingerprint.__wrapped__(source) != before
