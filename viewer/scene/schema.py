"""Reads the settings' declarations: for error messages, the panel and the reference page."""

import difflib
import typing
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Literal

from pydantic import ValidationError
from pydantic.fields import FieldInfo

from .values import Section


def fields_of(section: type[Section]) -> dict[str, tuple[str, FieldInfo]]:
    """A section's attribute names and declarations, by the key that a scene file uses."""
    return {field.alias or name: (name, field) for name, field in section.model_fields.items()}


def table_of(section: Section) -> dict[str, object]:
    """The keys that were given. The sections inside stay as they are."""
    given = section.model_fields_set
    return {key: getattr(section, name) for key, (name, _) in fields_of(type(section)).items() if name in given}


def parts_of(hint: object) -> Iterator[object]:
    """A type and all that it is made of."""
    yield hint
    if typing.get_origin(hint) is not Literal:
        for inner in typing.get_args(hint):
            yield from parts_of(inner)


def section_in(hint: object) -> type[Section] | None:
    return next((part for part in parts_of(hint) if isinstance(part, type) and issubclass(part, Section)), None)


def field_at(section: Any, key: str) -> FieldInfo:
    """The declaration behind a dotted key."""
    for step in key.split("."):
        if not (step.isdecimal() or step == "*"):
            field = fields_of(section)[step][1]
            section = section_in(field.annotation)
    return field


def choices_in(hint: object) -> tuple[object, ...]:
    return next((typing.get_args(part) for part in parts_of(hint) if typing.get_origin(part) is Literal), ())


def is_list_of_sections(hint: object) -> bool:
    return typing.get_origin(hint) is tuple and section_in(hint) is not None


def is_free_table(hint: object) -> bool:
    """Say whether a setting is a table with keys of the user's own choosing."""
    return typing.get_origin(hint) is dict


def limits_of(field: FieldInfo) -> tuple[Any, Any]:
    low, high = (
        next((getattr(rule, name) for rule in field.metadata if hasattr(rule, name)), None) for name in ("ge", "le")
    )
    return low, high


def nearest(word: object, valid: Iterable[object]) -> str:
    return difflib.get_close_matches(str(word).lower(), [str(each) for each in valid], n=1, cutoff=0)[0]


def all_keys(section: type[Section], prefix: str = "") -> Iterator[str]:
    for key, (_, field) in fields_of(section).items():
        yield prefix + key
        if inner := section_in(field.annotation):
            first = "0." if is_list_of_sections(field.annotation) else ""
            yield from all_keys(inner, f"{prefix}{key}.{first}")


def unknown_key(section: type[Section], path: Sequence[object], key: str) -> str:
    """The nearest key of the table itself, unless a table inside it has this very key."""
    inside = [each for each in all_keys(section) if each.endswith("." + key)]
    close = difflib.get_close_matches(key.lower(), fields_of(section), n=1, cutoff=0.75)
    best = (close or inside or [nearest(key, fields_of(section))])[0]
    prefix = "".join(f"{step}." for step in path)
    return f"unknown key '{prefix}{key}': did you mean '{prefix}{best}'?"


def describe_error(root: type[Section], error: ValidationError, prefix: Sequence[object] = ()) -> str:
    """One line on the first thing that is wrong."""
    first = error.errors()[0]
    section, path, hint = root, list(prefix), None
    for step in first["loc"]:
        if isinstance(step, int):
            if is_list_of_sections(hint):
                path.append(step)
        elif first["type"] == "extra_forbidden" and step not in fields_of(section):
            return unknown_key(section, path, step)
        elif hint is None or section_in(hint):
            path.append(step)
            hint = fields_of(section)[step][1].annotation
            section = section_in(hint) or section
    where, given = ".".join(map(str, path)) or "the scene", first["input"]
    shown = repr(given) if len(repr(given)) < 60 else repr(given)[:57] + "..."
    if first["type"] == "literal_error":
        choices = [str(choice) for choice in choices_in(hint)]
        if isinstance(given, str) and given in choices:
            return f"{where}: {shown} is text: write {given} without quotes"
        return f"{where}: unknown value {shown}: did you mean '{nearest(given, choices)}'? ({', '.join(choices)})"
    if first["type"] == "value_error":
        return f"{where}: {first['msg'].removeprefix('Value error, ')}"
    if isinstance(given, str) and given.replace(",", "", 1).lstrip("-").isdecimal() and "," in given:
        return f"{where}: {shown} has a decimal comma: use a decimal point"
    reasons = {
        "missing": "has too few values",
        "too_short": "has too few values",
        "too_long": "has too many values",
        "tuple_type": f"should be a list of tables, each headed [[{where}]]"
        if is_list_of_sections(hint)
        else "should be a list",
        "model_type": "should be a table",
    }
    return f"{where}: {reasons.get(first['type'], first['msg'].removeprefix('Input '))}, but is {shown}"
