"""`rastertwin scenes`."""

import itertools

import click

from . import options
from .progress import Terminal


@click.command()
@options.json_option
def scenes(as_json: bool) -> None:
    """List the built-in scenes."""
    from ..scene.lessons import course, lessons

    every, lines = course(), []
    for topic, group in itertools.groupby(every, lambda scene: scene.topic):
        lines += [topic, *(f"  {scene.name:19} {scene.description}" for scene in group)]
    listed = [
        {
            "name": scene.name,
            "topic": scene.topic,
            "description": scene.description,
            "lesson": lessons()[scene.name].text,
        }
        for scene in every
    ]
    options.show(Terminal(), listed, as_json, lines)
