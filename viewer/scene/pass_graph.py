"""The order of a scene's passes, the images that they draw, and which of those each one reads."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from ..errors import RastertwinError
from ..user_shaders.conventions import PICTURE_DEPTH_NAMES, PICTURE_NAMES, quantity_of
from ..wording import suggestion
from .environment import FILTERS
from .shader import Shader
from .uniforms import by_uniform, sampler_table
from .user_pass import KEYBOARD, SCENE, UserPass, depth_name
from .values import FreeTable

if TYPE_CHECKING:
    from cpu_pipeline.glsl.program import Program

    from ..user_shaders.programs import LinkedShaders
    from .scene import Scene

Size = tuple[int, int]

SQUARE_SIDE = 1024  # of a cube's faces and of a light's view, unless the pass gives a size
KEYBOARD_SIZE = (256, 3)
ORDINARY = UserPass.model_construct(name=SCENE, draws="objects")  # it stands for the ordinary picture
ALIASES = dict.fromkeys(PICTURE_NAMES, SCENE) | dict.fromkeys(PICTURE_DEPTH_NAMES, depth_name(SCENE))


class ImageRead(NamedTuple):
    """How one sampler reads an image of the frame."""

    image: str
    filter: str
    wrap: str


@dataclass(frozen=True, eq=False)
class Node:
    """A pass, or the ordinary picture."""

    settings: UserPass
    shader: Shader | None = None  # None if the objects wear their own
    shaders: "LinkedShaders | None" = None
    reads: frozenset[ImageRead] = frozenset()

    @property
    def name(self) -> str:
        return self.settings.name

    @property
    def images_read(self) -> set[str]:
        return {each.image for each in self.reads}


class PassGraph:
    """`order` has the passes as they run, and `finished` is the image that is shown unless another is inspected."""

    def __init__(self, scene: "Scene", wants_ordinary: bool) -> None:
        arrangement, self._scene = scene.arrangement, scene
        passes = [*arrangement.implied_passes, *arrangement.passes, *arrangement.post_passes]
        self.makers = _makers_of([ORDINARY, *passes])  # by their images' names
        self._aliases = ALIASES | {each.name: each.outputs[0] for each in passes if each.outputs}

        self._read_by_objects = frozenset(
            read for shader, shaders in scene.shaders_of_objects() for read in self._reads(shader, shaders)
        )
        implied, listed = (list(map(self._node, each)) for each in (arrangement.implied_passes, arrangement.passes))
        self.layers = [each for each in implied + listed if each.settings.layer]
        reads = self._read_by_objects.union(*(each.reads for each in self.layers))
        self.ordinary = Node(ORDINARY, reads=reads)

        self.order = self._ordered(implied, listed)
        last = self.order[-1] if any(not each.settings.layer for each in listed) else self.ordinary
        self.finished = last.settings.image_names[0]
        posts = list(self._post_nodes(arrangement.post_passes))
        if self.ordinary not in self.order and (wants_ordinary or any(map(_reads_ordinary, posts))):
            self.order.append(self.ordinary)
        self.order += posts

        self.images = [name for each in self.order for name in each.settings.image_names]
        self.reads = {read for each in self.order for read in each.reads}
        self.kept = self._kept()  # the images whose last frame is read

    def image_named(self, name: str) -> str | None:
        """Give the image that a name stands for, which may be another tool's or its pass's."""
        return name if name in self.makers else self._aliases.get(name)

    def maker_of(self, image: str) -> Node:
        return next(each for each in self.order if image in each.settings.image_names)

    def is_steady(self, node: Node) -> bool:
        """Say whether a pass filters the environment, so that its image stays the same from frame to frame."""
        return node.name in FILTERS and node.settings in self._scene.arrangement.implied_passes and not node.reads

    def is_depth(self, image: str) -> bool:
        maker = self.makers[image]
        return maker.is_depth or image == depth_name(maker.name)

    def size_of(self, image: str, picture: Size) -> Size:
        if image == KEYBOARD:
            return KEYBOARD_SIZE
        maker = self.makers[image]
        if maker.scale:
            return max(round(picture[0] * maker.scale), 1), max(round(picture[1] * maker.scale), 1)
        return maker.size or ((SQUARE_SIDE, SQUARE_SIDE) if maker.cube or maker.light is not None else picture)

    def read_by(self, sampler: str, given: object) -> ImageRead | None:
        """Say which image of the frame a sampler reads, given the value that the scene has for it. None if none."""
        table = sampler_table(given)
        name = table.get("texture") or (None if "stand_in" in table else sampler)
        if name == KEYBOARD and name not in self.makers:
            return ImageRead(KEYBOARD, "nearest", "clamp")
        if not isinstance(name, str) or not (image := self.image_named(name)):
            return None
        maker, is_depth = self.makers[image], self.is_depth(image)
        filtering = table.get("filter") or ("nearest" if is_depth and not maker.is_depth else maker.filter)
        read = ImageRead(
            image, str(filtering or ("nearest" if is_depth else "bilinear")), str(table.get("wrap", maker.wrap))
        )
        filters = ("nearest", "bilinear") if is_depth else ("nearest", "bilinear", "trilinear")
        if read.filter not in filters or read.wrap not in ("repeat", "clamp", "mirror"):
            raise RastertwinError(
                f"uniforms.{sampler}: the filters for '{image}' are {', '.join(filters)}, "
                "and the wraps are repeat, clamp and mirror"
            )
        return read

    def _reads(self, shader: Shader, shaders: "LinkedShaders", in_pass: str = "") -> Iterator[ImageRead]:
        program = shaders.program
        given = by_uniform(shader.uniforms, program.layout.uniforms)
        for name, kind in program.sampler_types.items():
            read = self.read_by(name, given.get(name))
            if read is None and in_pass and not (name in given or _has_stand_in(name)):
                known = [*self.makers, *self._aliases]
                hint = suggestion(name, known) or f": the images are {', '.join(self.makers)}"
                raise RastertwinError(f"the pass '{in_pass}' reads the unknown image '{name}'{hint}")
            if read is None:
                continue
            is_cube = read.image != KEYBOARD and self.makers[read.image].cube
            fitting = ["samplerCube" if is_cube else "sampler2D"]
            if read.image != KEYBOARD and self.is_depth(read.image):
                fitting.append(f"{fitting[0]}Shadow")
            if kind.name not in fitting:
                raise RastertwinError(f"'{name}' is a {kind.name}, but the image '{read.image}' needs a {fitting[0]}")
            yield read

    def _node(self, settings: UserPass, more_uniforms: Mapping[str, object] = {}) -> Node:
        scene = self._scene
        if settings.light is not None and settings.light >= len(scene.lights):
            raise RastertwinError(f"the pass '{settings.name}' looks from {settings.camera}, which the scene lacks")
        if not (recipe := settings.recipe(scene.shader)):
            return Node(
                settings, reads=frozenset() if settings.is_depth and not self._moves() else self._read_by_objects
            )
        shaders, shader = scene.arrangement.shaders[recipe], settings.shader(scene.shader)
        if len(settings.outputs) > (count := shaders.program.output_mask.bit_length()):
            raise RastertwinError(
                f"the pass '{settings.name}' names {len(settings.outputs)} outputs, but its shader has {count}"
            )
        for output in shaders.program.outputs:
            if output.location < len(settings.outputs) and output.type.scalar != "float":
                raise RastertwinError(f"{output.port.place}: a pass's output has to be of floats, unlike this one")
        shader = shader.model_copy(update={"uniforms": FreeTable({**shader.uniforms, **more_uniforms})})
        return Node(settings, shader, shaders, frozenset(self._reads(shader, shaders, settings.name)))

    def _moves(self) -> bool:
        """Say whether an object's own shaders have a say in its depth."""
        programs = [shaders.program for _, shaders in self._scene.shaders_of_objects()]
        return any(each.discards or each.writes_depth or _samples_early(each) for each in programs)

    def _ordered(self, implied: list[Node], listed: list[Node]) -> list[Node]:
        """Put the ordinary picture before the first pass that reads it. If none does, it may be the last."""
        order = [each for each in implied + listed if not each.settings.layer]
        own = [each for each in listed if not each.settings.layer]
        if reader := next(filter(_reads_ordinary, order), None):
            order.insert(order.index(reader), self.ordinary)
        elif not own or self._scene.fills_picture or self._is_fed_by(own):
            order.append(self.ordinary)
        return order

    def _is_fed_by(self, passes: list[Node]) -> bool:
        """Say whether these passes only prepare images for the ordinary picture."""
        last, images = passes[-1], {name for each in passes for name in each.settings.image_names}
        repeats_it = last.shader is None and not last.settings.is_depth and last.name not in self.ordinary.images_read
        return not (repeats_it or images.isdisjoint(self.ordinary.images_read))

    def _post_nodes(self, passes: Iterable[UserPass]) -> Iterator[Node]:
        """To each of these, the names of the ordinary picture mean the picture so far."""
        for settings in passes:
            yield self._node(settings, dict.fromkeys((SCENE, *PICTURE_NAMES, "iChannel0"), self.finished))
            self.finished = settings.name

    def _kept(self) -> set[str]:
        kept: set[str] = set()
        drawn = {KEYBOARD}
        for node in self.order:
            kept |= node.images_read - drawn
            kept |= set() if node.settings.clear else set(node.settings.outputs or [node.name])
            drawn |= set(node.settings.image_names)
        return kept


