"""Turns the older versions of GLSL, and GLSL ES, into the core profile of 3.30 or later.

It takes only a change of some words, and declarations for what 3.30 no longer has. Each new word is as long as the
old one, so that every column stays where it was.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from ..errors import Place, ShaderError, SourceFile
from .extensions import EXTENSIONS, LATER_EXTENSIONS
from .tokens import plain_code

Stage = Literal["vertex", "geometry", "fragment"]
OLDEST_CORE = 330
# Each version that a shader may state, with the first desktop version that has all of its words.
VERSIONS = {str(number): number for number in (110, 120, 130, 140, 150, 330, *range(400, 461, 10))}
VERSIONS |= {"100": 110, "300 es": 330, "310 es": 450}

# The names that begin with gl_ and that a core profile still has. The others become ours, and begin with rt_.
CORE_NAMES = re.compile(
    r"gl_(Position|PointSize|ClipDistance|PerVertex|VertexID|InstanceID|PrimitiveID|FragCoord|FrontFacing|FragDepth"
    r"|PointCoord|DepthRange|DepthRangeParameters|in|PrimitiveIDIn|Layer)"
)
TEXTURE_FUNCTION = re.compile(r"texture(?:[123]D|Cube|2DRect|[12]DArray)((?:Proj)?(?:Lod|Grad)?)(?:EXT|ARB)?")
SHADOW_FUNCTION = re.compile(r"shadow(?:[12]D(?:Proj)?(?:Lod)?|2DRect(?:Proj)?)")  # library/declarations.txt has these

# An older shader may use these for its own variables and functions.
LATER_KEYWORDS = {
    120: "centroid invariant lowp mediump highp precision "
    "mat2x2 mat2x3 mat2x4 mat3x2 mat3x3 mat3x4 mat4x2 mat4x3 mat4x4",
    130: "flat smooth noperspective layout uint uvec2 uvec3 uvec4 case common partition active filter superp",
}
LATER_FUNCTIONS = {
    120: "transpose outerProduct",
    130: "texture textureSize textureLod textureProj textureGrad textureOffset texelFetch round roundEven trunc modf "
    "sinh cosh tanh asinh acosh atanh isnan isinf",
    140: "inverse",
    150: "determinant EmitVertex EndPrimitive",
    330: "floatBitsToInt floatBitsToUint intBitsToFloat uintBitsToFloat",
    400: "fma frexp ldexp bitCount bitfieldExtract bitfieldInsert bitfieldReverse findLSB findMSB textureGather "
    "textureGatherOffset packUnorm4x8 unpackUnorm4x8 packSnorm4x8 unpackSnorm4x8 uaddCarry usubBorrow umulExtended "
    "imulExtended",
    450: "dFdxFine dFdyFine fwidthFine dFdxCoarse dFdyCoarse fwidthCoarse",
    # Some drivers know these in every version, and ES has never had the noise functions.
    999: "packUnorm2x16 unpackUnorm2x16 packSnorm2x16 unpackSnorm2x16 packHalf2x16 unpackHalf2x16 "
    "noise1 noise2 noise3 noise4",
}
# These are keywords from GLSL 4 on. Some compilers refuse them as names in any version.
FUTURE_KEYWORDS = re.compile(
    r"\b(patch|sample|subroutine|precise|resource|coherent|restrict|readonly|writeonly|buffer|shared)\b"
)
_TYPE = r"\b(?:void|float|u?int|bool|[ibu]?vec[234]|mat[234]|sampler\w+)\s+"
_WORD = r"\b[A-Za-z_]\w*(?=(\s*\()?)"
# A word, unless it is part of a file's name.
_WORD_OR_INCLUDE = re.compile(rf"^[ \t]*\#[^\n]*include[ \t]*[\"<][^\n]*|{_WORD}", re.MULTILINE)


@dataclass
class Dialect:
    stage: Stage
    version: str | None  # None if the shader does not say
    renamed: dict[str, str] = field(default_factory=dict)  # words of the shader's own, and what they become
    is_compatibility: bool = False  # its #version asks for the profile that has kept the old words
    is_for_webgl: bool = False  # as Shadertoy's shaders are, whose variables therefore start at zero
    core_version: int = OLDEST_CORE  # that it is compiled as: the first which has all that its extensions add, too

    @property
    def is_es(self) -> bool:
        return self.version in ("100", "300 es", "310 es")

    @property
    def converts_implicitly(self) -> bool:
        """Whether an int may stand where a float is wanted."""
        return not self.is_es and self.version != "110"

    def defines(self, is_legacy: bool) -> str:
        """The macros that a shader may test. Those of a driver would differ from ours, so all have other names."""
        number = (self.version or ("120" if is_legacy else "330")).split()[0]
        flags = [*EXTENSIONS, "GL_FRAGMENT_PRECISION_HIGH", "GL_ES" if self.is_es else "GL_core_profile"]
        flags += [name for name, since in LATER_EXTENSIONS.items() if since <= self.core_version]
        flags.append(f"GL_{self.stage.upper()}")  # for our own include
        return "".join([f"#define RT_VERSION_ {number}\n", *(f"#define RT_{flag[3:]} 1\n" for flag in flags)])

    def code_of(self, file: SourceFile) -> str:
        code = plain_code(file)
        if not file.is_users:
            return code
        # Each stage may give gl_TexCoord a size of its own, which 3.30 would not link.
        code = re.sub(
            r"\b(varying|in|out) +vec4 +gl_TexCoord *\[[^\]\n]*\] *;", lambda found: " " * len(found[0]), code
        )
        return _WORD_OR_INCLUDE.sub(self._word, code)

    def _word(self, found: re.Match[str]) -> str:
        word, is_call = found[0], found[1] is not None
        as_it_stands = f"{word}(" if is_call else word
        new = self.renamed.get(as_it_stands) or self.renamed.get(f"{word}()") or self._standard_word(word)
        return new.ljust(len(word))

    def _standard_word(self, word: str) -> str:
        if word.startswith("gl_") and not CORE_NAMES.fullmatch(word):
            special = {"gl_FragDepthEXT": "gl_FragDepth"} | (VERTEX_COLORS if self.stage == "vertex" else {})
            return special.get(word, "rt_" + word[3:])
        if word.startswith("GL_"):
            return "RT_" + word[3:]
        if word.startswith("texture") and (legacy := TEXTURE_FUNCTION.fullmatch(word)):
            return "texture" + legacy[1]
        if SHADOW_FUNCTION.fullmatch(word):
            return _like(word)
        if word == "varying":
            return "out" if self.stage == "vertex" else "in"
        return {"attribute": "in", "__VERSION__": "RT_VERSION_"}.get(word, word)

    def original(self, name: str) -> str:
        """Give a name, such as `light.color`, in the words that the user wrote rather than in those of 3.30."""
        back = {new: old.rstrip("()") for old, new in self.renamed.items()}
        back |= {new: old for old, new in VERTEX_COLORS.items() if self.stage == "vertex"}
        name = re.sub(r"^_hadow", "shadow", name)
        return re.sub(r"\w+", lambda word: back.get(word[0]) or re.sub(r"^rt_(?=[A-Z])", "gl_", word[0]), name)


# In a vertex shader gl_Color is an attribute, and gl_FrontColor is what the fragment shader then calls gl_Color.
VERTEX_COLORS = {
    "gl_Color": "rt_Colr_",
    "gl_SecondaryColor": "rt_SecondaryColr_",
    "gl_FrontColor": "rt_Color",
    "gl_FrontSecondaryColor": "rt_SecondaryColor",
}


def dialect_of(stage: Stage, file: SourceFile, texts: Iterable[str]) -> Dialect:
    """Read a shader's #version, and find the words in these texts that have since been taken by the language."""
    dialect = Dialect(stage, _version_of(file))
    dialect.is_compatibility = bool(re.search(r"#\s*version.*compatibility", plain_code(file)))
    number, code = VERSIONS[dialect.version or "110"], "\n".join(texts)
    dialect.core_version = max(OLDEST_CORE, number, *_versions_of_extensions(code))
    declared = {word + bracket for word, bracket in re.findall(_TYPE + r"(\w+)\s*(\(?)", code)}
    later, keywords = (
        [word for since, words in table.items() if number < since for word in words.split()]
        for table in (LATER_FUNCTIONS, LATER_KEYWORDS)
    )
    for word in later + keywords:
        if word + "(" in declared or (word in declared and word not in later):
            dialect.renamed[word + "()"] = _like(word)  # wherever it stands
        elif word in declared:
            dialect.renamed[word] = _like(word)  # except where the built-in function is called
    if "texture" in declared and TEXTURE_FUNCTION.search(code):  # it would hide the function that texture2D becomes
        dialect.renamed["texture"] = _like("texture")
    for word in _future_keywords_as_names(code):
        dialect.renamed[word + "()"] = _like(word)
    return dialect


