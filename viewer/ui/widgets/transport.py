"""The buttons and the slider that play a replay, or a shader's time."""

from imgui_bundle import imgui

from ..state.playback import Playback
from ..state.session import Session
from . import theme
from .figure_tools import CURRENT
from .theme import em


def draw_transport(session: Session, playback: Playback) -> None:
    timeline, replay = playback.timeline, session.results.replay
    if not (timeline and session.scene and (timeline.is_endless or (replay and session.scene.figures))):
        return
    if imgui.button("Pause###play" if playback.is_playing else "Play###play", (em(3.4), 0)):
        playback.toggle()
    theme.tooltip("Space")
    imgui.push_item_flag(imgui.ItemFlags_.button_repeat, True)
    for name, direction, count in (("Comma", imgui.Dir.left, -1), ("Full stop", imgui.Dir.right, 1)):
        imgui.same_line()
        if imgui.arrow_button(name, direction):
            playback.step(count)
        theme.tooltip(name)
    imgui.pop_item_flag()
    imgui.same_line()
    if imgui.button("Restart"):
        playback.restart()
    theme.tooltip("Home")
    imgui.same_line()
    imgui.set_next_item_width(-1)
    if timeline.counts_frames:
        moved, frame = imgui.slider_int("##frame", int(timeline.position), 0, int(timeline.end) - 1, "frame %d")
        if moved:
            playback.seek(frame)
        if session.scene.reads_keyboard:
            theme.one_line("While it plays, the keys go to the shader if the pointer is over a picture.", theme.DIM)
        return
    if timeline.is_endless or not replay:
        # It stops short of its end, where it would grow under the mouse.
        moved, seconds = imgui.slider_float("##time", timeline.position, 0, timeline.end - timeline.step, "%.2f s")
        if moved:
            playback.seek(seconds)
        return
    caption = f"step %d of {replay.steps}"
    moved, step = imgui.slider_int(
        "##step", int(timeline.position), 0, replay.steps, caption, imgui.SliderFlags_.always_clamp
    )
    if moved:
        playback.seek(step)
    if session.scene.canvas.step is not None:
        imgui.begin_child("state", (0, em(2.2)))
        theme.text(f"{replay.figure}: {replay.state}", (*CURRENT, 1), mono=True)
        imgui.end_child()
