"""`rastertwin debug`."""

import dataclasses
from typing import TYPE_CHECKING

import click

from ..errors import RastertwinError
from . import options
from .options import Request

if TYPE_CHECKING:
    from cpu_pipeline.probe.steps import Trace

    from ..debugging.driver_values import DriverValues
    from ..debugging.tracing import PixelTraces


@click.command()
@click.argument("source")
@click.argument("x", type=int, required=False)
@click.argument("y", type=int, required=False)
@click.option("--vertices", is_flag=True, help="Print the traces of the primitive's vertices too.")
@click.option("--driver", is_flag=True, help="Read the driver's values too, and find the line where the paths part.")
@options.image_option
@options.size_option
@options.json_option
@options.scene_options
def debug(
    request: Request,
    x: int | None,
    y: int | None,
    vertices: bool,
    driver: bool,
    image: str | None,
    size: tuple[int, int] | None,
    as_json: bool,
) -> int:
    """Find the mistakes in a capture or in shaders. With X and Y, from the top left, trace that pixel too."""
    from ..compare.driver import following_driver
    from ..debugging import driver_values, text
    from ..debugging.mistakes import find_everything
    from ..debugging.tracing import trace_pixel
    from ..rendering.picture import size_of

    pixel = None if x is None or y is None else (x, y)
    if pixel is None and (x is not None or vertices or driver):
        raise RastertwinError("a trace needs a pixel: give both X and Y")
    scene, paths = request.showing(image).scene(), request.paths()
    scene, size = following_driver(scene, paths, None, beside_opengl=driver), size_of(scene, size)
    traces = trace_pixel(paths, scene, size, pixel, is_texel=bool(image)) if pixel else None
    findings = find_everything(paths, scene, size)
    found = findings.found
    result: dict[str, object] = {"size": size, "findings": list(map(dataclasses.asdict, found)), "steps": []}
    lines = text.findings_lines(findings)
    if diagnosis := findings.diagnosis:
        result["draws"] = [
            {
                "command": index + 1,
                "left": {step: amount for step, amount, _ in each.remainders},
                "outcome": each.outcome,
            }
            for index, each in diagnosis.funnels.items()
        ]
        lines += text.funnel_lines(findings, scene.capture.command)
    elif not found:
        lines = ["Nothing is undefined." if scene.has_user_shaders else "The scene has no shader of your own."]
    if traces:
        values = None
        if driver:
            questions = driver_values.questions_about(traces.which, traces.fragment)
            values = driver_values.ask_driver(paths, scene, size, questions)
        result |= _trace_keys(traces, values)
        lines += _trace_lines(traces, values, with_vertices=vertices or not traces.fragment.steps)
    elif pixel:
        lines.append(f"No shader of your own draws pixel {pixel}.")
    options.show(request.terminal, result | {"pixel": pixel}, as_json, lines)
    return int(any(finding.is_error for finding in found))


def _steps(trace: "Trace", driver: "DriverValues | None" = None) -> list[dict[str, object]]:
    return [
        {"file": step.file, "line": step.line, "values": step.values, "depth": step.depth}
        | ({"driver": driver.values.get(index, {})} if driver else {})
        for index, step in enumerate(trace.steps)
    ]


def _trace_keys(traces: "PixelTraces", driver: "DriverValues | None") -> dict[str, object]:
    from ..debugging.driver_values import first_parting

    keys: dict[str, object] = {
        "steps": _steps(traces.fragment, driver),
        "color": traces.fragment.result,
        "whole": traces.fragment.is_whole,
        "vertices": [
            {"index": index, "steps": _steps(trace), "position": trace.result}
            for index, trace in traces.vertices.items()
        ],
    }
    if driver:
        parting = first_parting(traces.fragment, driver)
        keys["parting"] = parting and dataclasses.asdict(parting)
        keys["probes_change_picture"] = driver.probes_change_picture
    return keys


def _trace_lines(traces: "PixelTraces", driver: "DriverValues | None", *, with_vertices: bool) -> list[str]:
    from ..debugging.driver_values import verdict_of
    from ..debugging.text import trace_lines

    lines = []
    for index, trace in traces.vertices.items() if with_vertices else ():
        lines += ["", f"Vertex {index}", *trace_lines(trace, "position")]
    lines += ["", f"Pixel {traces.which.texel}: {traces.name}, primitive {traces.which.primitive}"]
    lines += trace_lines(traces.fragment, "colour", driver)
    return lines + ([verdict_of(traces.fragment, driver)] if driver else [])
