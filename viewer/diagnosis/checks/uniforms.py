"""Uniforms that have never been given a value, and values that have not arrived."""

import dataclasses
import difflib
import functools
import re
from collections.abc import Iterator

import numpy as np

from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.glsl.interface.uniforms import Uniform
from cpu_pipeline.glsl.types import Basic

from ...captures import tables as rows
from ..draft import Draft
from ..evidence import Draw, Evidence, grouped
from ..funnel import Step, lost_at
from ..suspects import Proof, Repair, Suspect, Unproven, error_if, place_text
from .incidents import UNIFORM

LEAST_LIKENESS = 0.55  # of a misspelt name and the right one
MOST_TRIED = 3  # of one program's uniforms that were never set
NEARLY_ALIKE = 0.8
LETTERS = {"float": "f", "int": "i", "uint": "ui", "bool": "i"}
SHARED_BY_PROGRAMS = re.compile("proj|view|cam|light|eye|persp", re.IGNORECASE)


def likeness(first: str, second: str) -> float:
    return difflib.SequenceMatcher(None, first.lower(), second.lower()).ratio()


def _without_indices(name: str) -> str:
    return re.sub(r"\[\d+\]", "", name)


def _unset_in(evidence: Evidence, draws: list[Draw]) -> list[Uniform]:
    """List the uniforms that no call has set, and that are still 0. The draws all have the same program."""
    first = draws[0]
    if first.row.clues is None:
        return []
    were_set = {
        subject.removeprefix("uniform ")
        for each in {draw.row.clues: draw for draw in draws}.values()
        for subject in each.clues.places
    }
    unset = []
    for name in [*(name for name, _ in first.captured.row.uniforms), *first.row.samplers]:
        uniform = first.program.layout.uniforms.get(name)
        if name in were_set or not uniform or uniform.initial:
            continue
        if name in first.row.samplers:
            unset += [uniform] if not evidence.tables.samplers[first.row.samplers[name]].unit else []
        elif not any(each.value_of(uniform).any() for each in draws):
            unset.append(uniform)
    return unset


def _how_to_set(evidence: Evidence, uniform: Uniform) -> str:
    kind, call = uniform.type, "glUniform1i"
    if isinstance(kind, Basic):
        shape = str(kind.columns) if kind.rows == kind.columns else f"{kind.columns}x{kind.rows}"
        call = f"glUniformMatrix{shape}fv" if kind.columns > 1 else f"glUniform{kind.rows}{LETTERS[kind.scalar]}"
    return evidence.words(
        f"Set it before you draw: program[{uniform.name!r}] = ...",
        f"Set it with {call} and the location of {uniform.name!r}, after glUseProgram and before you draw.",
    )


def missed_values(evidence: Evidence) -> Iterator[Suspect]:
    """Pair each uniform that was never set with a value that was sent and has not arrived."""
    for draws in evidence.by_program.values():
        misses = {(each.name, each.place): each for draw in draws for each in draw.clues.misses}
        unset = _unset_in(evidence, draws) if misses else []
        named = {name for name, _ in misses}
        unset = [each for each in unset if not re.search(r"\[[1-9]\d*\]$", each.name) or each.name in named]
        pairs = [
            (_fit(evidence, draws[0], uniform, miss), uniform, miss) for uniform in unset for miss in misses.values()
        ]
        pairs.sort(key=lambda each: -each[0])
        paired: dict[Uniform, rows.MissRow] = {}
        for fit, uniform, miss in pairs:
            is_taken = any(
                (each.name, each.place) == (miss.name, miss.place) or miss.name == each.name != ""
                for each in paired.values()
            )
            if fit >= LEAST_LIKENESS and uniform not in paired and not is_taken:
                paired[uniform] = miss
        # Values that have all gone to the wrong program are one mistake.
        astray = {uniform: miss for uniform, miss in paired.items() if miss.reason.endswith("program")}
        if astray:
            yield _missed(evidence, draws, astray)
        yield from (_missed(evidence, draws, {each: paired[each]}) for each in paired if each not in astray)
        for miss in misses.values():
            yield from _misspelt_once(evidence, draws, miss) if miss not in paired.values() else ()


