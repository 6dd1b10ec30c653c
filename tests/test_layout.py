"""A technique is written once, in the planner. import-linter holds the imports, and this holds the words."""

import re

import pytest

from tests.helpers import ROOT


@pytest.mark.parametrize("folder", ["cpu_pipeline/stages", "cpu_pipeline/runtime", "viewer/gpu"])
def test_the_executors_speak_of_no_technique(folder):
    texts = {file.name: file.read_text(encoding="utf-8") for file in (ROOT / folder).rglob("*.py")}
    assert texts
    assert [name for name, text in texts.items() if re.search("light|material|fog|shadow", text, re.IGNORECASE)] == []