def _versions_of_extensions(code: str) -> list[int]:
    """A shader that tests for an extension can do without it. It is compiled without, which any driver can do."""
    asked = set(re.findall(r"#\s*extension\s+(\w+)\s*:\s*(?:require|enable|warn)", code))
    tested = set(re.findall(r"\w+", " ".join(re.findall(r"#\s*(?:el)?if.*", code))))
    return [since for name, since in LATER_EXTENSIONS.items() if name in asked - tested]


def _future_keywords_as_names(code: str) -> set[str]:
    """As a keyword, each of them has another word right after it. As a name it has not, unless it is a struct's."""
    outside_layouts = re.sub(r"\blayout\s*\([^)]*\)", "", code)
    statements = re.sub(r"^[ \t]*#.*", "", outside_layouts, flags=re.MULTILINE)
    keywords = {found[1] for found in re.finditer(FUTURE_KEYWORDS.pattern + r"(?=\s+[A-Za-z_])", statements)}
    structs = set(re.findall(r"\bstruct\s+(\w+)", statements))
    return set(FUTURE_KEYWORDS.findall(outside_layouts)) - (keywords - structs)


def _like(word: str) -> str:
    """Make a name of the same length that the language has no use for."""
    return "_" + word[1:]


def _version_of(file: SourceFile) -> str | None:
    code = plain_code(file)
    if not (found := re.search(r"^[ \t]*#[ \t]*version\b(.*)", code, re.MULTILINE)):
        return None
    version = " ".join(word for word in found[1].split() if word not in ("core", "compatibility"))
    if version not in VERSIONS:
        place = Place(file, code.count("\n", 0, found.start()) + 1, 1)
        raise ShaderError(f"GLSL version '{version}' is not supported: the versions are {', '.join(VERSIONS)}", place)
    return version
