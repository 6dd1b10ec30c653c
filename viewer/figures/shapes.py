"""A figure as it ideally lies in the picture: in pixels, with y up."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cpu_pipeline import Texture
from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.textbook import transforms

from ..errors import RastertwinError
from ..scene import Scene
from ..scene.figures import PATTERNS, Figure

FURTHEST = 2**16  # pixels
ROUND = 9  # decimals: a turn by 90 degrees should not move a point off its pixel


@dataclass(frozen=True, eq=False)
class Shape:
    name: str
    figure: Figure
    matrix: Array  # from the figure's own coordinates
    to_picture: Array  # from the canvas's, which its clip window is in
    points: Array  # the figure's own, placed
    axes: Array  # of an ellipse: the images of two radii, as columns
    contours: list[Array]  # its outline
    window: Array | None  # the clip window's corners
    texture: Texture | None
    color_pattern: Texture | None

    @property
    def is_area(self) -> bool:
        return self.figure.type == "polygon" or self.figure.filled

    @property
    def ideal_outlines(self) -> list[tuple[Array, bool]]:
        """The curves that its pixels stand for, each with whether it is closed."""
        if self.figure.type in ("circle", "ellipse"):
            angles = np.linspace(0, 2 * np.pi, 97)
            return [(np.column_stack([np.cos(angles), np.sin(angles)]) @ self.axes.T + self.points, False)]
        return [(each, self.is_closed) for each in self.contours] if self.figure.type in ("line", "polygon") else []

    @property
    def is_closed(self) -> bool:
        return self.figure.closed or self.figure.type in ("circle", "ellipse", "polygon")

    @property
    def colors(self) -> Array:
        """The colour at each corner of each contour."""
        count = sum(map(len, self.contours))
        return np.array(self.figure.colors or [self.figure.color] * count)

    @property
    def pattern(self) -> tuple[int, ...] | None:
        """The 8x8 pattern, moved so that it begins at pixel (0, 0) rather than at its origin."""
        pattern = PATTERNS[self.figure.pattern] if isinstance(self.figure.pattern, str) else self.figure.pattern
        if pattern is None:
            return None
        bits = np.unpackbits(np.array(pattern, np.uint8)[:, None], axis=1)
        return tuple(np.packbits(np.roll(bits, self.pattern_origin, axis=(1, 0))).tolist())

    @property
    def pattern_origin(self) -> tuple[int, int]:
        """The pixel at which patterns begin. Unless another is given, that is the picture's corner."""
        if self.figure.pattern_origin is None:
            return 0, 0
        x, y = np.floor(_placed(self.to_picture, [self.figure.pattern_origin])[0]).astype(int).tolist()
        return x, y

    @property
    def from_uv(self) -> Array:
        """The matrix from the texture's unit square to the picture."""
        unplaced = np.concatenate([self.figure.points, *self.figure.contours])
        return np.asarray(
            self.matrix @ transforms.translation(unplaced.min(axis=0)) @ transforms.scaling(np.ptp(unplaced, axis=0))
        )


def canvas_matrix(scene: Scene, size: tuple[int, int]) -> Array:
    canvas, picture = scene.canvas, (0, 0, *size)
    return transforms.window_to_viewport(canvas.window or picture, picture, canvas.fit == "uniform", canvas.flip_y)


def figure_matrix(figure: Figure) -> Array:
    about = figure.about or (figure.points[0] if figure.type in ("circle", "ellipse") else (0, 0))
    matrix = (
        transforms.rotation(figure.rotate, about)
        @ transforms.shearing(figure.shear, about)
        @ transforms.scaling(figure.scale, about)
    )
    return np.asarray(
        transforms.translation(figure.translate)
        @ (transforms.mirroring(*figure.mirror) if figure.mirror else np.eye(3))
        @ matrix
    )


def shapes_of(scene: Scene, size: tuple[int, int]) -> list[Shape]:
    def compute() -> list[Shape]:
        shapes = []
        for index, figure in enumerate(scene.figures):
            try:
                shapes.append(
                    _shape(figure.name or f"{figure.type} {index}", figure, canvas_matrix(scene, size), scene)
                )
            except ValueError as error:
                raise RastertwinError(f"figure.{index}: {error}") from None
        return shapes

    canvas = scene.canvas
    return scene.arrangement.remember(
        "shapes", (scene.figures, canvas.window, canvas.fit, canvas.flip_y, size), compute
    )


def _placed(matrix: Array, points: ArrayLike) -> Array:
    placed = transforms.transformed(matrix, points).round(ROUND)
    if np.abs(placed).max() > FURTHEST:
        raise ValueError(f"it reaches more than {FURTHEST:,} pixels from the picture's corner")
    return placed


def _shape(name: str, figure: Figure, to_picture: Array, scene: Scene) -> Shape:
    matrix = to_picture @ figure_matrix(figure)
    points = _placed(matrix, figure.points)
    axes = (matrix[:2, :2] * figure.radius).round(ROUND)
    contours = [points, *(_placed(matrix, each) for each in figure.contours)]
    if figure.type in ("circle", "ellipse"):
        # Sides about three pixels long: much shorter, and some would never leave their pixel.
        sides = figure.sides if figure.method == "n-gon" else 4 * int(np.clip(np.abs(axes).max() / 2, 3, 128))
        angles = np.linspace(0, 2 * np.pi, sides, endpoint=False)
        contours = [
            _placed(
                np.vstack([np.column_stack([axes, points[0]]), (0, 0, 1)]),
                np.column_stack([np.cos(angles), np.sin(angles)]),
            )
        ]
    window = _placed(to_picture, figure.clip) if figure.clip else None
    if window is not None and len(window) == 2:
        (left, bottom), (right, top) = window.min(axis=0), window.max(axis=0)
        window = np.array([(left, bottom), (right, bottom), (right, top), (left, top)])
    if figure.pattern_origin:
        _placed(to_picture, [figure.pattern_origin])  # it may be out of reach too
    return Shape(
        name=name,
        figure=figure,
        matrix=matrix,
        to_picture=to_picture,
        points=points,
        axes=axes,
        contours=contours,
        window=window,
        texture=scene.arrangement.textures[figure.texture] if figure.texture else None,
        color_pattern=_color_pattern(figure, scene),
    )


def _color_pattern(figure: Figure, scene: Scene) -> Texture | None:
    if isinstance(figure.color_pattern, str):
        return scene.arrangement.textures[figure.color_pattern]
    if figure.color_pattern is None:
        return None
    levels = np.rint(np.multiply(figure.color_pattern, 255)).astype(np.uint8)
    return Texture(np.pad(levels, ((0, 0), (0, 0), (0, 1)), constant_values=255))
