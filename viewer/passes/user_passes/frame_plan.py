"""The commands of one frame, pass by pass."""

import dataclasses
import functools
from collections.abc import Iterator, Sequence

from cpu_pipeline import Frame
from cpu_pipeline.classic.frame import DrawList
from cpu_pipeline.classic.texture import FILTERINGS
from cpu_pipeline.classic.to_commands import required_pass, to_commands
from cpu_pipeline.commands import (
    Blit,
    Clears,
    Command,
    CommandList,
    Framebuffer,
    GenerateMips,
    Image,
    ImageKind,
    RenderPass,
    Sampler,
    Slice,
)
from cpu_pipeline.commands.formats import RGBA8
from cpu_pipeline.commands.state import Blend, Compare

from ...scene import Scene
from ...scene.pass_graph import ImageRead, Node, Size, shown_image
from ...scene.user_pass import KEYBOARD, SCENE, depth_name
from ..linear_light import working_color
from ..plan import plan
from ..planned_pass import NOTHING, PlannedPass
from ..user_shaders.draws import probed_shaders
from ..user_shaders.dressing import Dressing
from ..user_shaders.textures import FILTERS, WRAPS
from ..user_shaders.uniforms import with_uniforms
from .draws import frame_of_pass
from .images import FrameImages, keyboard_image

PROBED = "the shader's values"  # the image of a pass that is drawn once more, to look into its shader


