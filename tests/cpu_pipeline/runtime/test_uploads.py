"""An upload is encoded once, and has to give the same texels whenever it is run."""

import numpy as np
import pytest

from cpu_pipeline.commands import (
    FORMATS,
    Clears,
    CommandList,
    Framebuffer,
    Image,
    ImageKind,
    RenderPass,
    Slice,
    Upload,
)
from cpu_pipeline.executor import Executor

SIZE = (70, 9)  # more than a tile, and no whole number of blocks


def run(executor, *commands):
    executor.draw(CommandList(commands, starts_afresh=True))


def depths_and_stencil(depths):
    texels = np.zeros((1, *SIZE[::-1], 2), np.float32)
    texels[..., 0], texels[..., 1] = depths, 7
    return texels


@pytest.mark.parametrize("depths", [0.25, np.arange(SIZE[0]) / 128])
def test_an_upload_undoes_a_clear_and_a_clear_undoes_it(depths):
    part, texels = Slice(Image(ImageKind.TWO_D, FORMATS["depth32f_stencil8"], SIZE)), depths_and_stencil(depths)
    upload, clear = Upload(part.image, texels), RenderPass(Framebuffer((), part), clears=Clears(depth=1.0, stencil=2))
    executor = Executor()
    for _ in range(2):
        run(executor, upload)
        assert np.array_equal(executor.read(part), texels)
        run(executor, clear)
        assert (executor.read(part) == (1, 2)).all()


def test_an_upload_undoes_a_smaller_one():
    part, texels = Slice(Image(ImageKind.TWO_D, FORMATS["depth32f_stencil8"], SIZE)), depths_and_stencil(0.25)
    whole, executor = Upload(part.image, texels), Executor()
    run(executor, whole, Upload(part.image, 2 * texels[:, :2, :3], origin=(5, 1, 0)), whole)
    assert np.array_equal(executor.read(part), texels)


@pytest.mark.parametrize("name", ["rgba8", "rg32f"])
def test_each_layer_and_channel_lands_in_its_place(name):
    image = Image(ImageKind.TWO_D_ARRAY, FORMATS[name], SIZE, layers=3)
    texels = np.random.default_rng(0).integers(0, 255, (*image.shape_of(0), image.format.channels))
    texels[..., 1] = 5
    executor = Executor()
    run(executor, Upload(image, texels.astype(image.format.dtype)))
    assert np.array_equal(executor.read(Slice(image, layer=None)), texels)
