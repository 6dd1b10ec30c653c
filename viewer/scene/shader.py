"""The settings of a user's own shaders."""

from collections.abc import Callable, Iterator

from .patterns import PATTERNS
from .values import Changes, Flag, FreeTable, Number, Section, Text, setting

SAMPLER_SETTINGS = ("filter", "wrap")  # beside `texture`, in a table that sets a sampler


class Shader(Section):
    vertex: Text | None = setting(None, "A GLSL file, or a built-in example's name. Unset, one is supplied.")
    fragment: Text | None = setting(None, "Likewise. With neither file, an object has the scene's.")
    enabled: Flag = setting(True, "Whether they take the place of the built-in shaders.")
    time: Number | None = setting(None, "In seconds. Unset, an object has the scene's, and that is 0.")
    mouse: tuple[Number, Number, Number, Number] | None = setting(
        None, "Shadertoy's iMouse: where the pointer is and where it was pressed, in pixels with y up."
    )
    uniforms: Changes = setting(FreeTable(), "Values by name: numbers, lists, a matrix as rows, or an image's name.")

    @property
    def files(self) -> tuple[str | None, str | None] | None:
        return (self.vertex, self.fragment) if self.enabled and (self.vertex or self.fragment) else None

    @property
    def images(self) -> tuple[str, ...]:
        """The names of the images that its samplers are given."""
        return tuple(_texts_in(self.uniforms))

    def over(self, outer: "Shader") -> "Shader":
        """What an object's own table comes to inside the scene's."""
        files = {} if self.vertex or self.fragment else {"vertex": outer.vertex, "fragment": outer.fragment}
        return self.model_copy(
            update={
                **files,
                "enabled": self.enabled and (outer.enabled or not files),
                "time": outer.time if self.time is None else self.time,
                "mouse": self.mouse or outer.mouse,
                "uniforms": FreeTable((outer.uniforms if files else {}) | self.uniforms),
            }
        )


def _texts_in(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from () if str(key).rpartition(".")[2] in SAMPLER_SETTINGS else _texts_in(inner)


def with_image_names(value: object, change: Callable[[str], str]) -> object:
    """The same uniforms, with each name of a file changed."""
    if isinstance(value, dict):
        return {
            key: each if key.rpartition(".")[2] in SAMPLER_SETTINGS else with_image_names(each, change)
            for key, each in value.items()
        }
    if isinstance(value, list):
        return [with_image_names(each, change) for each in value]
    return change(value) if isinstance(value, str) and value and value not in PATTERNS else value
