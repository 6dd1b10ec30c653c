"""`rastertwin scenes`."""

import itertools

import click

from . import options
from .progress import Terminal


@click.command()
@options.json_option
def scenes(as_json: bool) -> None:
    """List the built-in scenes."""
    from ..scene.loading import built_in_scenes

    every, lines = built_in_scenes().values(), []
    for topic, group in itertools.groupby(every, lambda scene: scene.topic):
        lines += [topic, *(f"  {scene.name:19} {scene.description}" for scene in group)]
    listed = [{"name": scene.name, "topic": scene.topic, "description": scene.description} for scene in every]
    options.show(Terminal(), listed, as_json, lines)
