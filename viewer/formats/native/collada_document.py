"""The elements of a COLLADA file, by their names, and the numbers in them."""

from xml.etree.ElementTree import Element

import numpy as np

from cpu_pipeline.compiler.arrays import Array


def numbers_in(element: Element | None) -> Array:
    return np.array((element.text or "").split() if element is not None else [], np.float64)


class Document:
    """What the file lacks raises a LookupError or a ValueError."""

    def __init__(self, root: Element) -> None:
        self.root = root
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2]
        self._by_id = {each.attrib["id"]: each for each in root.iter() if "id" in each.attrib}

    def add(self, element: Element) -> None:
        self._by_id |= {each.attrib["id"]: each for each in element.iter() if "id" in each.attrib}

    def named(self, url: str | None) -> Element | None:
        return self._by_id.get((url or "").removeprefix("#"))

    def source(self, parent: Element | None, semantic: str) -> Element:
        """Give the source that one of an element's inputs names."""
        inputs = {
            each.get("semantic"): each.attrib["source"] for each in ([] if parent is None else parent.findall("input"))
        }
        return self._by_id[inputs[semantic].removeprefix("#")]

    def positions_of(self, mesh: Element) -> Element:
        return self.source(mesh.find("vertices"), "POSITION")

    def table(self, source: Element) -> Array:
        """Give a source's numbers, with a row for each of its values."""
        accessor = source.findall("technique_common/accessor")[0]
        stride, offset = int(accessor.get("stride", 1)), int(accessor.get("offset", 0))
        numbers = numbers_in(source.find("float_array"))[offset:]
        return numbers[: len(numbers) // max(stride, 1) * stride].reshape(-1, stride)
