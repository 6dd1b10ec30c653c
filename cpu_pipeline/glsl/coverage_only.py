"""A pass with no colours, such as a shadow map's, needs only what a fragment shader discards and the depth it sets."""

import dataclasses

from . import ir
from .lowering.context import DISCARDED
from .program import Program


def coverage_entry(program: Program) -> ir.Function:
    """Give a fragment entry that ends `main` once both are settled. The colours that it leaves mean nothing."""
    shader, entry = program.fragment, program.entries[-1]
    depth = shader.written_output("gl_FragDepth")
    deciding = {DISCARDED, depth.variable} if depth else {DISCARDED}
    body = list(shader.main.body)
    while body and deciding.isdisjoint(_stored_by(body[-1])):
        body.pop()
    main = dataclasses.replace(shader.main, body=body)

    def shortened(each: ir.Instruction) -> ir.Instruction:
        # An entry that counts the steps of loops calls another main, and so stays whole.
        if isinstance(each, ir.Call) and each.function is shader.main:
            return ir.Call(main, (), (), each.origin)
        return each

    return dataclasses.replace(entry, body=list(map(shortened, entry.body)))


def _stored_by(instruction: ir.Instruction) -> set[ir.Variable]:
    functions = ir.functions_reached(ir.Function("one instruction", body=[instruction]))
    return {each.variable for one in functions for each in ir.walk(one.body) if isinstance(each, ir.Store)}