def _misspelt_once(evidence: Evidence, draws: list[Draw], miss: rows.MissRow) -> Iterator[Suspect]:
    """A uniform that another line sets keeps that line's value. Names that differ in a digit are no misspelling."""
    if miss.reason != "unknown_name" or miss.name not in {each.text for each in _unknown_names(evidence, draws[0])}:
        return
    uniforms = [each for each in draws[0].program.uniforms if each.type.size == len(miss.numbers) and not each.block]
    uniforms = [each for each in uniforms if re.findall(r"\d+", each.name) == re.findall(r"\d+", miss.name)]
    uniform = max(uniforms, key=lambda each: likeness(each.name, miss.name), default=None)
    if not uniform or likeness(uniform.name, miss.name) < NEARLY_ALIKE or not isinstance(uniform.type, Basic):
        return
    missing = [each for each in draws if miss.name in {one.name for one in each.clues.misses}]
    if missing := [each for each in missing if uniform.name not in _latest(each, miss).followed_by]:
        suspect = _missed(evidence, missing, {uniform: miss})
        message = suspect.message.replace("is never set", "keeps its last value")
        yield dataclasses.replace(suspect, message=message, proof=Proof.CHANGE, unproven=Unproven.NOTHING)


def _unknown_names(evidence: Evidence, draw: Draw) -> list[rows.IncidentRow]:
    """List the names that were looked up in a draw's program, and that its shaders do not even mention."""
    row = draw.captured.row
    words = set(re.findall(r"\w+", " ".join(each.text for each in row.shaders)))
    looked_up = [each for each in evidence.tables.incidents if each.kind == "name" and each.program == row.name]
    return [each for each in looked_up if not words.issuperset(re.findall(r"[A-Za-z_]\w*", each.text))]


def _look_up_for(evidence: Evidence, draw: Draw, uniform: Uniform, miss: rows.MissRow) -> rows.IncidentRow | None:
    looked_up = [
        each for each in evidence.tables.incidents if each.kind == "name" and each.program == draw.captured.row.name
    ]
    named = [each for each in looked_up if each.text == miss.name] if miss.name else _unknown_names(evidence, draw)
    return max(named, key=lambda each: likeness(each.text, uniform.name), default=None)


def _fit(evidence: Evidence, draw: Draw, uniform: Uniform, miss: rows.MissRow) -> float:
    """Say how well a value fits a uniform, from 0 to 1."""
    if miss.reason != "unknown_name":
        return float(uniform.name in (miss.name, f"{miss.name}[0]"))
    look_up = _look_up_for(evidence, draw, uniform, miss)
    if look_up is None or not miss.numbers or len(miss.numbers) % uniform.type.size:
        return 0.0
    if len(miss.numbers) > uniform.type.size and not uniform.name.endswith("[0]"):
        return 0.0
    if look_up.text in draw.program.layout.uniforms:  # it is there, and the driver has dropped it as unused
        return 0.0
    is_matrix = isinstance(uniform.type, Basic) and uniform.type.columns > 1
    return max(likeness(look_up.text, uniform.name), LEAST_LIKENESS if is_matrix else 0.0)


def _missed(evidence: Evidence, draws: list[Draw], paired: dict[Uniform, rows.MissRow]) -> Suspect:
    uniform, miss = min(paired.items(), key=lambda pair: pair[1].place)
    name, place = uniform.name, miss.place
    if miss.reason == "unknown_name" and (look_up := _look_up_for(evidence, draws[0], uniform, miss)):
        place = look_up.file, look_up.line
        message = f"The program has no uniform {look_up.text!r}, so that value goes nowhere, and {name!r} is never set."
        fix = f"Write {name!r} in place of {look_up.text!r}."
    elif miss.reason == "refused":
        message = f"{miss.call} does not fit {name!r}, which is a {uniform.type.name}. So that uniform is never set."
        fix = _how_to_set(evidence, uniform)
    else:
        which = "no program" if miss.reason == "no_program" else "another program"
        others = (
            f", nor do {len(paired) - 1} more" if len(paired) > 2 else ", nor does one more" if len(paired) > 1 else ""
        )
        message = f"{name!r} is set while {which} is in use, so the value does not arrive{others}."
        fix = "Call glUseProgram with its own program first."

    def edit(draft: Draft) -> None:
        for uniform, miss in paired.items():
            for draw in draws:
                _deliver(evidence, draft, draw, uniform, _latest(draw, miss).numbers)

    repairs = [Repair("With that value", fix, edit)]
    return Suspect(
        "unset",
        place,
        message,
        draws,
        repairs,
        advice=fix,
        explains=frozenset({UNIFORM}),
        follows_from="program" if miss.reason == "no_program" else None,
    )


def _latest(draw: Draw, miss: rows.MissRow) -> rows.MissRow:
    """Give the last value that was sent in the same way before a draw."""
    alike = [each for each in draw.clues.misses if each.name == miss.name and (miss.name or each.place == miss.place)]
    return alike[-1] if alike else miss


