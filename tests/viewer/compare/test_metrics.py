"""The measures of a difference, against their definitions."""

import numpy as np
import pytest

from viewer.compare.metrics import pixel_errors, psnr


@pytest.mark.parametrize("share", [0.01, 0.5])
def test_errors_and_psnr_of_few_and_of_many_pixels(share):
    random = np.random.default_rng(1)
    first, other = random.integers(0, 256, (2, 40, 50, 4), np.uint8)
    second = np.where(random.random((40, 50, 1)) < share, other, first)
    second[0, :5, 3] ^= 1  # alpha does not count
    first, second = first[::-1], second[::-1]  # as OpenGL's rows come
    apart = first[..., :3].astype(int) - second[..., :3]
    errors = pixel_errors(first, second)
    assert np.array_equal(errors, np.abs(apart).max(axis=2))
    assert psnr(first, second, errors) == pytest.approx(10 * np.log10(255**2 / np.mean(apart**2)))
