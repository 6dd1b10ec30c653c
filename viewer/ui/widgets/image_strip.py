"""The strip of thumbnails, one for each image of the frame. A click shows that image in the panes."""

from imgui_bundle import imgui

from ...rendering.picture import Thumbnail
from ...scene import Scene
from ...scene.pass_graph import finished_image, shown_image
from ..state.document import Change
from ..state.session import Session
from . import theme
from .blitter import Blitter, Box
from .theme import em

HEIGHT, CONTROLS_WIDTH = 6.6, 15  # in units of the text's height
THUMBNAIL_WIDTH, THUMBNAIL_HEIGHT = 6.4, 4
CHANNELS = {"rgb": "Colour", "r": "Red", "g": "Green", "b": "Blue", "a": "Alpha"}
FACES = {str(index): name for index, name in enumerate(("+x", "-x", "+y", "-y", "+z", "-z"))}


class ImageStrip:
    def __init__(self, session: Session, blitter: Blitter) -> None:
        self._session, self._blitter = session, blitter
        self.places: dict[str, tuple[float, ...]] = {}  # of the thumbnails, as their two corners

    @property
    def height(self) -> float:
        scene = self._session.scene
        return em(HEIGHT) // 1 if scene and scene.has_passes else 0

    def draw(self, box: Box) -> None:
        scene = self._session.scene
        pictures = (picture for _, picture in self._session.results.pictures.values())
        thumbnails = next((each.thumbnails for each in pictures if each.thumbnails), ())
        if not (scene and scene.has_passes):
            return
        shown, self.places = shown_image(scene), {}
        visible = box._replace(width=max(box.width - em(CONTROLS_WIDTH), em(THUMBNAIL_WIDTH)))
        flags = imgui.WindowFlags_.horizontal_scrollbar | imgui.WindowFlags_.no_background
        imgui.begin_child("thumbnails", (visible.width, 0), window_flags=flags)
        if imgui.is_window_hovered():
            imgui.set_scroll_x(imgui.get_scroll_x() - imgui.get_io().mouse_wheel * em(THUMBNAIL_WIDTH))
        for index, thumbnail in enumerate(thumbnails):
            if self._thumbnail(index, thumbnail, visible, is_shown=thumbnail.name == shown):
                self._show(scene, thumbnail)
        imgui.end_child()
        imgui.same_line()
        imgui.begin_child("controls", window_flags=imgui.WindowFlags_.no_scrollbar)
        if current := next((each for each in thumbnails if each.name == shown), None):
            self._controls(scene, current)
        imgui.end_child()

    def _thumbnail(self, index: int, thumbnail: Thumbnail, visible: Box, *, is_shown: bool) -> bool:
        """Draw one thumbnail over its name, and say whether it was clicked."""
        imgui.set_cursor_pos((em(0.4 + index * (THUMBNAIL_WIDTH + 0.5)) // 1, em(0.3) // 1))
        at, pen = imgui.get_cursor_screen_pos(), imgui.get_window_draw_list()
        cell = Box(at.x, at.y, em(THUMBNAIL_WIDTH) // 1, em(THUMBNAIL_HEIGHT) // 1)
        is_clicked = imgui.invisible_button(str(index), (cell.width, cell.height + em(1.3)))
        theme.tooltip(f"{thumbnail.name}: {_description(thumbnail)}")
        self.places[thumbnail.name] = (*cell.low, *cell.high)
        zoom = min(cell.width / thumbnail.size[0], cell.height / thumbnail.size[1])
        width, height = (max(side * zoom // 1, 1) for side in thumbnail.size)
        whole = Box(cell.left + (cell.width - width) // 2, cell.top + (cell.height - height) // 2, width, height)
        if whole.overlaps(visible):
            self._blitter.draw(f"thumbnail {index}", thumbnail.picture, whole, whole.intersection(visible))
        color = theme.ACCENT if is_shown else theme.DIM
        pen.add_rect(cell.low, cell.high, theme.packed(color, 1 if is_shown else 0.4), thickness=2 if is_shown else 1)
        pen.add_text(
            (cell.left, cell.high[1] + em(0.1)), theme.packed(color), theme.shortened(thumbnail.name, cell.width)
        )
        return is_clicked

    def _show(self, scene: Scene, thumbnail: Thumbnail) -> None:
        """Values that would be hard to see between black and white get a range of their own."""
        is_finished = thumbnail.name == finished_image(scene)
        low, high = thumbnail.span or (0, 1)
        needs_range = not is_finished and (low < 0 or high > 1 or high - low < 0.5)
        inspect = {"image": thumbnail.name, **({"range": thumbnail.span} if needs_range else {})}
        whole_frame = {"capture.command": None} if scene.captured else {}
        self._session.change({"inspect": None if is_finished else inspect, **whole_frame}, Change.LOOK)

    def _controls(self, scene: Scene, thumbnail: Thumbnail) -> None:
        inspect = scene.inspect
        changes: dict[str, object] = {}
        imgui.dummy((0, em(0.1)))
        theme.one_line(_description(thumbnail), theme.DIM)
        if channel := theme.choose("channel", inspect.channel, CHANNELS, em(6)):
            changes["inspect.channel"] = channel
        if thumbnail.faces > 1:
            imgui.same_line()
            faces = (
                FACES if thumbnail.faces == len(FACES) else {str(n): str(n) for n in range(min(thumbnail.faces, 48))}
            )
            if face := theme.choose("face", str(min(inspect.layer, len(faces) - 1)), faces, em(4)):
                changes["inspect.layer"] = int(face)
        if not inspect.looks_into_shader:  # which has a use of its own for the range
            low, high = inspect.shown_range
            imgui.set_next_item_width(em(CONTROLS_WIDTH - 4.5))
            moved, (low, high) = imgui.drag_float2("##range", [low, high], abs(high - low) / 200, format="%.5g")
            theme.tooltip("The values that are shown as black and as white. NaN is magenta, and infinity is orange.")
            if moved and low != high:
                changes["inspect.range"] = [low, high]
            imgui.same_line()
            if imgui.button("0 to 1" if inspect.range else "Fit"):
                changes["inspect.range"] = None if inspect.range else thumbnail.span
        self._session.change(changes, Change.LOOK)


def _description(thumbnail: Thumbnail) -> str:
    return f"{thumbnail.size[0]}x{thumbnail.size[1]}, {thumbnail.format}"