def _samples_early(program: "Program") -> bool:
    used = {port.name for shader in program.shaders[:-1] for port in shader.ports if port.variable in shader.used}
    return not used.isdisjoint(program.sampler_types)


def _has_stand_in(sampler: str) -> bool:
    return bool(quantity_of(sampler)[0]) or sampler.startswith(("iChannel", "u_tex"))


def _reads_ordinary(node: Node) -> bool:
    return not node.images_read.isdisjoint(ORDINARY.image_names)


def _makers_of(passes: list[UserPass]) -> dict[str, UserPass]:
    makers: dict[str, UserPass] = {}
    names = [each.name for each in passes]
    for each in passes:
        for name in each.image_names:
            if name in makers or name == KEYBOARD or names.count(each.name) > 1:
                raise RastertwinError(
                    f"the pass '{each.name}': the name '{name}' is taken, and each image needs its own"
                )
            makers[name] = each
    return makers


def graph_of(scene: "Scene") -> PassGraph:
    inspect = scene.inspect
    wants_ordinary = inspect.image in (*ORDINARY.image_names, *ALIASES) or inspect.buffer != "color"
    key = scene.shader.uniforms, len(scene.lights), wants_ordinary
    return scene.arrangement.remember(("pass graph", wants_ordinary), key, lambda: PassGraph(scene, wants_ordinary))


def shown_image(scene: "Scene") -> str:
    """Name the image that both paths show and compare."""
    if scene.captured:
        return scene.captured.shown_image
    graph, name = graph_of(scene), scene.inspect.image
    if not name:
        return graph.finished
    if (image := graph.image_named(name)) is None:
        hint = suggestion(name, graph.makers) or f": the images are {', '.join(graph.makers)}"
        raise RastertwinError(f"inspect.image: there is no image '{name}'{hint}")
    return image


def finished_image(scene: "Scene") -> str:
    """Name the image that is shown unless another is inspected."""
    return scene.captured.frame.finished if scene.captured else graph_of(scene).finished


def has_image(scene: "Scene", name: str) -> bool:
    return name in (scene.captured.frame.makers if scene.captured else graph_of(scene).makers)
