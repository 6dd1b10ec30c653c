"""Finds the keys of a scene that a search, or the scene's own caption, speaks of."""

import re
from collections.abc import Iterator, Mapping

from ...scene import Scene
from ...scene.schema import choices_in, field_at, fields_of, is_free_table, section_in
from ...scene.values import Section

MOST_ITEMS = 200  # of a list of objects or figures


def keys_in(section: Section, prefix: str = "") -> Iterator[str]:
    """List the dotted keys that have a control. A table that is not given counts as one."""
    for key, (name, field) in fields_of(type(section)).items():
        value = getattr(section, name)
        if not section.applies(key) or is_free_table(field.annotation) or key in ("version", "topic", "geometry"):
            continue
        if isinstance(value, Section):
            yield from keys_in(value, f"{prefix}{key}.")
        elif section_in(field.annotation) and value is not None:
            for index, item in enumerate(value[:MOST_ITEMS]):
                yield from keys_in(item, f"{prefix}{key}.{index}.")
        else:
            yield prefix + key


def search(scene: Scene, query: str) -> list[str]:
    """Find the keys that have every word in their name, their choices or their help. Matches by name come first."""
    words = query.lower().replace("colour", "color").split()
    ranks = {}
    for key in keys_in(scene):
        field = field_at(Scene, key)
        name = f"{key} {key.replace('_', ' ')} {owner_of(scene, key)}".lower()
        about = f"{name} {field.description} {choices_in(field.annotation)}".lower().replace("colour", "color")
        if all(word in about for word in words):
            ranks[key] = (not all(word in name for word in words), bool(re.search(r"\.\d", key)))
    return sorted(ranks, key=ranks.__getitem__)


def owner_of(scene: Scene, key: str) -> str:
    """The name of the object or the figure that a key belongs to, if it has one."""
    item = re.match(r"(object|figure)\.\d+(?=\.)", key)
    return str(scene.value(item[0]).name) if item else ""


def featured(scene: Scene, by_letter: Mapping[str, str]) -> list[str]:
    """List the keys that a scene's caption names, by themselves or by their letters, and then `window.controls`."""
    words = re.findall(r"[\w.]*\w", scene.description)
    words = [word for word in words if word not in ("A", "I")]  # these are English words as well as keys
    named = [by_letter.get(word, word) for word in words if "." in word or word in by_letter] + [*scene.window.controls]
    return [key for key in dict.fromkeys(named) if has_control(scene, key)]


def has_control(scene: Scene, key: str) -> bool:
    table, _, name = key.rpartition(".")
    try:
        section = scene.value(table) if table else scene
        return isinstance(section, Section) and not section_in(fields_of(type(section))[name][1].annotation)
    except (LookupError, ValueError, AttributeError):
        return False
