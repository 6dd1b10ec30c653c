"""What the driver itself has objected to: shaders that it could not compile, and OpenGL's errors."""

import re
from collections.abc import Iterator

from ...captures import tables as rows
from ...wording import counted
from ..draft import Draft, changed
from ..evidence import Evidence, grouped
from ..results import Kind
from ..suspects import Repair, Suspect, error_if

FRAMEBUFFER_ERROR = "GL_INVALID_FRAMEBUFFER_OPERATION"
MEANINGS = {
    "GL_INVALID_ENUM": "one of its constants is not allowed there",
    "GL_INVALID_VALUE": "one of its numbers is out of range",
    "GL_INVALID_OPERATION": "it is not allowed with what is bound at that moment",
    "GL_OUT_OF_MEMORY": "the driver has run out of memory",
}
MATCHING = "Give the shaders the same names and types for all that passes between them."
DRAW, UNIFORM = "glDraw", "glUniform"  # each stands for all the functions that begin so
POINTERS = frozenset({"glVertexAttribPointer", "glVertexAttribIPointer", "glEnableVertexAttribArray"})
NEED_A_PROGRAM = frozenset({"glUseProgram", "glGetUniformLocation", "glGetAttribLocation", UNIFORM, DRAW}) | POINTERS
# The kinds of mistake that follow if a call is ignored, by a pattern for its function's name.
CONSEQUENCES: dict[str, tuple[Kind, ...]] = {
    "Tex|Sampler|Mipmap": ("texture",),
    "Buffer|Attrib|VertexArray|Block": ("unset", "layout"),
    "Enable$|Disable$": ("depth", "blend", "culled"),
    "Clear|Depth": ("depth",),
    "Blend": ("blend",),
    "Viewport|Scissor": ("viewport",),
    "Face": ("culled",),
    "Framebuffer|Renderbuffer|Draw": ("target", "depth", "layout"),
    "UseProgram|Shader": ("program", "unset"),
}


def family_of(call: str) -> str:
    if "Uniform" in call and call[-1] in "fiv":
        return UNIFORM
    return DRAW if re.search("Draw(Arrays|Elements|Range)", call) else call


def kinds_caused_by(error: Suspect) -> set[Kind]:
    (call,) = error.explains
    return {kind for pattern, kinds in CONSEQUENCES.items() if re.search(pattern, call) for kind in kinds}


def failed_programs(evidence: Evidence) -> Iterator[Suspect]:
    """Linking fails after compiling has, so it is named only by itself. A library may try a shader, and fall back."""
    incidents = evidence.tables.incidents
    failures = [each for each in incidents if each.kind == "compile"] or [
        each for each in incidents if each.kind == "link"
    ]
    is_needed = any(each.kind == "error" and each.call == "glUseProgram" for each in incidents)
    for failure in failures:
        what = (
            f"the {failure.detail} shader did not compile" if failure.kind == "compile" else "the program did not link"
        )
        log = " ".join(failure.text.splitlines()[:3]) or "nothing"
        yield Suspect(
            "program",
            (failure.file, failure.line),
            f"{what.capitalize()}. The driver's log says: {log}",
            unproven=error_if(is_needed or evidence.is_empty or not evidence.tables.is_whole),
            advice="Mend the line of the shader that the log names." if failure.kind == "compile" else MATCHING,
            explains=NEED_A_PROGRAM,
        )


def unmatched_shaders(evidence: Evidence) -> Iterator[Suspect]:
    for each in (program for program in evidence.programs if program.link_error):
        message = (
            f"The shaders do not fit each other: {each.link_error}. This driver has linked them, and others refuse."
        )
        yield Suspect("program", (each.row.file, each.row.line), message, advice=MATCHING)