def _deliver(evidence: Evidence, draft: Draft, draw: Draw, uniform: Uniform, numbers: tuple[float, ...]) -> None:
    if isinstance(kind := uniform.type, Basic):
        values = np.ones(kind.size)  # a colour that lacks its alpha is opaque
        values[: len(numbers)] = numbers[: kind.size]
        draft.set_uniform(draw, uniform, values.astype(np.float32 if kind.scalar == "float" else np.int32))
        element = re.fullmatch(r"(.*)\[(\d+)\]", uniform.name)
        following = element and draw.program.layout.uniforms.get(f"{element[1]}[{int(element[2]) + 1}]")
        if following and len(numbers) >= 2 * kind.size:
            _deliver(evidence, draft, draw, following, numbers[kind.size :])
        return
    for index in draw.clues.textures:
        if (evidence.tables.samplers[index].unit,) == numbers:
            draft.set_sampler([draw], uniform.name, index)


def never_set(evidence: Evidence) -> Iterator[Suspect]:
    """Many sound programs leave a uniform at 0. It is a mistake only if another value would change the picture."""
    for draws in evidence.by_program.values():
        unset = [
            each for each in _unset_in(evidence, draws) if isinstance(each.type, Basic) and each.type.scalar == "float"
        ]
        were_set = {
            _without_indices(name)
            for name, _ in draws[0].captured.row.uniforms
            if name not in {each.name for each in unset}
        }
        were_set |= set(map(_without_indices, draws[0].captured.row.supplied))
        unset = [each for each in unset if _without_indices(each.name) not in were_set]
        unset = list({_without_indices(each.name): each for each in reversed(unset)}.values())
        for uniform in sorted(unset, key=lambda each: -each.type.size)[:MOST_TRIED]:
            yield _never_set(evidence, draws, uniform)


def _never_set(evidence: Evidence, draws: list[Draw], uniform: Uniform) -> Suspect:
    kind, fix = uniform.type, _how_to_set(evidence, uniform)
    assert isinstance(kind, Basic)
    message = f"The uniform {uniform.name!r} is never set, so it is {'0' if kind.size == 1 else 'all zeros'}."
    is_lost = all(lost_at(each) <= Step.DISCARD for each in draws)
    is_black = all(each.is_black for each in draws if each.written) and any(each.written for each in draws)
    repairs, place = [], draws[0].place
    if donor := _donor_for(evidence, draws[0], uniform):
        lent, place_there = donor
        message += f" {place_text(place_there)} sets it in another program only."
        repairs.append(Repair("With that program's value", fix, functools.partial(_set_all, draws, uniform, lent)))
    else:
        guess = np.eye(kind.columns, kind.rows) if kind.columns > 1 else np.ones(kind.size)
        trial = "With the identity matrix" if kind.columns > 1 else "With 1 in place of each 0"
        edit = functools.partial(_set_all, draws, uniform, guess.astype(np.float32))
        repairs.append(Repair(trial, fix, edit, is_kept=kind.columns > 1 or is_black or is_lost))
    is_fatal = kind.columns > 1 and is_lost
    proof = Proof.NONE if is_fatal and donor else Proof.CHANGE
    return Suspect("unset", place, message, draws, repairs, proof, error_if(is_fatal, Unproven.NOTHING), fix)


def _donor_for(evidence: Evidence, draw: Draw, uniform: Uniform) -> tuple[Array, rows.Place] | None:
    """Find the value that another program has under the same name, for what all programs usually share."""
    if not SHARED_BY_PROGRAMS.search(uniform.name):
        return None
    for others in evidence.by_program.values():
        other = others[0]
        theirs = other.program.layout.uniforms.get(uniform.name)
        place = other.clues.places.get(f"uniform {uniform.name}")
        if other.program is not draw.program and theirs and place and theirs.type is uniform.type:
            return other.value_of(theirs), place
    return None


def _set_all(draws: list[Draw], uniform: Uniform, numbers: Array, draft: Draft) -> None:
    for draw in draws:
        draft.set_uniform(draw, uniform, numbers)


def unknown_names(evidence: Evidence) -> Iterator[Suspect]:
    for draws in grouped(evidence.draws, lambda each: each.row.program).values():
        for look_up in _unknown_names(evidence, draws[0]):
            message = f"{look_up.call} finds no {look_up.text!r} in the program."
            yield Suspect("unset", (look_up.file, look_up.line), message, unproven=Unproven.NOTE)
