"""The CPU path on an emulated ARM processor. Compiling there takes some minutes."""

import subprocess

from tests.helpers import ROOT, python

CHECKSUMS = """
import platform, sys, zlib
import viewer
from viewer.scene.loading import built_in_scenes
print(platform.machine(), file=sys.stderr)
for name in built_in_scenes():
    scene = viewer.load(name)
    print(name, zlib.crc32(viewer.render(scene, size=scene.size or (160, 120)).tobytes()))
"""


def test_every_built_in_scene_has_the_same_bits():
    emulated = subprocess.run([ROOT / ".ci" / "arm", "-c", CHECKSUMS], capture_output=True, text=True)
    assert emulated.returncode == 0 and "aarch64" in emulated.stderr, emulated.stderr
    assert emulated.stdout.splitlines() == python("-c", CHECKSUMS).stdout.splitlines()
