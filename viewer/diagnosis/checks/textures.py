"""Samplers that find no texture, an incomplete one, one of the wrong type, or the very image that is being drawn."""

import functools
from collections.abc import Iterator

import numpy as np

from cpu_pipeline.commands import FORMATS
from cpu_pipeline.glsl.program import SCALARS
from cpu_pipeline.glsl.types import SamplerType

from ...captures.states import sampler_of
from ..draft import Draft
from ..evidence import Draw, Evidence, grouped
from ..suspects import Proof, Repair, Suspect, Unproven, error_if
from .incidents import DRAW, FRAMEBUFFER_ERROR
from .targets import onto_screen

NO_UNIT = -1
FIRST_FILTERS = ("nearest", "linear")  # within a level and between levels, as OpenGL begins


def wrong_textures(evidence: Evidence) -> Iterator[Suspect]:
    reading = [
        each
        for each in evidence.draws
        if each.row.samplers and each.row.error != FRAMEBUFFER_ERROR and not each.row.lacks
    ]
    for draws in grouped(
        reading, lambda each: (each.row.program, each.row.target, *each.row.samplers.values())
    ).values():
        for name, kind in draws[0].program.sampler_types.items():
            if name in draws[0].row.samplers and (suspect := _Reading(evidence, draws, name, kind).suspect()):
                yield suspect


