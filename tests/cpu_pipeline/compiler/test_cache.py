import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

from tests.helpers import ROOT, needs_posix, python

LINE = "from cpu_pipeline import textbook; print(textbook.bresenham_line((0, 0), (2, 1)).tolist())"


def draws_the_line(cache):
    result = python("-c", LINE, RASTERTWIN_CACHE=str(cache))
    return (result.stdout, result.stderr) == ("[[0, 0], [1, 0], [2, 1]]\n", "")


def test_two_processes_fill_the_cache_at_once_and_damage_costs_only_time(tmp_path):
    with ThreadPoolExecutor(2) as pool:
        assert all(pool.map(draws_the_line, [tmp_path] * 2))
    (file,) = tmp_path.rglob("*.kernel")
    written = file.stat().st_mtime_ns
    assert draws_the_line(tmp_path) and file.stat().st_mtime_ns == written
    file.write_bytes(file.read_bytes()[:100])
    assert draws_the_line(tmp_path) and file.stat().st_size > 100


def test_flipped_bits_in_machine_code_are_noticed(tmp_path):
    assert draws_the_line(tmp_path)
    for file in tmp_path.rglob("*.kernel"):
        data = bytearray(file.read_bytes())
        start = data.index(b"\x7fELF") + 64 if b"\x7fELF" in data else 200
        data[start : start + 1500] = b"\xcc" * 1500
        file.write_bytes(data)
    assert draws_the_line(tmp_path)


def test_a_cache_that_cannot_be_written_costs_only_time(tmp_path):
    (tmp_path / "file").write_text("")
    assert draws_the_line(tmp_path / "file" / "cache")


def test_caches_of_older_versions_are_cleared_away(tmp_path):
    for name in ("kernels-old", "other"):
        (tmp_path / name).mkdir()
        os.utime(tmp_path / name, (0, 0))
    assert draws_the_line(tmp_path)
    assert not (tmp_path / "kernels-old").exists() and (tmp_path / "other").exists()


@needs_posix
def test_ctrl_c_ends_a_compilation_without_a_traceback(tmp_path):
    environment = os.environ | {"PYTHONPATH": str(ROOT), "RASTERTWIN_CACHE": str(tmp_path)}
    command = [sys.executable, "-m", "viewer", "render", "-o", str(tmp_path / "out.png")]
    with subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, text=True) as process:
        assert "Compiling" in process.stderr.readline()
        time.sleep(0.3)
        process.send_signal(signal.SIGINT)
        assert process.stderr.read() == ""
    assert process.returncode == -signal.SIGINT and not (tmp_path / "out.png").exists()
