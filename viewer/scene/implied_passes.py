"""The passes that a scene has without listing them: those that its shaders expect of another tool, and `post`."""

import re
from collections.abc import Iterator, Sequence
from pathlib import PurePath
from typing import TYPE_CHECKING

from pydantic import ValidationError

from ..errors import RastertwinError
from ..resources import shipped_folder
from .schema import describe_error
from .shader import Shader
from .user_pass import UserPass

if TYPE_CHECKING:
    from ..user_shaders.programs import LinkedShaders

BUFFER_MACROS = {"BUFFER": "u_buffer", "DOUBLE_BUFFER": "u_doubleBuffer"}  # glslViewer's, with their samplers


def _tested_macros(shaders: "LinkedShaders") -> set[str]:
    conditions = re.findall(r"^\s*#\s*(?:el)?if.*", shaders.code, re.MULTILINE)
    return set(re.findall(r"\w+", " ".join(conditions)))


def _variant(shader: Shader, name: str, macro: str, **more: object) -> UserPass:
    """Make a pass of the scene's own fragment shader, compiled with one more macro."""
    try:
        return UserPass.model_validate({"name": name, "fragment": shader.fragment, "defines": {macro: 1}, **more})
    except ValidationError as error:
        raise RastertwinError(f"{shader.fragment}: {describe_error(UserPass, error, [name])}") from None


def _size_in_comment(shaders: "LinkedShaders", sampler: str) -> dict[str, object]:
    """glslViewer takes a buffer's size from a comment after its declaration, such as `// 512x512` or `// 0.5`."""
    texts = "\n".join(file.text for file in shaders.files)
    found = re.search(rf"\b{sampler}\s*;[ \t]*//[ \t]*(?:(\d{{1,9}})x(\d{{1,9}})|(\d*\.\d+))", texts)
    if not found:
        return {}
    return {"scale": float(found[3])} if found[3] else {"size": [int(found[1]), int(found[2])]}


def buffer_passes(shader: Shader, shaders: "LinkedShaders", has_objects: bool) -> Iterator[UserPass]:
    """List the passes that glslViewer would run before the picture. It keeps them all in one file."""
    macros = _tested_macros(shaders) - shader.defines.keys() if shader.fragment else set()
    for prefix, sampler in BUFFER_MACROS.items():
        numbers = [int(found[1]) for macro in macros if (found := re.fullmatch(rf"{prefix}_(\d\d?)", macro))]
        for number in sorted(set(numbers)):
            name = f"{sampler}{number}"
            yield _variant(shader, name, f"{prefix}_{number}", format="rgba32f", **_size_in_comment(shaders, name))
    if "BACKGROUND" in macros and has_objects and not _defines_itself(shaders, "BACKGROUND"):
        yield _variant(shader, "background", "BACKGROUND", layer="behind")


def _defines_itself(shaders: "LinkedShaders", macro: str) -> bool:
    """Say whether a macro is one of the shader's own switches, even if it has been commented out."""
    return any(re.search(rf"#\s*define\s+{macro}\b", file.text) for file in shaders.files)


def postprocessing_passes(shader: Shader, shaders: "LinkedShaders") -> Iterator[UserPass]:
    is_tested = "POSTPROCESSING" in _tested_macros(shaders) - shader.defines.keys()
    if shader.fragment and is_tested and "u_scene" in shaders.code:
        yield _variant(shader, "postprocessing", "POSTPROCESSING")


def shadow_passes(shaders: "LinkedShaders") -> Iterator[UserPass]:
    """List the passes that fill the shadow maps of LearnOpenGL's chapters and of glslViewer, from the first light."""
    of_light = {"draws": "objects", "camera": "light.0", "format": "depth"}
    for name, kind in shaders.program.sampler_types.items():
        if name in ("shadowMap", "u_lightShadowMap") and kind.name in ("sampler2D", "sampler2DShadow"):
            yield UserPass.model_validate({"name": name, **of_light})
        elif name in ("shadowMap", "depthMap") and kind.name == "samplerCube":
            distances = str(shipped_folder("shaders") / "light_distance.frag")
            yield UserPass.model_validate({"name": name, "cube": True, "fragment": distances, **of_light})


def post_passes(files: Sequence[str], taken: set[str]) -> Iterator[UserPass]:
    """Make a pass of each entry of `post`. It is named after its file, with a number if that name is taken."""
    taken = set(taken)
    for file in files:
        stem = PurePath(file).stem or "post"
        name = next(each for each in (stem, *(f"{stem}{n}" for n in range(2, len(taken) + 3))) if each not in taken)
        taken.add(name)
        yield UserPass(name=name, fragment=file)
