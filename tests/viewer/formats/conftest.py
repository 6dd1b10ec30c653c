import pytest

import viewer


@pytest.fixture
def opened(tmp_path):
    """Writes a file, and any others beside it, and loads it."""

    def load(name, content, others=None):
        for each, data in {name: content, **(others or {})}.items():
            (tmp_path / each).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / each).write_bytes(data.encode() if isinstance(data, str) else data)
        return viewer.load(tmp_path / name)

    return load