def draws_that_lack_something(evidence: Evidence) -> Iterator[Suspect]:
    commands = evidence.tables.commands
    has_failure = any(each.kind in ("compile", "link") for each in evidence.tables.incidents)
    lacking: dict[tuple[str, rows.Place], dict[int, rows.DrawingRow]] = {}
    for index, row in enumerate(commands):
        if isinstance(row, rows.DrawingRow) and row.lacks and not (row.lacks == "program" and has_failure):
            lacking.setdefault((row.lacks, (row.file, row.line)), {})[index] = row
    for (lack, place), draws in lacking.items():
        if lack == "program":
            message, trial = "No program is in use at this draw.", "With the last program that was linked"
            fix = "Call glUseProgram(program) before you set its uniforms and draw."
        else:
            message, trial = "No vertex array is bound at this draw.", "With the last vertex array that was filled in"
            fix = "Call glBindVertexArray(vao) before you draw."
        has_meant = all(each.meant for each in draws.values())
        if lack != "program" and not has_meant:
            fix = "Make one with glGenVertexArrays, and bind it before glVertexAttribPointer and before you draw."

        def edit(draft: Draft, draws: dict[int, rows.DrawingRow] = draws) -> None:
            for index, row in draws.items():
                assert row.meant
                draft.commands[index] = changed(row.meant, changes=row.changes)

        yield Suspect(
            "program" if lack == "program" else "unset",
            place,
            message,
            [each for each in evidence.draws if each.index in draws],
            [Repair(trial, fix, edit)] if has_meant else [],
            advice=fix,
            undrawn=list(draws),
            explains=frozenset({DRAW, UNIFORM}) if lack == "program" else POINTERS | {DRAW},
        )


def incomplete_framebuffers(evidence: Evidence) -> Iterator[Suspect]:
    failed = [each for each in evidence.tables.commands if each.error == FRAMEBUFFER_ERROR]
    reasons = [each.detail for each in evidence.tables.incidents if each.text == FRAMEBUFFER_ERROR and each.detail]
    if not failed:
        return
    draws = [each for each in evidence.draws if each.row.error == FRAMEBUFFER_ERROR]
    first = draws[0].row if draws else failed[0]
    why = f": {reasons[0]}" if reasons else ""
    yield Suspect(
        "target",
        (first.file, first.line),
        f"The framebuffer is incomplete{why}. So the driver ignores {counted(len(failed), 'command')}.",
        draws,
        advice="Give each of its images storage before you attach it, and test it with glCheckFramebufferStatus.",
        explains=frozenset(family_of(each.call) for each in failed) | {"glReadPixels"},
    )


def calls_with_nothing_bound(evidence: Evidence) -> Iterator[Suspect]:
    """PyOpenGL ends a program at its first error, so there may be no draw that shows what follows from it."""
    drawn_with = {each.captured.row.name for each in evidence.draws}
    for each in evidence.tables.incidents:
        if each.kind == "error" and each.detail == "program":
            message = f"{each.call} is called with no program in use, so it raises {each.text} and sets nothing."
            fix, explains = "Call glUseProgram(program) before you set its uniforms.", frozenset({UNIFORM})
            yield Suspect("unset", (each.file, each.line), message, advice=fix, explains=explains, is_last_resort=True)
        elif each.kind == "error" and each.detail == "vertex array":
            message = f"{each.call} is called with no vertex array bound, so it raises {each.text} and does nothing."
            fix = "Make one with glGenVertexArrays, and bind it before glVertexAttribPointer and before you draw."
            yield Suspect(
                "unset", (each.file, each.line), message, advice=fix, explains=POINTERS | {DRAW}, is_last_resort=True
            )
        elif each.kind == "astray" and each.program not in drawn_with:
            message = f"{each.text!r} is set while another program is in use, and no draw uses its own program."
            fix = "Call glUseProgram with its own program before you set it and draw."
            yield Suspect(
                "program",
                (each.file, each.line),
                message,
                advice=fix,
                explains=frozenset({UNIFORM}),
                is_last_resort=True,
            )


def other_errors(evidence: Evidence) -> Iterator[Suspect]:
    by_call = grouped(evidence.draws, lambda each: (each.row.call, each.place))
    for each in evidence.tables.incidents:
        meaning = f": {MEANINGS[each.text]}" if each.text in MEANINGS else ""
        if each.kind == "error":
            message = f"{each.call} raised {each.text}, and so did nothing{meaning}."
        elif each.kind == "earlier_error":
            message = f"A call shortly before this {each.call} raised {each.text}, and so did nothing{meaning}."
        else:
            continue
        draws = by_call.get((each.call, (each.file, each.line)), [])
        call = family_of(each.call) if each.kind == "error" else "an earlier call"
        yield Suspect("error", (each.file, each.line), message, draws, explains=frozenset({call}), is_last_resort=True)
