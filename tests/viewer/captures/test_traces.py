"""A trace opens with no apitrace, and may be anybody's."""

import contextlib
import gzip
import struct
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

import viewer
from tests.capture_helpers import picture_of
from tests.trace_helpers import FLOAT, RGBA, TEXTURE_2D, TRIANGLES, UNSIGNED_BYTE, calls_of, packed, stream_of, trace_of
from viewer.captures.traces.chunks import CutShort
from viewer.captures.traces.reader import Reader
from viewer.formats.limits import FormatError

plays = pytest.mark.skipif(sys.platform == "darwin", reason="macOS cannot play a trace")
CORNERS = (-1.0, -1.0), (1.0, -1.0), (-1.0, 1.0)
TRIANGLE = [("glBegin", (TRIANGLES,)), *(("glVertex2fv", (list(each),)) for each in CORNERS), ("glEnd", ())]
VERTEX_ARRAY, ADDRESS = 0x8074, 0x414141414141
WHITE = [255, 255, 255]


def corners_of(scene):
    """Give the colours at the lower left and at the upper right."""
    picture = picture_of(scene)
    return picture[-1, 0].tolist(), picture[0, -1].tolist()


def read(file):
    return [
        (name, [list(each) if isinstance(each, tuple) else each for each in values])
        for _, _, name, values, _ in Reader(file).calls()
    ]


@pytest.mark.parametrize("pack", [packed, lambda stream: packed(stream, 7), gzip.compress])
def test_calls_are_read_as_they_were_written(tmp_path, pack):
    calls = calls_of(
        [[*TRIANGLE, ("glColor3f", (0.5, 0.25, float(each))), ("glOdd", (-5, b"blob"))] for each in range(200)]
    )
    calls = [each for each in calls if each[0] != "glClearColor"]
    (file := tmp_path / "a.trace").write_bytes(pack(stream_of(calls)))
    assert read(file) == [(name, list(arguments)) for name, arguments, *_ in calls]


def test_a_chunk_that_a_forked_child_has_written_too_is_read_once(tmp_path):
    stream = stream_of(calls := calls_of([TRIANGLE] * 3))
    (file := tmp_path / "a.trace").write_bytes(packed(stream[:200]) + packed(stream)[2:])
    assert len(read(file)) == len(calls)


@given(st.lists(st.tuples(st.integers(0, 10**6), st.integers(0, 255)), max_size=5), st.integers(1, 10**6))
def test_damage_gives_only_our_own_errors(tmp_path_factory, changes, end):
    stream = bytearray(stream_of(calls_of([TRIANGLE] * 3)))
    for place, byte in changes:
        stream[place % len(stream)] = byte
    content = packed(bytes(stream))
    (file := tmp_path_factory.getbasetemp() / "damaged.trace").write_bytes(content[: end % len(content)])
    count = 0
    with contextlib.suppress(FormatError, CutShort):
        count = len(read(file))
    assert count <= len(stream)


@plays
@pytest.mark.parametrize("system", ["glX", "egl", "wgl"])
def test_a_trace_of_any_system_opens_at_its_third_frame(gl, tmp_path, system):
    scene = viewer.load(trace_of(tmp_path, [TRIANGLE] * 5, system))
    assert corners_of(scene) == (WHITE, [3, 0, 0])
    assert scene.warnings == ()


@plays
def test_a_scene_file_chooses_the_frame(gl, tmp_path):
    trace_of(tmp_path, [TRIANGLE] * 50)
    (file := tmp_path / "scene.toml").write_text('[capture]\nfile = "game.trace"\nframe = 44\n')
    assert corners_of(viewer.load(file)) == (WHITE, [44, 0, 0])


@plays
def test_a_trace_that_is_cut_short_opens_at_its_last_whole_frame(gl, tmp_path):
    file = trace_of(tmp_path, [TRIANGLE, TRIANGLE, [("glOdd", (bytes(range(256)),))]])
    file.write_bytes(file.read_bytes()[:-100])
    assert corners_of(viewer.load(file)) == (WHITE, [2, 0, 0])


@plays
def test_no_number_is_taken_for_an_address(gl, tmp_path):
    calls = [
        ("glEnableClientState", (VERTEX_ARRAY,)),
        ("glVertexPointer", (2, FLOAT, 0, ADDRESS)),
        ("glDrawArrays", (TRIANGLES, 0, 3)),
        ("glBindBuffer", (0x8892, 1)),
        ("glVertexPointer", (2, FLOAT, 0, ADDRESS)),
        ("glDeleteBuffers", (1, [1])),
        ("glDrawArrays", (TRIANGLES, 0, 3)),
        ("glVertexPointer", (2, FLOAT, 0, struct.pack("6f", *sum(CORNERS, ())))),
        ("glDrawElements", (TRIANGLES, 3, UNSIGNED_BYTE, ADDRESS)),
        ("glTexImage2D", (TEXTURE_2D, 0, RGBA, 8, 8, 0, RGBA, UNSIGNED_BYTE, ADDRESS)),
        ("glLoadMatrixf", (ADDRESS,)),
        ("memcpy", (ADDRESS, b"1234", 4)),
        ("system", (b"false",)),
        ("glDrawArrays", (TRIANGLES, 0, 3)),
    ]
    scene = viewer.load(trace_of(tmp_path, [calls]))
    left_out = [each.call for each in scene.captured.tables.incidents if each.kind == "unplayed"]
    assert left_out == ["glDrawElements", "glTexImage2D", "glLoadMatrixf", "memcpy", "system"]
    assert "call 13, glDrawElements, was left out" in scene.captured.caveat
    assert corners_of(scene)[0] == WHITE


@plays
@pytest.mark.parametrize(
    "call",
    [
        ("glTexImage2D", (TEXTURE_2D, 0, RGBA, 4096, 4096, 0, RGBA, UNSIGNED_BYTE, b"1234")),
        ("glBufferData", (0x8892, 2**20, b"1234", 0x88E4)),
        ("glUniform4fv", (0, 2**32 + 1000, [1.0] * 4)),
        ("glVertex3fv", (ADDRESS,)),
        ("glEnable", (b"text",)),
    ],
    ids=lambda call: call[0],
)
def test_data_that_does_not_fit_its_call_is_refused(gl, tmp_path, call):
    with pytest.raises(viewer.RastertwinError, match=f"is damaged: the data of call 5, {call[0]}, does not fit it"):
        viewer.load(trace_of(tmp_path, [[call]]))


@plays
@pytest.mark.parametrize(
    ("content", "message"), [(b"", "is cut short"), (b"text", "is no trace"), (packed(b"\7\7"), "version 7")]
)
def test_another_file_gets_one_message(gl, tmp_path, content, message):
    (file := tmp_path / "other.trace").write_bytes(content)
    with pytest.raises(viewer.RastertwinError, match=message):
        viewer.load(file)
