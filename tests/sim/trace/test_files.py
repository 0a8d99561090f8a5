import json
import subprocess
import sys
import zipfile
from dataclasses import fields, replace
from io import BytesIO

import numpy as np
import pytest
from numpy.lib import recfunctions

from agents.records import CLAIM
from layouts.base.columns import columns
from layouts.base.errors import InputError
from sim.analysis.blockings import blockings
from sim.analysis.causes import late_chain
from sim.analysis.heat import blocked_heat
from sim.analysis.measures import measure
from sim.audit import audit
from sim.trace.files import TABLES, open_run, save_run
from sim.trace.replay import Replay
from tests.sim.staged_traces import edited


@pytest.fixture(scope="module")
def saved(feeder_run, tmp_path_factory):
    path = tmp_path_factory.mktemp("saved") / "feeder.qsrun"
    save_run(feeder_run, path)
    return path


@pytest.fixture
def repacked(saved, tmp_path):
    def repack(members, method=zipfile.ZIP_STORED):
        with zipfile.ZipFile(saved) as old, zipfile.ZipFile(tmp_path / "changed.qsrun", "w", method) as new:
            for name, data in ({name: old.read(name) for name in old.namelist()} | members).items():
                if data is not None:
                    new.writestr(name, data)
        return tmp_path / "changed.qsrun"

    return repack


def header_of(path):
    with zipfile.ZipFile(path) as archive:
        return json.loads(archive.read("run.json"))


def npy(array):
    np.save(buffer := BytesIO(), array)
    return buffer.getvalue()


def test_a_run_comes_back_as_it_was_saved(feeder_run, saved):
    opened = open_run(saved)
    for field in fields(feeder_run):
        before, after = getattr(feeder_run, field.name), getattr(opened, field.name)
        if isinstance(before, np.ndarray):
            assert (before.dtype, before.shape, before.tobytes()) == (after.dtype, after.shape, after.tobytes())
        else:
            assert after == (json.loads(json.dumps(before)) if field.name == "scenario" else before)


def test_the_same_run_gives_the_same_bytes(saved, tmp_path):
    save_run(open_run(saved), tmp_path / "again.qsrun")
    assert (tmp_path / "again.qsrun").read_bytes() == saved.read_bytes()
    assert {member.date_time[0] for member in zipfile.ZipFile(saved).infolist()} == {1980}