class _Reading:
    """One sampler of some draws that all read the same textures."""

    def __init__(self, evidence: Evidence, draws: list[Draw], name: str, kind: SamplerType) -> None:
        self._evidence, self._draws, self._name, self._kind = evidence, draws, name, kind
        self._first, self._samplers, self._words = draws[0], evidence.tables.samplers, evidence.words
        self._index = draws[0].row.samplers[name]
        self._row = self._samplers[self._index]

    def suspect(self) -> Suspect | None:
        if self._row.image is None:
            return self._without_texture()
        return (
            self._on_shared_unit()
            or self._left_over()
            or self._feeding_back(self._row.image)
            or self._of_wrong_type(self._row.image)
            or self._incomplete(self._row.image)
        )

    @property
    def _is_unseen(self) -> bool:
        return all(each.is_black or not each.written for each in self._draws) and (
            any(each.written for each in self._draws) or self._evidence.is_empty
        )

    def _spares(self) -> list[int]:
        """List the textures of this sampler's kind that the draws leave unread, with those that no draw reads first."""
        images, read = self._evidence.tables.images, self._evidence.images_read_by(self._first)
        drawn_into = {each.image for each in (*self._first.target.colors, self._first.target.depth) if each}
        spares = [each for each in self._first.clues.textures if self._samplers[each].image not in read | drawn_into]
        spares = [
            each
            for each in spares
            if images[self._samplers[each].image or 0].kind == self._kind.image_kind.name.lower()
        ]
        unread = [each for each in spares if self._samplers[each].image not in self._evidence.sampled_images]
        return unread or (spares if self._is_unseen else [])

    def _set_unit(self, unit: object) -> str:
        return self._words(f"program[{self._name!r}] = {unit}", f"glUniform1i(location, {unit})")

    def _bind_to(self, unit: int) -> str:
        return self._words(f"texture.use({unit})", f"glActiveTexture(GL_TEXTURE{unit}) and glBindTexture")

    def _without_texture(self) -> Suspect:
        first, name, unit = self._first, self._name, self._row.unit
        message = f"The sampler {name!r} reads unit {unit}, which has no texture with pixels, so it gives black."
        place, fix, repairs = (
            first.place_of(f"uniform {name}") if unit else first.place,
            f"Bind its texture before you draw, with {self._bind_to(unit)}.",
            [],
        )
        if other := next(
            (self._samplers[each] for each in first.clues.textures if self._samplers[each].unit == unit), None
        ):
            kind = (
                self._evidence.tables.images[other.image or 0]
                .kind.replace("two_d", "2D")
                .replace("three_d", "3D")
                .replace("one_d", "1D")
                .replace("_", " ")
            )
            message = (
                f"{name!r} is a {self._kind.name}, "
                f"but the texture on its unit {unit} is of the kind {kind}, so it gives black."
            )
            place, fix = first.place_of(f"unit {unit}"), "Give the sampler the type that fits its texture."
        elif spares := self._spares():
            spare = self._samplers[spares[0]]
            texture = self._evidence.frame.name_of_image(spare.image or 0)
            is_parked = (
                self._evidence.tables.library == "moderngl" and spare.unit > 14
            )  # where moderngl makes its textures
            if spare.unit != NO_UNIT and not is_parked:
                message += f" {texture} is on unit {spare.unit}."
                place = place if unit else first.place_of(f"unit {spare.unit}")
                fix = f"Let the two agree: {self._bind_to(unit)}, or {self._set_unit(spare.unit)}."
            repairs.append(Repair(f"With {texture}", fix, functools.partial(self._give, spares[0])))
        return Suspect(
            "texture",
            place,
            message,
            self._draws,
            repairs,
            Proof.CHANGE,
            error_if(self._is_unseen),
            fix,
            frozenset({DRAW}),
        )

    def _give(self, spare: int, draft: Draft) -> None:
        """Two textures that were bound to one unit in turn were meant for two units, in the order of their making."""
        images, samplers = self._evidence.tables.images, self._samplers
        own = self._first.row.samplers | {self._name: spare}
        if (
            samplers[spare].unit == NO_UNIT
            and all(samplers[each].image is not None for each in own.values())
            and len(own) == 2
        ):
            names = sorted(own, key=lambda name: samplers[self._first.row.samplers[name]].unit)
            in_order = sorted(own.values(), key=lambda each: images[samplers[each].image or 0].name)
            is_alike = len({images[samplers[each].image or 0].kind for each in in_order}) == 1
            own = dict(zip(names, in_order, strict=True)) if is_alike else own
        for name, index in own.items():
            draft.set_sampler(self._draws, name, index)

    def _on_shared_unit(self) -> Suspect | None:
        first, name, unit = self._first, self._name, self._row.unit
        sharing = [
            each
            for each in first.program.sampler_types
            if each in first.row.samplers and self._samplers[first.row.samplers[each]].unit == unit
        ]
        sharing.sort(key=lambda each: f"uniform {each}" not in first.clues.places)
        spares = sorted(
            (each for each in self._spares() if self._samplers[each].unit not in (NO_UNIT, unit)),
            key=lambda each: self._samplers[each].unit,
        )
        spares = [each for each in spares if self._samplers[each].unit < len(first.row.samplers) + 4]
        if name not in sharing[1:2] or not spares:
            return None
        spare = self._samplers[spares[0]]
        texture = self._evidence.frame.name_of_image(spare.image or 0)
        message = (
            f"The samplers {sharing[0]!r} and {name!r} both read unit {unit}, "
            f"and nothing reads {texture} on unit {spare.unit}."
        )
        fix = f"Tell {name!r} its unit: {self._set_unit(spare.unit)}."
        repair = Repair(
            f"With {name!r} on that unit", fix, lambda draft: draft.set_sampler(self._draws, name, spares[0])
        )
        return Suspect(
            "texture",
            first.place_of(f"uniform {name}"),
            message,
            self._draws,
            [repair],
            Proof.CHANGE,
            Unproven.NOTHING,
            explains=frozenset({DRAW}),
        )

    def _left_over(self) -> Suspect | None:
        """Find a sampler that reads whatever was left on its unit, while its texture goes onto another."""
        first, name, unit = self._first, self._name, self._row.unit
        spares = [each for each in self._spares() if self._samplers[each].unit in first.clues.unread_units]
        if name not in first.clues.stale_samplers or not spares:
            return None
        spare = self._samplers[spares[0]]
        texture = self._evidence.frame.name_of_image(spare.image or 0)
        message = (
            f"{texture} is bound to unit {spare.unit}, which nothing reads. "
            f"{name!r} reads what was left on unit {unit}."
        )
        fix = f"Let the two agree: {self._bind_to(unit)}, or {self._set_unit(spare.unit)}."
        repair = Repair(f"With {texture}", fix, lambda draft: draft.set_sampler(self._draws, name, spares[0]))
        return Suspect(
            "texture",
            first.place_of(f"unit {spare.unit}"),
            message,
            self._draws,
            [repair],
            Proof.CHANGE,
            Unproven.NOTHING,
        )

    def _feeding_back(self, image: int) -> Suspect | None:
        first, evidence = self._first, self._evidence
        if first.fate or image not in {each.image for each in (*first.target.colors, first.target.depth) if each}:
            return None
        message = (
            f"The draw reads {evidence.frame.name_of_image(image)} through {self._name!r} "
            "while it draws into that texture, which OpenGL leaves undefined."
        )
        is_screen_empty = evidence.shown not in (None, image) and not any(
            each.image == evidence.shown for each in evidence.draws
        )
        repairs = [onto_screen(evidence, self._draws)] if is_screen_empty else []
        return Suspect(
            "texture",
            first.place,
            message,
            self._draws,
            repairs,
            Proof.CHANGE,
            advice="Draw into another texture, and let the two take turns.",
        )

    def _of_wrong_type(self, image: int) -> Suspect | None:
        row, name, kind = self._evidence.tables.images[image], self._name, self._kind
        image_format, place = FORMATS[row.format], row.made_at or self._first.place
        if SCALARS.get(image_format.number, "float") != kind.scalar:
            message = f"{name!r} is a {kind.name}, which cannot read a texture of the format {row.format}."
            fix = self._words(
                "Leave the texture its dtype 'f1', or give the sampler the same type.",
                "Give the texture a format such as GL_RGBA8, or the sampler the same type.",
            )
            has_bytes = (
                row.format.endswith("8ui")
                and kind.scalar == "float"
                and row.texels
                and image not in self._evidence.drawn_images
            )
            return Suspect(
                "texture",
                place,
                message,
                self._draws,
                [Repair("As plain bytes", fix, functools.partial(self._as_bytes, image))] if has_bytes else [],
                advice=fix,
            )
        if kind.is_shadow and not image_format.is_depth:
            return Suspect(
                "texture", place, f"{name!r} is a {kind.name}, but its texture holds no depths.", self._draws
            )
        if kind.is_shadow and not self._row.compare:
            fix = self._words(
                "Set the texture's compare_func = '<='.",
                "Set its GL_TEXTURE_COMPARE_MODE to GL_COMPARE_REF_TO_TEXTURE.",
            )
            message = f"{name!r} is a {kind.name}, but its texture is not set to compare depths."
            return Suspect(
                "texture",
                place,
                message,
                self._draws,
                [Repair("With the comparison", fix, functools.partial(self._change, compare="lequal"))],
                advice=fix,
            )
        if not kind.is_shadow and image_format.is_depth and self._row.compare:
            fix = self._words("Set the texture's compare_func = ''.", "Set its GL_TEXTURE_COMPARE_MODE to GL_NONE.")
            message = (
                f"{name!r} is no shadow sampler, "
                "but its texture is set to compare depths. Some drivers then give black."
            )
            return Suspect("texture", place, message, self._draws, unproven=Unproven.NOTE, advice=fix)
        return None

    def _change(self, draft: Draft, **fields: object) -> None:
        draft.change_row("samplers", self._index, **fields)

    def _as_bytes(self, image: int, draft: Draft) -> None:
        frame, row = self._evidence.frame, self._evidence.tables.images[image]
        draft.change_row("images", image, format=row.format.removesuffix("ui"))
        draft.set_texels(image, frame.first_texels[frame.image(image)][0].astype(np.uint8), row.levels)

    def _incomplete(self, index: int) -> Suspect | None:
        frame, row, image_row = self._evidence.frame, self._row, self._evidence.tables.images[index]
        if not self._first.fate or sampler_of(row, image := frame.image(index), is_shadow=self._kind.is_shadow).levels:
            return None
        start = f"that {self._name!r} reads is incomplete, and gives black"
        place = row.filter_at or image_row.made_at or self._first.place
        if image.format.is_integer and (row.between_levels is None or image.levels == image.most_levels):
            fix = self._words(
                "Set its filter = moderngl.NEAREST, moderngl.NEAREST.", "Set both its filters to GL_NEAREST."
            )
            repair = Repair(
                "Unfiltered",
                fix,
                functools.partial(self._change, minify="nearest", magnify="nearest", between_levels=None),
            )
            return Suspect(
                "texture",
                place,
                f"The texture {start}: integers cannot be filtered.",
                self._draws,
                [repair],
                advice=fix,
            )
        fix = self._words(
            "Call build_mipmaps() on it, or choose a filter without mip levels.",
            "Call glGenerateMipmap after the upload, or set its GL_TEXTURE_MIN_FILTER to GL_LINEAR.",
        )
        texels = frame.first_texels[image]
        if (
            (row.filter_at or (row.minify, row.between_levels) != FIRST_FILTERS)
            and texels
            and index not in self._evidence.drawn_images
        ):
            repair = Repair("With mip levels", fix, lambda draft: draft.set_texels(index, texels[0], image.most_levels))
        else:
            repair = Repair(
                "With a filter that needs none",
                fix,
                functools.partial(self._change, minify=row.magnify, between_levels=None),
            )
        return Suspect(
            "texture",
            place,
            f"The texture {start}: its filter needs mip levels, and it has none.",
            self._draws,
            [repair],
            advice=fix,
        )