class FramePlan:
    """`images` has what this frame leaves under each name, and `ordinary` is the ordinary picture's Frame."""

    def __init__(self, scene: Scene, size: Size, frame: int, images: FrameImages, algorithms: bool = False) -> None:
        self.scene, self.frame, self._images = scene, frame, images
        self._picture = (size[0] * scene.supersampling, size[1] * scene.supersampling)
        self.images: dict[str, Image] = {}
        self.passes: list[PlannedPass] = []
        self.ordinary: Frame | None = None
        self.probed: PlannedPass | None = None

        graph = scene.graph
        probed = _probed_node(scene)
        for node in graph.order:
            if node is graph.ordinary:
                self.ordinary = plan(scene, size, algorithms)
                self._add_ordinary(self.ordinary)
            else:
                self._add_pass(node, is_probed=node is probed)

    @functools.cached_property
    def start(self) -> tuple[Command, ...]:
        """The commands that give frame 0 zeros as its last frame."""
        images = [self._images.at(name, -1) for name in self.scene.graph.kept] if self.frame == 0 else []
        return tuple(command for image in images for command in _clearing(image))

    def commands_of(self, passes: Sequence[PlannedPass]) -> tuple[Command, ...]:
        return tuple(command for each in passes for command in (*each.commands, *each.finishing))

    @property
    def command_list(self) -> CommandList:
        passes = [*self.passes, *filter(None, [self.probed])]
        return CommandList((*self.start, *self.commands_of(passes)), starts_afresh=True)

    def is_of_last_frame(self, image: Image) -> bool:
        return image.name in self.scene.graph.kept and image is self._images.at(image.name, self.frame - 1)

    def name_of(self, image: Image) -> str | None:
        """Name an image that a pass has drawn, in this frame or in the last."""
        if self.is_of_last_frame(image):
            return image.name
        return next((name for name, each in self.images.items() if each is image), None)

    def _add_ordinary(self, frame: Frame) -> None:
        commands, graph = to_commands(frame), self.scene.graph
        assert commands.shown
        assert commands.shown.depth_stencil
        assert commands.picture
        drawn, passes = {SCENE: commands.picture}, tuple(map(self._with_images, commands.passes))
        finishing: list[Command] = []
        is_read = {each.image for each in graph.reads} | {shown_image(self.scene)}
        if depth_name(SCENE) in is_read:
            drawn[depth_name(SCENE)] = commands.shown.depth_stencil
        for name, part in drawn.items():
            copy = self._images.at(name, self.frame)
            needs_copy = name in graph.kept or copy.levels > 1 or part.image.samples > 1
            self.images[name] = copy if needs_copy else part.image
            finishing += [Blit(part, Slice(copy)), *_mips_of([copy])] if needs_copy else []
        results = tuple(self.images[name] for name in drawn)
        self.passes.append(PlannedPass(SCENE, passes, commands.shown, drawn, tuple(finishing), results))

    def _add_pass(self, node: Node, is_probed: bool) -> None:
        scene, names = self.scene, node.settings.image_names
        images = {name: self._images.at(name, self.frame) for name in names}
        faces = images[names[0]].layers
        for face in range(faces):
            drawn = {name: Slice(image, layer=face) for name, image in images.items()}
            frame = frame_of_pass(scene, node, drawn[names[0]].size, face)
            framebuffer = _framebuffer(tuple(drawn.values()))
            copies = [
                Blit(Slice(self._images.at(name, self.frame - 1), layer=face), drawn[name])
                for name in (() if node.settings.clear else node.settings.outputs or [node.name])
            ]
            render_passes = self._commands_of(frame, framebuffer, self._clears(node, framebuffer))
            if scene.graph.is_steady(node):
                render_passes = list(map(_skipped_if_unchanged, render_passes))
            commands: tuple[Command, ...] = (*copies, *render_passes)
            results = tuple(images.values()) if face == faces - 1 else ()
            skips_clear = node.settings.clear and _covers_its_images(node)
            planned = PlannedPass(node.name, commands, framebuffer, drawn, _mips_of(results), results, skips_clear)
            self.passes.append(planned)
            if is_probed and face == min(scene.inspect.layer, faces - 1):
                self.probed = self._probe(frame, framebuffer)
        self.images |= images

    def _clears(self, node: Node, framebuffer: Framebuffer) -> Clears:
        settings, scene = node.settings, self.scene
        if settings.draws == "quad":
            color = None if _covers_its_images(node) else settings.background or NOTHING
        else:
            of_scene = (*working_color(scene, scene.background), 1.0)
            color = settings.background or (of_scene if len(framebuffer.colors) == 1 else NOTHING)
        if not settings.clear:
            return Clears(depth=None if settings.is_depth or not framebuffer.depth_stencil else 1.0)
        is_reversed = not (node.shaders or settings.is_depth) and scene.depth.compare in ("greater", "gequal")
        return Clears((color,) * len(framebuffer.colors), float(not is_reversed) if framebuffer.depth_stencil else None)

    def _commands_of(self, frame: Frame, framebuffer: Framebuffer, clears: Clears) -> list[RenderPass]:
        *maps, drawn = to_commands(with_uniforms(frame, self.scene, self._picture)).passes
        drawn = dataclasses.replace(drawn, framebuffer=framebuffer, clears=clears)
        return [self._with_images(each) for each in (*maps, drawn)]

    def _probe(self, frame: Frame, like: Framebuffer) -> PlannedPass:
        """Draw a pass once more, into an image of its own, with shaders that show what goes on inside them."""
        *maps, drawn = frame.passes
        draws = [
            dataclasses.replace(
                draw,
                surface=dataclasses.replace(draw.surface, shaders=probed),
                state=dataclasses.replace(draw.state, blend=Blend()),
            )
            for draw in drawn.draws
            if (probed := probed_shaders(draw, self.scene.inspect))
        ]
        frame = dataclasses.replace(frame, passes=(*maps, dataclasses.replace(drawn, draws=DrawList(draws), runs=None)))
        color = Slice(Image(ImageKind.TWO_D, RGBA8, like.size, name=PROBED))
        depth = like.depth_stencil and Slice(Image(ImageKind.TWO_D, like.depth_stencil.image.format, like.size))
        framebuffer = Framebuffer((color,), depth)
        commands = self._commands_of(frame, framebuffer, Clears((NOTHING,), 1.0 if depth else None))
        return PlannedPass(drawn.name, tuple(commands), framebuffer, {PROBED: color})

    def _with_images(self, render_pass: RenderPass) -> RenderPass:
        """Give a pass's shaders the images that they read: this frame's if they are drawn, or else the last frame's."""
        dressings = required_pass(render_pass).draw_list.with_user_shaders
        of_dressing = {each: self._samplers_of(each) for each in set(dressings.values()) if isinstance(each, Dressing)}
        shared = {name: sampler for samplers in of_dressing.values() for name, sampler in samplers.items()}
        if not shared:
            return render_pass
        if all(samplers.items() <= shared.items() for samplers in of_dressing.values()):
            return dataclasses.replace(render_pass, samplers={**render_pass.samplers, **shared}, content_key=None)
        draws = list(render_pass.draws)  # two objects have the same name for different images
        for index, dressing in dressings.items():
            assert isinstance(dressing, Dressing)
            draws[index] = dataclasses.replace(draws[index], samplers={**dressing.samplers, **of_dressing[dressing]})
        return dataclasses.replace(render_pass, draws=tuple(draws), content_key=None)

    def _samplers_of(self, dressing: Dressing) -> dict[str, Sampler]:
        kinds = dressing.program.sampler_types
        return {name: self._sampler(read, kinds[name].is_shadow) for name, read in dressing.reads.items()}

    def _sampler(self, read: ImageRead, is_shadow: bool) -> Sampler:
        if read.image == KEYBOARD:
            image = keyboard_image(self.scene.shader)
        elif read.image in self.images or read.image in self.scene.graph.kept:
            image = self.images.get(read.image) or self._images.at(read.image, self.frame - 1)
        else:  # an object's shader reads it, but this pass wants only that object's depth
            return Sampler()
        (within, between), wrap = FILTERINGS[FILTERS[read.filter]], WRAPS[read.wrap]
        return Sampler(
            image, within, within, between, (wrap, wrap, wrap), compare=Compare.LEQUAL if is_shadow else None
        )


