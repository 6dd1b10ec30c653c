"""Finds the matrices that a vertex shader multiplies by, and tells what kind of transform each one is.

Each function takes a stack of matrices, one for each draw, as they act on a column vector.
"""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.glsl.interface.uniforms import Uniform

from ...captures import tables as rows
from ..draft import Draft
from ..evidence import Draw, Evidence

ALMOST = 1e-4
COMMENT = re.compile(r"//[^\n]*|/\*.*?\*/", re.DOTALL)
LAST_ROW = np.array([0, 0, 0, 1])


@dataclass(eq=False)
class Matrix:
    """One uniform of a program, in all that program's draws."""

    uniform: Uniform
    draws: list[Draw]
    place: rows.Place
    is_right_of_vector: bool  # the shader has `vector * matrix`, which amounts to its transpose

    @property
    def name(self) -> str:
        return self.uniform.name

    @cached_property
    def values(self) -> Array:
        columns = np.array([each.value_of(self.uniform) for each in self.draws]).view(np.float32).reshape(-1, 4, 4)
        return (columns if self.is_right_of_vector else columns.transpose(0, 2, 1)).astype(float)

    def draws_where(self, is_chosen: Array) -> list[Draw]:
        return [self.draws[index] for index in np.flatnonzero(is_chosen)]

    def set(self, values: Array, is_chosen: Array, draft: Draft) -> None:
        columns = (values if self.is_right_of_vector else values.transpose(0, 2, 1)).astype(np.float32)
        for index in np.flatnonzero(is_chosen):
            draft.set_uniform(self.draws[index], self.uniform, columns[index])


@dataclass(frozen=True)
class Product:
    """Matrices that stand side by side in a shader. The one that acts last comes first."""

    text: str
    factors: list[Matrix]


@dataclass(frozen=True)
class Transforms:
    draws: list[Draw]
    matrices: list[Matrix]
    products: list[Product]


def transforms_of(evidence: Evidence) -> list[Transforms]:
    if "transforms" not in evidence.remembered:
        evidence.remembered["transforms"] = [_transforms(evidence, each) for each in evidence.by_program.values()]
    return [each for each in evidence.remembered["transforms"] if isinstance(each, Transforms)]


def _transforms(evidence: Evidence, draws: list[Draw]) -> Transforms:
    first = draws[0]
    code = "\n".join(COMMENT.sub("", each.text) for each in first.captured.row.shaders if each.stage != "fragment")
    active = {name for name, _ in first.captured.row.uniforms}
    uniforms = [
        each for each in first.program.uniforms if each.type.name == "mat4" and (each.block or each.name in active)
    ]
    by_word = {each.name.rpartition(".")[2]: each for each in uniforms if "[" not in each.name}
    factor = r"\b(?:\w+\.)?(?:{})\b".format("|".join(map(re.escape, by_word)))
    matrices: dict[str, Matrix] = {}
    products = []
    for found in re.finditer(rf"(\*\s*)?({factor}(?:\s*\*\s*{factor})*)(\s*\*)?", code) if by_word else ():
        words = [each.strip().rpartition(".")[2] for each in found[2].split("*")]
        if not (found[1] or found[3] or len(words) > 1):
            continue
        follows_vector = bool(
            found[1]
            and not found[3]
            and re.search(r"(vec4\s*\([^;]*\)|\w*(pos|vert)\w*)\s*$", code[: found.start()], re.IGNORECASE)
        )
        for word in words:
            if word not in matrices:
                matrices[word] = Matrix(by_word[word], draws, _place_of(evidence, first, by_word[word]), follows_vector)
        factors = [matrices[word] for word in words]
        products.append(Product(found[2], factors[::-1] if follows_vector else factors))
    return Transforms(draws, list(matrices.values()), products)


def _place_of(evidence: Evidence, draw: Draw, uniform: Uniform) -> rows.Place:
    bound = draw.row.blocks.get(uniform.block) if uniform.block else None
    return (bound and evidence.tables.buffers[bound.buffer].made_at) or draw.place_of(f"uniform {uniform.name}")


def transposed(matrices: Array) -> Array:
    return matrices.transpose(0, 2, 1)


def is_affine(matrices: Array) -> Array:
    """Such a matrix moves, turns and scales. It leaves w at 1."""
    return np.asarray((np.abs(matrices[:, 3] - LAST_ROW) < ALMOST).all(axis=1))


def depth_terms(matrices: Array) -> tuple[Array, Array, Array]:
    """A perspective makes z = a * w + b, whatever is multiplied on its right. Give a, b and whether that holds."""
    of_z, of_w = matrices[:, 2, :3], matrices[:, 3, :3]
    length = np.linalg.norm(of_w, axis=1)
    a = (of_z * of_w).sum(axis=1) / length**2
    is_parallel = np.linalg.norm(of_z - a[:, None] * of_w, axis=1) <= ALMOST * np.linalg.norm(of_z, axis=1)
    return a, matrices[:, 2, 3] - a * matrices[:, 3, 3], is_parallel & (length > 0)


def is_perspective(matrices: Array) -> Array:
    a, b, holds = depth_terms(matrices)
    return np.asarray(holds & (a > 1 - ALMOST) & (b < 0))


def is_bare_perspective(matrices: Array) -> Array:
    """Say whether a matrix has a projection's zeros, and so has been multiplied by nothing."""
    zeros = matrices[:, [0, 0, 1, 1, 2, 2, 3, 3, 3], [1, 3, 0, 3, 0, 1, 0, 1, 3]]
    return np.asarray((zeros == 0).all(axis=1) & (np.abs(matrices[:, 3, 2]) == 1))


def planes_of(matrices: Array) -> tuple[Array, Array]:
    """Give the distances of a perspective's near plane and of its far plane."""
    a, b, _ = depth_terms(matrices)
    return -b / (a + 1), -b / (a - 1)


def with_planes(matrices: Array, near: Array | float, far: Array | float) -> Array:
    a, b = np.asarray((far + near) / (far - near)), -2 * far * near / (far - near)
    changed = matrices.copy()
    changed[:, 2] = a.reshape(-1, 1) * matrices[:, 3]
    changed[:, 2, 3] += b
    return changed