def test_reading_a_run_needs_no_heavy_library(saved):
    code = (
        "import sys, sim.audit, sim.report, sim.trace.files;"
        "import sim.analysis.causes, sim.analysis.export, sim.analysis.measures;"
        "sim.trace.files.open_run(sys.argv[1]);"
        "print(*{'numba', 'mesa', 'pygame', 'matplotlib', 'ortools'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code, saved], text=True).strip() == ""


def test_unknown_keys_columns_and_members_are_passed_over(feeder_run, saved, repacked):
    header = header_of(saved)
    for part in (header, header["settings"], header["terminal"], header["terminal"]["ships"][0], header["plan"]):
        part["added_later"] = 1
    wider = recfunctions.append_fields(feeder_run.motion, "jerk", np.ones(len(feeder_run.motion)), usemask=False)
    run = open_run(repacked({"run.json": json.dumps(header), "motion.npy": npy(wider), "notes.txt": "hello"}))
    assert run.terminal == feeder_run.terminal
    assert np.array_equal(run.motion, feeder_run.motion)


def test_a_column_that_is_added_takes_its_default_in_an_older_file(feeder_run, saved, monkeypatch):
    added = ("left_s", "f8", np.nan), ("lane", "i1", -1), ("owner", "i4", lambda table: table["agv"])
    monkeypatch.setitem(TABLES, "claims", columns(*CLAIM.descr, *added))
    claims = open_run(saved).claims
    assert np.isnan(claims["left_s"]).all()
    assert set(claims["lane"]) == {-1}
    assert claims["owner"].tolist() == claims["agv"].tolist() == feeder_run.claims["agv"].tolist()
    monkeypatch.setitem(TABLES, "claims", columns(*CLAIM.descr, ("lane", "i1")))
    with pytest.raises(InputError, match=r"damaged.*no column lane"):
        open_run(saved)


def test_a_scenario_key_that_a_run_lacks_takes_its_default(saved, repacked):
    header = header_of(saved)
    del header["scenario"]["routes"], header["scenario"]["agvs"]["empty_m_s"], header["scenario"]["ships"][0]["beam_m"]
    assert open_run(repacked({"run.json": json.dumps(header)})).scenario == header_of(saved)["scenario"]
    header["scenario"]["agvs"]["empty_m_s"] = "fast"
    with pytest.raises(InputError, match=r"scenario\.agvs\.empty_m_s: it is not a number"):
        open_run(repacked({"run.json": json.dumps(header)}))


def test_a_newer_format_is_refused_by_name(repacked):
    with pytest.raises(InputError, match=r"format 4, and this quaysim reads up to format 3\. Upgrade"):
        open_run(repacked({"run.json": '{"format": 4}', "motion.npy": None}))


@pytest.mark.parametrize(
    ("table", "row", "change", "words"),
    [
        ("states", 5, {"cause": 999}, "states.cause is 999"),
        ("states", 5, {"state": 9}, "states.state is 9"),
        ("states", 5, {"start_s": 0}, "not in order"),
        ("motion", 0, {"start_s": 1e-9}, "motion"),
        ("motion", 5, {"x_m": np.nan}, "motion.x_m is nan"),
        ("boxes", 0, {"quay_crane": -1}, "boxes.quay_crane is -1"),
        ("boxes", 0, {"length_ft": 30}, "neither 20, 40 nor 45"),
        ("actual", 0, {"done_s": np.nan}, "actual.done_s is nan"),
        ("custody", 1, {"index": 77}, "a machine that is not there"),
        ("keyframes", 0, {"z_m": np.inf}, "keyframes.z_m is inf"),
    ],
)
def test_an_inconsistent_table_is_neither_opened_nor_saved(feeder_run, repacked, tmp_path, table, row, change, words):
    run = edited(feeder_run, table, row, **change)
    with pytest.raises(InputError, match=words):
        open_run(repacked({f"{table}.npy": npy(getattr(run, table))}))
    with pytest.raises(InputError, match=words):
        save_run(run, tmp_path / "never.qsrun")
    assert not (tmp_path / "never.qsrun").exists()


@pytest.mark.parametrize(
    ("members", "words"),
    [
        ({"claims.npy": None}, "holds no claims.npy"),
        ({"claims.npy": b"\x93NUMPY\x01\x00\x04\x00{'a("}, "not a plain numpy array"),
        ({"claims.npy": npy(np.array([{}], object))}, "claims.npy"),
        ({"claims.npy": npy(np.zeros(3))}, "no column agv"),
        ({"claims.npy": npy(np.zeros(3, [("agv", "f8")]))}, "no column agv of type int16"),
        ({"claims.npy": npy(np.zeros(3)).replace(b"(3,), }        ", b"(99999999999,)}")}, "wrong shape or length"),
        ({"stacks.npy": npy(np.zeros((1, 1, 1), "i1"))}, "not the size of its blocks"),
        ({"run.json": "[" * 100_000}, "cannot be unpacked"),
        ({"run.json": "[]"}, "does not give its format"),
        ({"run.json": '{"format": 1}'}, "settings: Field required"),
    ],
)
def test_a_damaged_member_is_named(repacked, members, words):
    with pytest.raises(InputError, match=words):
        open_run(repacked(members))


def test_a_cut_or_foreign_file_is_refused(saved, tmp_path):
    whole = saved.read_bytes()
    for data in (b"", b"format = 1", whole[: len(whole) // 2], whole[:200] + bytes(50) + whole[250:]):
        (tmp_path / "bad.qsrun").write_bytes(data)
        with pytest.raises(InputError, match="not a saved run"):
            open_run(tmp_path / "bad.qsrun")


@pytest.fixture(scope="module")
def large_run(feeder_run):
    """Its last AGV gains half a megabyte of claims, which pack badly."""
    chance, more = np.random.default_rng(0), np.zeros(40_000, CLAIM)
    more["agv"], more["odometer_m"] = feeder_run.claims["agv"][-1], chance.random(len(more))
    more["start_s"] = feeder_run.makespan_s + np.cumsum(chance.random(len(more)))
    return replace(feeder_run, claims=np.concatenate([feeder_run.claims, more]))


@pytest.fixture
def small_limits(monkeypatch):
    """A hundred kilobytes stand for the 50 MB of an input file."""
    for module in ("sim.trace.files", "layouts.base.files"):
        monkeypatch.setattr(f"{module}.MAX_FILE_BYTES", 100_000)
    for module in ("sim.trace.files", "sim.trace.arrays"):
        monkeypatch.setattr(f"{module}.PART_BYTES", 10_000)


def test_a_run_past_the_limit_of_other_files_is_saved_and_opened(large_run, small_limits, tmp_path):
    save_run(large_run, tmp_path / "large.qsrun")
    assert (tmp_path / "large.qsrun").stat().st_size > 300_000
    assert np.array_equal(open_run(tmp_path / "large.qsrun").claims, large_run.claims)


def test_a_large_damaged_run_is_refused_before_a_table_is_read(large_run, small_limits, tmp_path, monkeypatch):
    save_run(large_run, path := tmp_path / "large.qsrun")
    with zipfile.ZipFile(path) as archive:
        place = archive.getinfo("claims.npy").header_offset + 200_000
    data = path.read_bytes()
    path.write_bytes(data[:place] + bytes([data[place] ^ 1]) + data[place + 1 :])
    monkeypatch.setattr("sim.trace.files.read_array", lambda *_: pytest.fail("a table was read"))
    with pytest.raises(InputError, match="is damaged"):
        open_run(path)


def test_a_false_length_of_the_list_of_members_is_not_read(large_run, small_limits, tmp_path):
    save_run(large_run, path := tmp_path / "large.qsrun")
    data = path.read_bytes()
    path.write_bytes(data[:-10] + (300_000).to_bytes(4, "little") + data[-6:])
    with pytest.raises(InputError, match="list of members is too long"):
        open_run(path)


def test_the_limits_of_a_run_hold_on_opening_and_on_saving(feeder_run, saved, repacked, tmp_path, monkeypatch):
    with pytest.raises(InputError, match="past the limit of 20 times its own size"):
        open_run(repacked({"claims.npy": bytes(51 * 2**20)}, zipfile.ZIP_DEFLATED))
    endless = np.broadcast_to(feeder_run.motion[:1], 300_000_000)
    with pytest.raises(InputError, match=r"18\.2 GB, past the limit of 16 GB.*fewer boxes"):
        save_run(replace(feeder_run, motion=endless), tmp_path / "large.qsrun")
    monkeypatch.setattr("sim.trace.files.MAX_RUN_BYTES", 1000)
    with pytest.raises(InputError, match="for a saved run"):
        open_run(saved)


def test_a_table_that_was_added_may_be_missing_but_not_short(feeder_run, repacked):
    run = open_run(repacked({"handling.npy": None, "varied_handling.npy": None}))
    assert (len(run.handling), run.handling.dtype) == (0, feeder_run.handling.dtype)
    with pytest.raises(InputError, match="table of handling times has another length"):
        open_run(repacked({"handling.npy": npy(feeder_run.handling[1:])}))


def test_whatever_opens_can_be_read(feeder_run, saved, repacked):
    chance, opened = np.random.default_rng(2), 0
    for trial in range(240):
        if trial % 2:
            table = chance.choice(["boxes", "actual", "states", "motion", "claims", "keyframes", "custody"])
            rows = getattr(feeder_run, table)
            change = {chance.choice(rows.dtype.names): chance.choice([-2, -1, 0, 1, 5, 100])}
            members = {
                f"{table}.npy": npy(getattr(edited(feeder_run, table, chance.integers(len(rows)), **change), table))
            }
        else:
            part = header = header_of(saved)
            while True:
                key = chance.choice(list(part)) if isinstance(part, dict) else chance.integers(len(part))
                if not (part[key] and isinstance(part[key], dict | list)) or chance.random() < 0.2:
                    break
                part = part[key]
            part[key] = [None, [], 0, -1, 1e300, 10**30, "x", float("nan")][chance.integers(8)]
            members = {"run.json": json.dumps(header)}
        try:
            run = open_run(repacked(members))
        except InputError:
            continue
        opened += 1
        if opened % 3 == 0:
            for read in (audit, measure, late_chain, blockings, blocked_heat):
                read(run)
            Replay(run).box_places(run.makespan_s / 2)
    assert 20 < opened < 200


@pytest.mark.parametrize("table", TABLES)
def test_a_table_with_a_damaged_name_is_not_taken_for_one_that_was_added_later(saved, tmp_path, table):
    name, whole = f"{table}.npy".encode(), saved.read_bytes()
    listed = whole.index(name, zipfile.ZipFile(saved).start_dir)
    in_the_list = whole[:listed] + b"X" + whole[listed + 1 :]
    for data in (in_the_list, whole.replace(name, name[:-1] + b"x")):
        (tmp_path / "bad.qsrun").write_bytes(data)
        with pytest.raises(InputError, match="is damaged"):
            open_run(tmp_path / "bad.qsrun")


def test_a_wrong_length_in_the_list_of_members_hides_no_table(saved, tmp_path):
    whole = saved.read_bytes()
    comment_length = whole.rindex(b"PK\1\2", 0, whole.rindex(b"PK\1\2")) + 32
    (tmp_path / "bad.qsrun").write_bytes(whole[:comment_length] + b"\xff" + whole[comment_length + 1 :])
    with pytest.raises(InputError, match="list of members is garbled"):
        open_run(tmp_path / "bad.qsrun")


def test_an_older_file_opens_with_members_that_are_none_of_its_lacking_tables(feeder_run, repacked):
    run = open_run(repacked({"decisions.npy": None, "notes.txt": "hello", "mine.npy": npy(feeder_run.claims)}))
    assert len(run.decisions) == 0
