"""Compiles a capture's programs, from their own texts or from a user's edits."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cpu_pipeline.commands.program_inputs import INSTANCE_ID, VERTEX_ID
from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.glsl.errors import LinkError, ShaderError, SourceFile
from cpu_pipeline.glsl.linking import link
from cpu_pipeline.glsl.program import Program
from cpu_pipeline.glsl.shader import Shader, Source, compile_shader
from cpu_pipeline.glsl.text.dialects import Stage
from cpu_pipeline.glsl.types import Basic

from ..errors import RastertwinError, shader_errors
from ..user_shaders.files import STAGE_SUFFIXES, ShaderFiles
from ..wording import suggestion
from . import tables as rows


@dataclass(frozen=True, eq=False)
class CapturedProgram:
    row: rows.ProgramRow
    names: list[str]  # of its shaders, such as program3.frag
    files: dict[SourceFile, Path]
    is_edited: bool
    program: Program | None  # unless we cannot run it
    lack: str = ""  # then, why not
    link_error: str = ""  # if its shaders do not fit each other, which some drivers let pass


class CapturedPrograms:
    """Each shader counts as a file of its own, named as in `game.rtcap#program3.frag`.

    `replacements` has the real files that stand in for some, by the names after the #.
    """

    def __init__(
        self,
        tables: rows.Tables,
        path: Path,
        replacements: Mapping[str, Path],
        drafts: Mapping[str, str],
        earlier: "CapturedPrograms | None" = None,
    ) -> None:
        self._path, self._replacements = Path(os.path.abspath(path)), replacements  # noqa: PTH100  (it follows no link)
        self._taken: set[str] = set()
        names = [[self._new_name(row, shader.stage) for shader in row.shaders] for row in tables.programs]
        for unknown in replacements.keys() - self._taken:
            raise RastertwinError(f"capture.shaders: there is no shader '{unknown}'{suggestion(unknown, self._taken)}")
        originals = {
            str(self._virtual_path(name)): shader.text
            for row, of_row in zip(tables.programs, names, strict=True)
            for name, shader in zip(of_row, row.shaders, strict=True)
        }
        self._files = ShaderFiles(originals | dict(drafts))
        known = earlier.programs if earlier else [None] * len(names)
        self.programs: list[CapturedProgram] = list(map(self._compiled, tables.programs, names, known))

    def unedited(self, tables: rows.Tables) -> "CapturedPrograms":
        """Give the programs of a changed copy of the same tables. Only those with other texts are compiled again."""
        return CapturedPrograms(tables, self._path, {}, {}, self)

    @property
    def texts(self) -> dict[Path, str]:
        return {path: file.text for each in self.programs for file, path in each.files.items()}

    @property
    def paths(self) -> dict[str, Path]:
        """The file of each shader, by its name."""
        return {name: self._path_of(name) for each in self.programs for name in each.names}

    @property
    def edited(self) -> dict[str, Path]:
        """The shaders whose texts are not the program's own."""
        texts, paths = self.texts, self.paths
        shaders = (pair for each in self.programs for pair in zip(each.names, each.row.shaders, strict=True))
        return {name: paths[name] for name, shader in shaders if texts[paths[name]] != shader.text}

    def _new_name(self, row: rows.ProgramRow, stage: str) -> str:
        suffix, count = STAGE_SUFFIXES[stage][0], 1
        while (name := f"program{row.name}{f'-{count}' if count > 1 else ''}{suffix}") in self._taken:
            count += 1
        self._taken.add(name)
        return name

    def _virtual_path(self, name: str) -> Path:
        return self._path.with_name(f"{self._path.name}#{name}")

    def _path_of(self, name: str) -> Path:
        return Path(os.path.abspath(self._replacements.get(name) or self._virtual_path(name)))  # noqa: PTH100

    def _compiled(self, row: rows.ProgramRow, names: list[str], earlier: CapturedProgram | None) -> CapturedProgram:
        sources = [self._files.read(self._path_of(name)) for name in names]
        files = {each: self._files.paths[each] for each in sources}
        if earlier and [(a.text, b) for a, b in earlier.files.items()] == [(a.text, b) for a, b in files.items()]:
            return earlier
        is_edited = any(source.text != shader.text for source, shader in zip(sources, row.shaders, strict=True))
        try:
            program = _linked(row, sources)
        except ShaderError as error:
            if is_edited:
                with shader_errors():
                    raise
            where = f" at line {error.place.line} of {error.place.file.name.rpartition('#')[2]}" if error.place else ""
            return CapturedProgram(
                row,
                names,
                files,
                is_edited,
                None,
                f"a shader that we cannot compile ({error.message}{where})",
                error.message if isinstance(error, LinkError) and "no output" in error.message else "",
            )
        if old := _old_built_in(program, row):
            return CapturedProgram(row, names, files, is_edited, None, f"a shader that reads {old}, of old OpenGL")
        return CapturedProgram(row, names, files, is_edited, program)


def _linked(row: rows.ProgramRow, sources: list[SourceFile]) -> Program:
    def compiled(stage: Stage) -> Shader | None:
        files = [source for source, shader in zip(sources, row.shaders, strict=True) if shader.stage == stage]
        return compile_shader(Source(stage, files[0], others=tuple(files[1:]))) if files else None

    if not (vertex := compiled("vertex")):
        raise ShaderError("it has no vertex shader")
    return link(vertex, compiled("fragment"), compiled("geometry"), row.captured, row.outputs)


def _old_built_in(program: Program, row: rows.ProgramRow) -> str | None:
    """Name a value of OpenGL 1 that the capture does not have."""
    names = [*(each.name for each in program.inputs), *(each.name for each in program.uniforms)]
    names = [each for each in names if each not in row.supplied]
    modern = (VERTEX_ID, INSTANCE_ID, "gl_DepthRange")
    return next((name for name in names if name.startswith("gl_") and not name.startswith(modern)), None)


class UniformReader:
    """Moves the numbers that the driver gave for a draw to where a compiled program has its uniforms."""

    def __init__(self, row: rows.ProgramRow, program: Program) -> None:
        self._first_words = program.pack({})
        sources: list[int] = []
        places: list[int] = []
        are_bools: list[bool] = []
        start = 0
        for name, count in row.uniforms:
            uniform = program.layout.uniforms.get(name)
            if uniform and isinstance(uniform.type, Basic) and uniform.type.size == count:
                sources += range(start, start + count)
                places += range(uniform.offset, uniform.offset + count)
                are_bools += [uniform.type.scalar == "bool"] * count
            start += count
        self._sources, self._places = np.array(sources, np.int64), np.array(places, np.int64)
        self._bools = self._places[np.array(are_bools, bool)]

    def words(self, recorded: Array) -> Array:
        words = self._first_words.copy()
        words[self._places] = recorded.view(np.int32)[self._sources]
        if len(self._bools):
            words[self._bools] = -(words[self._bools] != 0).astype(np.int32)
        return words