def _skipped_if_unchanged(render_pass: RenderPass) -> RenderPass:
    """Name all that decides what a quad's pass draws, so that an executor which has drawn it need not again."""
    planned = required_pass(render_pass)
    (dressing,) = planned.draw_list.with_user_shaders.values()
    key = dressing.program, tuple(dressing.samplers.items()), planned.uniform_words[0].tobytes()
    return dataclasses.replace(render_pass, content_key=key)


def _covers_its_images(node: Node) -> bool:
    """Say whether a pass writes every texel, so that there is no need to clear them first."""
    settings = node.settings
    return bool(settings.draws == "quad" and node.shaders and not (settings.blend or node.shaders.may_leave_gaps))


def _probed_node(scene: Scene) -> Node | None:
    """Find the pass whose shader the scene looks into: the one that is shown, or else the last that has the file."""
    if not scene.inspect.looks_into_shader:
        return None
    graph, wanted = scene.graph, scene.inspect.file or "*"
    for node in (graph.maker_of(shown_image(scene)), *reversed(graph.order)):
        programs = [node.shaders] if node.shaders else [shaders for _, shaders in scene.shaders_of_objects()]
        if any(path.match(wanted) for shaders in programs for path in shaders.files.values()):
            return node
    return None


def _framebuffer(parts: tuple[Slice, ...]) -> Framebuffer:
    colors = tuple(each for each in parts if not each.image.format.is_depth)
    return Framebuffer(colors, next((each for each in parts if each.image.format.is_depth), None))


def _mips_of(images: list[Image] | tuple[Image, ...]) -> tuple[Command, ...]:
    return tuple(GenerateMips(image) for image in images if image.levels > 1)


def _clearing(image: Image) -> Iterator[Command]:
    clears = Clears(depth=0.0) if image.format.is_depth else Clears((NOTHING,))
    for level in range(image.levels):
        for layer in range(image.layers):
            yield RenderPass(_framebuffer((Slice(image, level, layer),)), clears=clears, name="start")
