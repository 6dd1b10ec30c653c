"""From a captured blit to commands. OpenGL's blit may reach outside its images, and convert more than a Blit does."""

from cpu_pipeline.commands import Blit, Command, Filtering, Image, ImageKind, Slice
from cpu_pipeline.commands.limits import require
from cpu_pipeline.commands.transfers import Corners

from . import tables as rows
from .painting import drawn_copy


def copy_commands(row: rows.CopyRow, source: Slice, target: Slice, name: str) -> list[Command]:
    source, target = (Slice(each.image, each.level, each.layer or 0) for each in (source, target))
    of_source, of_target = source.image.format, target.image.format
    require(row.converts_srgb or of_source.is_srgb == of_target.is_srgb, "a copy of sRGB's bytes as they are")
    shift = _shift_of(row)
    from_corners, to_corners = _clipped(row, source, shift) if shift else _stretched(row)
    left, bottom, right, top = to_corners
    if shift and (right <= left or top <= bottom):
        return []

    commands: list[Command] = []
    is_plain_resolve = shift == (0, 0) and of_source is of_target
    keeps_stencil = of_target.has_stencil and not row.copies_stencil
    must_be_drawn = target.image.samples > 1 or keeps_stencil or (of_source.is_depth and of_source is not of_target)
    is_drawable_source = source == Slice(source.image) and source.image.kind == ImageKind.TWO_D
    needs_stop = (source.image.samples > 1 and not is_plain_resolve) or (must_be_drawn and not is_drawable_source)
    if needs_stop or source == target:
        commands.append(Blit(source, source := Slice(Image(ImageKind.TWO_D, of_source, source.size))))
    if not must_be_drawn:
        filtering = Filtering.NEAREST if shift else Filtering[row.filtering.upper()]
        return [*commands, Blit(source, target, from_corners, to_corners, filtering)]
    require(shift, "a copy that stretches depths, or writes several samples")
    require(not (of_target.has_stencil and row.copies_stencil), "a copy of a stencil buffer into one of another kind")
    area = (left, bottom, right - left, top - bottom)
    return [*commands, drawn_copy(source.image, target, name, area=area, shift=shift or (0, 0))]


def _shift_of(row: rows.CopyRow) -> tuple[int, int] | None:
    """Give the way from a texel to the one that it is copied from, unless the copy stretches or mirrors."""
    x0, y0, x1, y1 = (a - b for a, b in zip(row.source_corners, row.target_corners, strict=True))
    return (x0, y0) if (x0, y0) == (x1, y1) else None


def _clipped(row: rows.CopyRow, source: Slice, shift: tuple[int, int]) -> tuple[Corners, Corners]:
    """Keep what lies inside the source and inside the scissor."""
    lows, highs = [], []
    for axis in (0, 1):
        low, high = sorted(row.target_corners[axis::2])
        if row.scissor:
            low, high = max(low, row.scissor[axis]), min(high, row.scissor[axis] + row.scissor[axis + 2])
        lows.append(max(low, -shift[axis]))
        highs.append(min(high, source.size[axis] - shift[axis]))
    (left, bottom), (right, top), (x, y) = lows, highs, shift
    return (left + x, bottom + y, right + x, top + y), (left, bottom, right, top)


def _stretched(row: rows.CopyRow) -> tuple[Corners, Corners]:
    for axis in (0, 1) if row.scissor else ():
        assert row.scissor
        low, high = sorted(row.target_corners[axis::2])
        is_inside = row.scissor[axis] <= max(low, 0) and high <= row.scissor[axis] + row.scissor[axis + 2]
        require(is_inside, "a blit that stretches, under a scissor")
    return row.source_corners, row.target_corners
