import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

import viewer
from tests.viewer.formats.writers import hdr_bytes
from viewer.formats.limits import FormatError
from viewer.formats.panoramas import decode_hdr

RADIANCE = np.random.default_rng(1).uniform(1, 2, (64, 128, 3)) * 2.0 ** np.arange(-8, 8).repeat(4)[:, None, None]
SMALL = hdr_bytes(RADIANCE[:4, :8])


@pytest.mark.parametrize("packed", [True, False])
def test_a_radiance_file_keeps_its_range(packed):
    assert decode_hdr(hdr_bytes(RADIANCE, packed)).radiance[::-1] == pytest.approx(RADIANCE, rel=0.01)


def test_rows_may_run_upwards():
    assert decode_hdr(hdr_bytes(RADIANCE).replace(b"-Y", b"+Y", 1)).radiance == pytest.approx(RADIANCE, rel=0.01)


def test_a_large_panorama_keeps_the_light_of_its_sun():
    radiance = np.zeros((8, 4096, 3))
    radiance[4, 1001] = 4096
    assert decode_hdr(hdr_bytes(radiance, packed=False)).radiance.mean() == pytest.approx(radiance.mean())


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (SMALL[:-9], "cut short"),
        (b"#?RADIANCE\n", "no size"),
        (SMALL.replace(b"rgbe", b"xyze"), "XYZ"),
        (SMALL.replace(b"+X 8", b"+X 99999999"), "limit"),
    ],
)
def test_a_bad_file_is_refused_by_its_cause(tmp_path, data, cause):
    (file := tmp_path / "sky.hdr").write_bytes(data)
    with pytest.raises(viewer.RastertwinError, match=f"sky.hdr: .*{cause}"):
        viewer.load(file)


@given(st.integers(0, len(SMALL) - 1), st.integers(0, 255))
def test_a_damaged_file_is_refused_or_finite(place, byte):
    try:
        panorama = decode_hdr(SMALL[:place] + bytes([byte]) + SMALL[place + 1 :])
    except FormatError:
        return
    assert np.isfinite(panorama.radiance).all()


def test_an_ordinary_image_is_decoded_from_srgb(tmp_path):
    Image.new("RGB", (9, 5), (188, 0, 255)).save(tmp_path / "sky.png")
    scene = viewer.load("shader-metal-roughness").updated({"environment.texture": tmp_path / "sky.png"})
    assert scene.arrangement.panorama.radiance[7, 7] == pytest.approx((0.5, 0, 1), abs=0.005)


def test_a_saved_scene_finds_its_panorama(tmp_path):
    (tmp_path / "sky.hdr").write_bytes(SMALL)
    viewer.load(tmp_path / "sky.hdr").save(tmp_path / "a.toml")
    assert 'texture = "sky.hdr"' in (tmp_path / "a.toml").read_text()
    assert viewer.load(tmp_path / "a.toml").arrangement.panorama.radiance.shape == (64, 128, 3)


def test_a_panorama_that_no_shader_reads_gets_a_warning():
    assert "no shader reads it" in viewer.load().updated({"environment.texture": "sky"}).warnings[0]
