"""The settings of a scene that is a frame of someone's program."""

from typing import Annotated, Literal

from pydantic import Field

from .values import AS_FREE_TABLE, Changes, Flag, FreeTable, Section, Text, Whole, setting

# On a capture, these keys of an ordinary scene stand for those of [capture].
ALIASES = {"render.cull": "capture.cull", "render.blend": "capture.blend", "render.polygon": "capture.polygon"}
# No other table of a scene bears on a capture.
TABLES_THAT_APPLY = ("capture", "inspect", "rules", "stages", "size", "window", "observer", "description", "drafts")


class CaptureSettings(Section):
    file: Text | None = setting(None, "A .rtcap or a .trace file. With one, the scene is a frame that it holds.")
    frame: Annotated[Whole, Field(ge=1)] | None = setting(
        None, "Of a trace. Unset, the third, or the last if there are fewer."
    )
    command: Annotated[Whole, Field(ge=1)] | None = setting(None, "Stop both paths after this command, counted from 1.")
    cull: Literal["none", "back", "front", "both"] | None = setting(
        None, "For every draw. Unset, as the program had it."
    )
    blend: Flag | None = setting(
        None, "Likewise. Where the program has set no function, it is the usual one for alpha."
    )
    depth_test: Flag | None = setting(None, "Likewise.")
    polygon: Literal["fill", "line", "point"] | None = setting(None, "Likewise.")
    uniforms: Changes = setting(
        FreeTable(), "Values by name, for every draw. A key such as `12.color` is for command 12."
    )
    shaders: Annotated[dict[Text, Text], AS_FREE_TABLE] = setting(
        FreeTable(), "Files that stand in for the program's shaders, by names such as `program3.frag`."
    )
    as_window: Flag = setting(
        True, "Draw the window as its driver did. Beside OpenGL, which has no window, this is off."
    )

    @property
    def changes_draws(self) -> bool:
        return bool(self.uniforms) or any(
            each is not None for each in (self.cull, self.blend, self.depth_test, self.polygon)
        )
