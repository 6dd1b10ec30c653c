"""Messages between the window and its worker."""

import io

import numpy as np
import pytest

from viewer.ui.workers import pipes


def test_arrays_of_any_layout_arrive_whole():
    image = np.arange(120, dtype=np.float32).reshape(5, 6, 4)
    arrays = [image, image[::-1], image.T, image[:0], image[..., 0] > 50]
    pipe = io.BytesIO()
    pipes.send(arrays, pipe)
    pipes.send("next", pipe)
    pipe.seek(0)
    for sent, received in zip(arrays, pipes.receive(pipe), strict=True):
        assert sent.dtype == received.dtype and np.array_equal(sent, received)
    assert pipes.receive(pipe) == "next"


def test_a_message_that_is_cut_off_ends_the_pipe():
    pipe = io.BytesIO()
    pipes.send(np.zeros(100), pipe)
    with pytest.raises(EOFError):
        pipes.receive(io.BytesIO(pipe.getvalue()[:-1]))
