"""What a diagnosis needs besides a draw's state: where that was set, and what else might have been meant."""

from __future__ import annotations

import contextlib

from . import numbers as GL
from .callers import Place
from .driver import Driver, Loan, Unsupported
from .images import TEXTURE
from .log import Row
from .programs import Program
from .recording import Recording
from .samplers import sampler_on_active_unit
from .setters import STATE_SUBJECTS
from .uniform_calls import UniformCalls
from .vertices import Run, array_of
from .words import KINDS_BY_TARGET, SAMPLER_TYPES, TEXTURE_KINDS

MOST_SPARES = 8
NO_UNIT = -1
# The questions for a binding point's buffer, for where its range begins, and for that range's length.
BLOCK = GL.UNIFORM_BUFFER_BINDING, GL.UNIFORM_BUFFER_START, GL.UNIFORM_BUFFER_SIZE


def bound_range(recording: Recording, gl: Driver, questions: tuple[int, int, int], index: int) -> Row | None:
    name, start, length = (gl.indexed(each, index) for each in questions)
    if not name:
        return None
    return {"buffer": recording.resources.buffer(gl, name).index, "offset": start, "length": length or None}


def state_places(recording: Recording) -> dict[str, Place]:
    known = recording.journal.places
    return {each: known[each] for each in STATE_SUBJECTS if each in known}


def clues_of(recording: Recording, gl: Driver, program: Program, uniforms: UniformCalls, draw: Row, run: Run) -> Row:
    """`draw` has the rows of the draw's samplers, blocks and attributes."""
    known, array = recording.journal.places, gl.integer(GL.VERTEX_ARRAY_BINDING)
    places: dict[str, Place | None] = {**state_places(recording)}
    for name, (location, _) in program.attributes.items():
        places[f"attribute {name}"] = known.get(("pointer", array, location))
    sent = uniforms.places_of(program.name)
    for uniform in program.uniforms:
        places[f"uniform {uniform.name}"] = sent.get(uniform.location)
    units = []
    for uniform in program.samplers:
        units.append(unit := draw["samplers"][uniform.name]["unit"])
        places[f"texture {uniform.name}"] = known.get(("unit", unit, TEXTURE_KINDS[SAMPLER_TYPES[uniform.type]].target))

    clues: Row = {"places": {subject: place for subject, place in places.items() if place}}
    clues["misses"] = uniforms.misses_of(program.name)
    has_empty_sampler = any(each["image"] is None for each in draw["samplers"].values())
    fresh = recording.journal.units_of_frame
    stale = [each.name for each, unit in zip(program.samplers, units) if unit not in fresh]
    if stale and (unread := sorted(fresh - set(units))):
        clues |= {"stale_samplers": stale, "unread_units": unread}
    if has_empty_sampler or len(set(units)) < len(units) or "unread_units" in clues:
        clues["textures"] = _other_textures(recording, gl, program, with_unbound=has_empty_sampler)
        for unit, target in reversed(recording.journal.latest("unit")[:MOST_SPARES]):
            clues["places"][f"unit {unit}"] = known["unit", unit, target]
    if None in draw["blocks"].values():
        ranges = (
            bound_range(recording, gl, BLOCK, *each) for each in recording.journal.latest("binding")[:MOST_SPARES]
        )
        clues["blocks"] = list(filter(None, ranges))
    for name, (location, _) in program.attributes.items():
        has_buffer = "constant" in draw["attributes"].get(name, ()) and gl.answer(
            gl.GetVertexAttribiv, location, GL.VERTEX_ATTRIB_ARRAY_BUFFER_BINDING
        )
        if has_buffer:
            clues.setdefault("disabled", {})[name] = array_of(recording.resources, gl, location, run)
    return clues


def _other_textures(recording: Recording, gl: Driver, program: Program, *, with_unbound: bool) -> list[int]:
    """Give a sampler's index for what is bound to each unit, and for the last textures that were made."""
    rows, journal = [], recording.journal
    with Loan(gl) as loan, contextlib.suppress(Unsupported):
        loan.callback(gl.ActiveTexture, gl.integer(GL.ACTIVE_TEXTURE))
        for unit, target in journal.latest("unit")[:MOST_SPARES]:
            gl.ActiveTexture(GL.TEXTURE0 + unit)
            if target in KINDS_BY_TARGET:
                rows.append(sampler_on_active_unit(recording, gl, unit, KINDS_BY_TARGET[target].word))
        for (name,) in journal.latest(TEXTURE)[:MOST_SPARES] if with_unbound else ():
            for kind in dict.fromkeys(SAMPLER_TYPES[each.type] for each in program.samplers):
                with Loan(gl) as binding:
                    if gl.IsTexture(name) & 0xFF:  # otherwise binding it would make one
                        binding.texture(TEXTURE_KINDS[kind], name)
                    if gl.integer(TEXTURE_KINDS[kind].binding) == name:
                        rows.append(sampler_on_active_unit(recording, gl, NO_UNIT, kind))
    return [recording.log.share("samplers", each) for each in rows if each["image"] is not None]
