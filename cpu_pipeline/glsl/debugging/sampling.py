"""Checks what a texture is asked for: coordinates that are no numbers, and texels that it does not have."""

from .. import ir
from ..builder import whole
from ..ir import Value, constant
from . import faults
from .checker import ZERO, Checker

ASKS_FOR_SIZE = 4  # the kind of request, as in library/textures.glsl
OPAQUE_BLACK = [constant("float", channel) for channel in (0, 0, 0, 1)]


class SamplingChecker(Checker):
    def instruction(self, each: ir.Instruction) -> None:
        super().instruction(each)
        if isinstance(each, ir.Call) and each.function.is_built_in and each.origin.place.file.is_users:
            with self.added_code():
                if each.function.name == "texelFetch":
                    self._fetch(each)
                elif each.function.name.startswith("texture") and each.function.name != "textureSize":
                    self._sample(each)

    def _sample(self, call: ir.Call) -> None:
        builder, given = self.builder, self.values(call.arguments)
        sampler, point = call.function.parameter_types[:2]
        lanes = builder.inverse(self.are_finite(given))
        # Both of these divide the coordinates: the one by the last of them, and the other by the largest.
        if "Proj" in call.function.name or sampler.name == "samplerCube":
            divisors = given[point.size : point.size + 1] if "Proj" in call.function.name else given[1:4]
            are_zero = builder.both(*(builder.operation("equal", each, ZERO) for each in divisors))
            lanes = builder.operation("or", lanes, are_zero)
        site = self.report(faults.COORDINATES_NOT_FINITE, call.origin.place, lanes)
        for result in call.results:
            self.substitute(site, result)

    def _fetch(self, call: ir.Call) -> None:
        builder, (sampler, x, y, *layer, level) = self.builder, self.values(call.arguments)
        request = (sampler, whole(ASKS_FOR_SIZE), *[ZERO] * 3, builder.operation("int_to_float", level), *[ZERO] * 8)
        builder.append(size := ir.Sample(request, tuple(Value("float") for _ in range(4))))
        nearest, is_inside = [], []
        for coordinate, side in zip((x, y), size.results, strict=False):
            last = builder.operation("int_subtract", builder.operation("float_to_int", side), whole(1))
            nearest.append(builder.operation("bounded", coordinate, last))
            is_inside.append(builder.operation("int_equal", coordinate, nearest[-1]))
        lanes = builder.inverse(builder.both(*is_inside))
        if site := self.report(faults.OUTSIDE_TEXTURE, call.origin.place, lanes, (x, y)):
            at_edge = builder.call(call.function, (sampler, *nearest, *layer, level), ["float"] * 4)
            for result, *ways in zip(call.results, at_edge, OPAQUE_BLACK, strict=True):
                self.substitute(site, result, *ways)
