"""A capture's file may be old, damaged or a stranger's."""

import contextlib
import copy
import json
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import viewer
from tests.capture_helpers import picture_of
from viewer.captures.file import DATA, LIMITS, TABLES
from viewer.cli.info import facts_and_lines

VERSION_1 = Path(__file__).with_name("version-1.rtcap")  # of the program in ../conftest.py; never write it again
with zipfile.ZipFile(VERSION_1) as _archive:
    SOUND_TABLES, SOUND_DATA = json.loads(_archive.read(TABLES)), _archive.read(DATA)


def packed(file, tables=SOUND_TABLES, data=SOUND_DATA):
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(TABLES, json.dumps(tables))
        archive.writestr(DATA, data)
    return file


def test_a_file_of_version_1_opens_whole():
    frame = viewer.load(VERSION_1)
    assert frame.captured.contents == "3 draws, 2 programs, 5 images"
    assert picture_of(frame)[45, 110].tolist() == [0, 102, 255]
    assert viewer.diff(frame).passed


def test_a_capture_needs_no_opengl():
    code = f"import sys, viewer\nprint(viewer.diff({str(VERSION_1)!r}).passed, 'moderngl' in sys.modules)"
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert result.stdout.split() == ["True", "False"]


def test_a_later_version_is_named(tmp_path):
    with pytest.raises(viewer.RastertwinError, match="has version 2, but this Rastertwin reads up to version 1"):
        viewer.load(packed(tmp_path / "new.rtcap", SOUND_TABLES | {"version": 2}))


def test_an_oversized_file_is_refused_before_it_is_unpacked(tmp_path, monkeypatch):
    monkeypatch.setitem(LIMITS, DATA, 1000)
    monkeypatch.setattr(zipfile.ZipFile, "open", None)
    with pytest.raises(viewer.RastertwinError, match="bytes of buffers and images"):
        viewer.load(VERSION_1)


def test_an_image_too_large_for_memory_is_refused(tmp_path):
    tables = copy.deepcopy(SOUND_TABLES)
    tables["images"][0] |= {"size": [2**20, 2**20], "texels": []}
    with pytest.raises(viewer.RastertwinError, match="bytes of images"):
        viewer.load(packed(tmp_path / "huge.rtcap", tables))


@pytest.mark.parametrize("content", [b"", b"text", VERSION_1.read_bytes()[:5000]])
def test_a_file_that_is_no_capture_gets_one_message(cli, tmp_path, content):
    (tmp_path / "bad.rtcap").write_bytes(content)
    assert cli("diff", "bad.rtcap") == (2, "", "rastertwin: bad.rtcap: is no capture, or is damaged or cut short\n")


def places_in(value, place=()):
    """List the place of every value in some JSON, as the keys and indices that lead to it."""
    children = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    return [each for key, child in children for each in [(*place, key), *places_in(child, (*place, key))]]


def opens_or_is_refused(file):
    """Any exception but our own fails the test, and a read outside an array would end the process."""
    with contextlib.suppress(viewer.RastertwinError):
        frame = viewer.load(file)
        facts_and_lines(frame)
        assert viewer.render(frame).shape[2] == 4
        viewer.render(frame, "repaired")
        viewer.render(frame, "program")


PLACES = [each for each in places_in(SOUND_TABLES) if each[0] != "rules" or len(each) == 1]
NUMBERS = [-1, 0, 1, 2, 3, 5, 17, 161, 4096, 2**31 - 1, 2**32, 2**63, 0.5, 1e30, float("nan"), float("inf")]
WORDS = ["", "cube", "three_d", "buffer", "r32ui", "depth16", "rgb9_e5", "points", "lines_adjacency", "f8", "u4", "\0"]


@given(st.lists(st.tuples(st.sampled_from(PLACES), st.integers(0, 2**16)), min_size=1, max_size=2))
def test_damaged_tables_never_crash(tmp_path_factory, damages):
    tables = copy.deepcopy(SOUND_TABLES)
    for (*way, last), choice in damages:
        with contextlib.suppress(LookupError, TypeError):  # the first damage may have taken this place away
            parent = tables
            for key in way:
                parent = parent[key]
            old = parent[last]
            # Most values of another type are refused at once, so it mostly gets one of its own.
            others = WORDS if isinstance(old, str) else [[], old * 2, old[1:]] if isinstance(old, list) else NUMBERS
            others = [not old] if isinstance(old, bool) else [None, *others]
            parent[last] = others[choice % len(others)]
    opens_or_is_refused(packed(tmp_path_factory.mktemp("damaged") / "a.rtcap", tables))


@given(st.integers(0, VERSION_1.stat().st_size - 1), st.binary(min_size=1, max_size=8))
def test_damaged_bytes_never_crash(tmp_path_factory, place, noise):
    content = bytearray(VERSION_1.read_bytes())
    content[place : place + len(noise)] = noise
    (file := tmp_path_factory.mktemp("damaged") / "a.rtcap").write_bytes(content)
    opens_or_is_refused(file)
