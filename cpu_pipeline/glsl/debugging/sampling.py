"""Checks what a texture is asked for: coordinates that are no numbers, and texels that it does not have."""

from ...commands.images import WITHOUT_MIP_LEVELS, ImageKind
from .. import ir
from ..builder import whole
from ..ir import Value, constant
from ..lowering.textures import size_components
from ..rows import Question
from ..types import SamplerType
from . import faults
from .checker import ZERO, Checker

ROWS_AFTER_LEVEL = 10  # of a request to the texture unit


class SamplingChecker(Checker):
    def instruction(self, each: ir.Instruction) -> None:
        super().instruction(each)
        if isinstance(each, ir.Call) and each.function.is_built_in and each.origin.place.file.is_users:
            sampler = next(iter(each.function.parameter_types), None)
            if isinstance(sampler, SamplerType) and each.function.name not in ("textureSize", "texelFetchOffset"):
                with self.added_code():
                    (self._fetch if each.function.name == "texelFetch" else self._sample)(each, sampler)

    def _sample(self, call: ir.Call, sampler: SamplerType) -> None:
        builder, given = self.builder, self.values(call.arguments)
        point = call.function.parameter_types[1]
        lanes = builder.inverse(self.are_finite(given))
        # Both of these divide the coordinates: the one by the last of them, and the other by the largest.
        if "Proj" in call.function.name or sampler.image_kind == ImageKind.CUBE:
            divisors = given[point.size : point.size + 1] if "Proj" in call.function.name else given[1:4]
            are_zero = builder.both(*(builder.operation("equal", each, ZERO) for each in divisors))
            lanes = builder.operation("or", lanes, are_zero)
        site = self.report(faults.COORDINATES_NOT_FINITE, call.origin.place, lanes)
        for result in call.results:
            self.substitute(site, result)

    def _fetch(self, call: ir.Call, sampler: SamplerType) -> None:
        builder, (index, *others), components = self.builder, self.values(call.arguments), size_components(sampler)
        texel, rest = others[: len(components)], others[len(components) :]
        level = ZERO if sampler.image_kind in WITHOUT_MIP_LEVELS else builder.operation("int_to_float", rest[0])
        request = (index, whole(Question.SIZE), ZERO, ZERO, ZERO, level, *[ZERO] * ROWS_AFTER_LEVEL)
        builder.append(size := ir.Sample(request, tuple(Value("float") for _ in range(4))))
        nearest, is_inside = [], []
        for coordinate, component in zip(texel, components, strict=True):
            side = builder.operation("float_to_int", size.results["xyz".index(component)])
            nearest.append(builder.operation("bounded", coordinate, builder.operation("int_subtract", side, whole(1))))
            is_inside.append(builder.operation("int_equal", coordinate, nearest[-1]))
        lanes = builder.inverse(builder.both(*is_inside))
        if site := self.report(faults.OUTSIDE_TEXTURE, call.origin.place, lanes, texel[:2]):
            at_edge = builder.call(call.function, (index, *nearest, *rest), [each.word for each in call.results])
            for result, texel_at_edge, black in zip(call.results, at_edge, (0, 0, 0, 1), strict=True):
                self.substitute(site, result, texel_at_edge, constant(result.word, black))
