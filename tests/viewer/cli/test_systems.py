"""What differs from one system to the next: names, encodings, open files and time limits."""

import os
import signal
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import viewer
from tests.helpers import python
from viewer.bench.measure import peak_megabytes
from viewer.errors import RastertwinError
from viewer.exercises.time_limit import time_limit
from viewer.formats.files import is_network_address
from viewer.output import write_files

TRIANGLE = "v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nf 1/1 2/1 3/1\n"


def test_a_name_with_brackets_is_no_pattern(tmp_path):
    (tmp_path / "p[1].obj").write_text(TRIANGLE + "f 3 2 1\n")
    (tmp_path / "p1.obj").write_text(TRIANGLE)
    assert '"triangles": 2' in python("-m", "viewer", "info", "p[1].obj", "--json", cwd=tmp_path).stdout


def test_piped_output_is_utf_8(tmp_path):
    narrow = {"PYTHONIOENCODING": None, "LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    (tmp_path / "a.obj").write_text("mtllib 模型é.mtl\n" + TRIANGLE, encoding="utf-8")
    assert "模型é.mtl" in python("-m", "viewer", "info", "a.obj", cwd=tmp_path, **narrow).stdout


def test_a_texture_is_found_by_its_absolute_path_and_beside_its_library(tmp_path):
    for folder in ("model/library", "far away"):
        (tmp_path / folder).mkdir(parents=True)
    for image in (tmp_path / "far away" / "a.png", tmp_path / "model" / "library" / "b.png"):
        Image.fromarray(np.zeros((2, 2, 3), np.uint8)).save(image)
    (tmp_path / "model" / "a.obj").write_text("mtllib library/a.mtl\n" + TRIANGLE)
    for name in (tmp_path / "far away" / "a.png", "b.png"):
        (tmp_path / "model" / "library" / "a.mtl").write_text(f"newmtl a\nmap_Kd {name}\n", encoding="utf-8")
        scene = viewer.load(tmp_path / "model" / "a.obj")
        assert not scene.warnings and scene.arrangement.items[0].part.material.layer.texture


def test_network_addresses_are_known_in_every_spelling():
    assert all(map(is_network_address, ["//host/a", r"\\host\a", r"/\host/a", r"\\?\UNC\host", r"\??\UNC\host\a"]))
    assert not any(map(is_network_address, ["/host/a", r"C:\a", "a//b"]))


@pytest.mark.parametrize("held", ["a", "c", "d"])
def test_a_file_that_is_held_open_leaves_all_the_old_ones(tmp_path, monkeypatch, held):
    write_files(tmp_path, dict.fromkeys("acd", b"old"))
    replace = Path.replace

    def as_on_windows(source, target):
        if target.name == held:
            raise PermissionError(13, "Access is denied", str(source), None, str(target))
        return replace(source, target)

    if sys.platform != "win32":
        monkeypatch.setattr(Path, "replace", as_on_windows)
    with (tmp_path / held).open("rb"), pytest.raises(RastertwinError, match=f"cannot write .*{held}: "):
        write_files(tmp_path, dict.fromkeys("abcd", b"new"))
    assert {name: (tmp_path / name).read_bytes() for name in os.listdir(tmp_path)} == dict.fromkeys("acd", b"old")


@pytest.mark.parametrize("has_timer", [True, False])
def test_a_time_limit_ends_an_endless_loop(monkeypatch, has_timer):
    if not has_timer:
        monkeypatch.delattr(signal, "setitimer", raising=False)
    before = signal.getsignal(signal.SIGINT)
    with pytest.raises(TimeoutError), time_limit(0.05):
        while True:
            time.sleep(0.001)
    with time_limit(60):
        pass
    assert signal.getsignal(signal.SIGINT) is before


def test_the_benchmark_can_read_a_process_s_peak_memory():
    assert 90 < peak_megabytes("held = b'x' * 100_000_000") - peak_megabytes("pass") < 150
