"""A frame: commands in order, and the framebuffer that is shown when they are done."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from .buffers import Buffer
from .images import Image, Slice
from .limits import require
from .passes import Framebuffer, RenderPass
from .transfers import Blit, BufferUpload, GenerateMips, Upload

Command = RenderPass | Upload | BufferUpload | Blit | GenerateMips


@dataclass(frozen=True, eq=False)
class CommandList:
    """A new list goes on from what the last one has left in the images and the buffers.

    A list that is run again at once, or a changed copy of it, begins where it began before. That is how the search for
    a cause can draw a frame many times, even if the frame feeds on its own last picture.
    """

    commands: tuple[Command, ...]
    shown: Framebuffer | None = None
    supersampling: int = 1  # this many pixels along each side are averaged, when the picture is read
    starts_afresh: bool = False  # a promise that it clears or overwrites whatever it reads
    identity: object = field(default_factory=object)  # which `dataclasses.replace` hands on to a copy

    def __post_init__(self) -> None:
        if self.shown and (self.supersampling != 1 or self.shown.is_layered):
            require(not self.shown.is_layered, "a layered framebuffer cannot be shown")
            is_whole = self.supersampling > 0 and not any(side % self.supersampling for side in self.shown.size)
            require(is_whole, "a supersampled picture is a whole number of squares")

    @cached_property
    def passes(self) -> list[RenderPass]:
        return [each for each in self.commands if isinstance(each, RenderPass)]

    @property
    def size(self) -> tuple[int, int]:
        """The size of the framebuffer that is shown."""
        return self.shown.size if self.shown else (0, 0)

    @property
    def picture_size(self) -> tuple[int, int]:
        return self.size[0] // self.supersampling, self.size[1] // self.supersampling

    @property
    def picture(self) -> Slice | None:
        """The colour that is shown."""
        if not self.shown:
            return None
        return self.shown.resolve or next(iter(self.shown.colors), None)

    def draws_picture(self, render_pass: RenderPass) -> bool:
        """Say whether a pass's first colour is the one that is shown."""
        colors = render_pass.framebuffer.colors
        return bool(self.shown and colors and colors[:1] == self.shown.colors[:1])

    def is_local(self, render_pass: RenderPass) -> bool:
        """Say whether what a pass draws at a pixel can matter only to that same pixel of the picture.

        To redraw some pixels, such a pass need only draw those. Neither a shadow map nor a blur's input is local.
        """
        return render_pass.framebuffer.size == self.size and self._spread.isdisjoint(render_pass.framebuffer.images)

    def is_seen(self, render_pass: RenderPass) -> bool:
        """Say whether a pass's pixels are the picture's own."""
        return self.draws_picture(render_pass) or self.is_local(render_pass)

    @cached_property
    def _spread(self) -> set[Image]:
        """The images whose pixels may matter to other pixels."""
        samplers = {sampler for each in self.passes for sampler in each.every_sampler}
        spread = {each.image for each in samplers if each.image and not each.reads_same_pixel}
        spread |= {each.source.image for each in self.commands if isinstance(each, Blit)}
        spread |= {each.image for each in self.commands if isinstance(each, GenerateMips)}
        spread |= {each.framebuffer.slices[0].image for each in self.passes if each.framebuffer.size != self.size}
        spread |= {image for each in self.passes if each.content_key for image in each.framebuffer.images}
        count = 0
        while count != len(spread):  # a pass that is drawn whole needs all that it reads and tests against, whole too
            count = len(spread)
            for each in self.passes:
                if not spread.isdisjoint(each.framebuffer.images):
                    spread |= each.framebuffer.images | {one.image for one in each.every_sampler if one.image}
        return spread

    @cached_property
    def carried(self) -> list[Image | Buffer]:
        """The images and the buffers that it changes, and whose earlier content may matter to it."""
        if self.starts_afresh:
            return []
        carried: dict[Image | Buffer, bool] = {}
        read: set[Image | Buffer] = set()
        for command in self.commands:
            read |= read_by(command)
            for resource, is_replaced in written_by(command).items():
                carried.setdefault(resource, resource in read or not is_replaced)
        return [resource for resource, is_carried in carried.items() if is_carried]


def needed_for(commands: Sequence[Command], wanted: Iterable[Image | Buffer]) -> tuple[Command, ...]:
    """Leave out the commands that cannot matter to what these images and buffers hold in the end."""
    live, needed = set(wanted), []
    for command in reversed(commands):
        written = written_by(command)
        if not live.isdisjoint(written):
            needed.append(command)
            live.update(written)
            live.difference_update(each for each, is_replaced in written.items() if is_replaced)
            live.update(read_by(command))
    return tuple(reversed(needed))


def read_by(command: Command) -> set[Image | Buffer]:
    if isinstance(command, RenderPass):
        images = {each.image for each in command.every_sampler if each.image}
        return {*images, *command.calls.buffers_read, *(each.buffer for each in images if each.buffer)}
    return {command.source.image} if isinstance(command, Blit) else set()


def written_by(command: Command) -> dict[Image | Buffer, bool]:
    """List what a command writes, each with whether it leaves nothing of the earlier content."""
    match command:
        case Upload(image=image):
            return {image: image.levels == 1 and command.texels.shape[:3] == image.shape_of(0)}
        case GenerateMips(image=image) | Blit(target=Slice(image=image)):
            return {image: False}
        case BufferUpload():
            return {command.buffer: False}
    assert isinstance(command, RenderPass)
    framebuffer, (colors, depth, stencil) = command.framebuffer, command.clears
    cleared = [each for each, color in zip(framebuffer.colors, colors, strict=False) if color is not None]
    if depth is not None and (stencil is not None or not framebuffer.has_stencil):
        cleared.append(framebuffer.depth_stencil)
    written: dict[Image | Buffer, bool] = dict.fromkeys([*framebuffer.images, *command.calls.buffers_fed], False)
    if command.viewport is None:
        written |= {each.image: each.image.levels == each.image.layers == 1 for each in cleared if each}
    return written
