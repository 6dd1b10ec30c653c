"""What `rastertwin info` says of a capture, and of the one command that it is stopped at."""

from collections import Counter
from collections.abc import Iterator

from ...captures import wording
from ...captures.wording import Facts
from ...scene import Scene
from ...scene.captured import Captured

MOST_LISTED = 200  # commands; the JSON has them all
SHAPES = {3: "triangles", 2: "lines", 1: "points"}


def details_of(captured: Captured, index: int) -> dict[str, Facts]:
    """Describe one command, under headings."""
    frame, command, step = captured.frame, captured.tables.commands[index], captured.steps[index]
    details = {"State": wording.state_facts(frame, command)}
    if command.kind == "draw":
        details["State"].insert(0, ("Shaders", ", ".join(captured.programs.programs[command.program].names)))
        details["Uniforms"] = wording.uniform_facts(step.draw.draws[0], frame.blocks_at(index)) if step.draw else []
        details["Textures"] = wording.texture_facts(frame, command)
        details["Attributes"] = wording.attribute_facts(frame, command)
    return {heading: facts for heading, facts in details.items() if facts}


def capture_facts(scene: Scene) -> dict[str, object]:
    captured = scene.captured
    assert captured
    frame, tables = captured.frame, captured.tables
    primitives: Counter[str] = Counter()
    for command, step in zip(tables.commands, captured.steps, strict=True):
        for draw in step.draw.draws if step.draw and command.kind == "draw" else ():
            primitives[SHAPES[draw.geometry.topology.corners]] += draw.geometry.primitive_count
    facts: dict[str, object] = {
        **primitives,
        "textures": len({each.image for each in tables.samplers} - {None}),
        "program": tables.program,
        "frame": tables.frame,
        "size": captured.size,
        "renderer": tables.renderer,
        "opengl": tables.opengl,
        "draws": len(frame.draws),
        "images": len(tables.images),
        "programs": len(tables.programs),
        "unsupported": captured.unsupported,
        "shaders": list(captured.programs.paths),
        "passes": [{"name": each.name, "images": list(each.named)} for each in frame.passes],
        "commands": [
            {"kind": each.kind, "call": each.call, "file": each.file, "line": each.line, "error": each.error}
            | {"pass": frame.pass_of(index).number, "summary": wording.summary_of(frame, each)}
            for index, each in enumerate(tables.commands)
        ],
    }
    if scene.capture.command:
        details = details_of(captured, scene.capture.command - 1)
        facts["details"] = {heading.lower(): dict(listed) for heading, listed in details.items()}
    return facts


def capture_lines(scene: Scene) -> list[str]:
    captured = scene.captured
    assert captured
    tables = captured.tables
    lines = [
        "Frame {} of {}, {}x{}: {}.".format(tables.frame, tables.program, *captured.size, captured.contents),
        f"Drawn by {tables.renderer}, OpenGL {tables.opengl}.",
        *(f"warning: {each}" for each in scene.warnings),
    ]
    return [
        *lines,
        *(_command_lines(scene, scene.capture.command - 1) if scene.capture.command else _listing(captured)),
    ]


def _line_for(captured: Captured, index: int) -> str:
    command = captured.tables.commands[index]
    return f"{index + 1:6}  {command.place:24}  {wording.summary_of(captured.frame, command)}"


def _listing(captured: Captured) -> Iterator[str]:
    for each in captured.frame.passes:
        if each.commands.start < MOST_LISTED:
            yield from ("", wording.pass_title(each))
            yield from (_line_for(captured, index) for index in each.commands if index < MOST_LISTED)
    if (rest := len(captured.tables.commands) - MOST_LISTED) > 0:
        yield f"and {rest:,} more, which --json lists"
    yield from ("", "For one command's state, uniforms, textures and vertices, add --set capture.command=N")


def _command_lines(scene: Scene, index: int) -> Iterator[str]:
    from .vertices import vertex_table

    assert scene.captured
    yield from ("", _line_for(scene.captured, index))
    for heading, facts in details_of(scene.captured, index).items():
        yield from ("", heading, *(f"  {title:18} {text}" for title, text in facts))
    if table := vertex_table(scene, index):
        yield from ("", "Vertices, before and after the vertex shader", *(f"  {line}" for line in table.lines))
