"""A file that is edited and saved keeps its encoding, its line ends and its mode."""

import codecs
import stat

import pytest
from hypothesis import given
from hypothesis import strategies as st

import viewer
from tests.helpers import needs_posix
from viewer.formats.encodings import encoding_of, rewritten, text_of
from viewer.output import write_files
from viewer.scene.saving import save_scene

COMMENTS = [
    ("utf-8", "größer als 色"),
    ("gbk", "注释：绿色"),  # noqa: RUF001
    ("gbk", "计算光照"),
    ("cp932", "色を設定する"),
    ("cp950", "計算光照成功"),
    ("cp1251", "цвет неба"),
    ("cp1252", "it’s 20 °C, größer"),  # noqa: RUF001
    ("utf-16-le", "色"),
    ("utf-32-be", "色"),
]


@pytest.mark.parametrize(("encoding", "comment"), COMMENTS)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_an_edit_changes_only_what_was_typed(encoding, comment, end):
    mark = "\ufeff" if encoding.startswith("utf") else ""
    original = f"{mark}float a = 1.0; // {comment}{end}float b;{end}"
    data = original.encode(encoding)
    assert encoding_of(data) == encoding
    assert text_of(data) == f"float a = 1.0; // {comment}\nfloat b;\n"
    edited = text_of(data).replace("1.0", "2.0").replace("b;", "b;\nfloat c;")
    assert rewritten(data, edited) == original.replace("1.0", "2.0").replace("b;", f"b;{end}float c;").encode(encoding)


def test_mixed_line_ends_and_a_missing_last_one_stay():
    data = b"one\r\ntwo\nthree\r\nfour"
    assert rewritten(data, text_of(data).replace("three", "3")) == b"one\r\ntwo\n3\r\nfour"
    assert rewritten(data, text_of(data) + "five\n") == b"one\r\ntwo\nthree\r\nfour\r\nfive"


@given(st.binary(min_size=1, max_size=40).filter(lambda data: b"\0" not in data and not data.endswith(b"\x1a")))
def test_any_bytes_survive_a_save_with_no_edit(data):
    data = b"// " + data
    assert rewritten(data, text_of(data)) == data


def test_a_scene_file_keeps_its_mark_and_its_line_ends(tmp_path):
    content = codecs.BOM_UTF8 + "# größer\r\nfloor = true\r\n".encode()
    (file := tmp_path / "scene.toml").write_bytes(content)
    scene = viewer.load(file)
    save_scene(scene.updated({"floor": False}), file, (scene, content))
    assert file.read_bytes() == content.replace(b"true", b"false")


@needs_posix
@pytest.mark.parametrize("mode", [0o600, 0o755, 0o664])
def test_a_file_that_is_replaced_keeps_its_mode(tmp_path, mode):
    (file := tmp_path / "a.frag").write_text("old")
    file.chmod(mode)
    write_files(tmp_path, {"a.frag": b"new"})
    assert stat.S_IMODE(file.stat().st_mode) == mode
