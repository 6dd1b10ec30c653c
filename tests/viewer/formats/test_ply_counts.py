"""A binary PLY list may be counted in any type, and C's types have other sizes on Windows."""

import numpy as np
import pytest

import viewer
from viewer.scene.info import describe

COUNTERS = {"char": "i1", "uchar": "u1", "short": "i2", "ushort": "u2", "int": "i4", "uint": "u4", "float": "f4"}


@pytest.mark.parametrize("counter", COUNTERS)
@pytest.mark.parametrize(("order", "endian"), [("<", "little"), (">", "big")])
def test_a_quad_and_a_triangle(tmp_path, counter, order, endian):
    header = (
        f"ply\nformat binary_{endian}_endian 1.0\nelement vertex 5\n"
        "property float x\nproperty float y\nproperty float z\n"
        f"element face 2\nproperty list {counter} int vertex_indices\nend_header\n"
    )
    body = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (2, 0, 0)], order + "f4").tobytes()
    for face in ([0, 1, 2, 3], [1, 4, 2]):
        body += np.array(len(face), order + COUNTERS[counter]).tobytes() + np.array(face, order + "i4").tobytes()
    (tmp_path / "faces.ply").write_bytes(header.encode() + body)
    facts = describe(viewer.load(tmp_path / "faces.ply"))
    assert (facts["triangles"], facts["area"]) == (3, pytest.approx(1.5))
