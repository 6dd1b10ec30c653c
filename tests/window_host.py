"""Runs the real window, and answers each line of standard input with its value, from between two frames."""

import contextlib
import gc
import json
import os
import queue
import sys
import threading
from pathlib import Path

from imgui_bundle import imgui

from viewer.cli.main import run
from viewer.ui import window as module
from viewer.ui.widgets.panes import PANES, body_of  # noqa: F401  (for the questions)

questions, answers, update = queue.SimpleQueue(), os.fdopen(os.dup(1), "w"), module.Session.update
os.dup2(2, 1)


def settled():
    session = window.session
    pictured = (
        session.dispatcher.job
        and session.results.comparison
        and session.is_current(session.results.comparison.compared.job)
        and session.results.comparison.explained
    )
    current = (
        session.dispatcher.job
        and session.dispatcher.job.scene is session.scene
        and session.document.loader.share is None
        and session.document.compiler.share is None
        and session.document.shader_texts.due == float("inf")
        and not session.dispatcher.errands
    )
    return bool(
        current
        and (pictured or session.results.failure)
        and not window.pending_frames
        and not imgui.get_current_context().input_events_queue.size()
    )


def matches():
    return window.session.results.comparison.outcome.name == "MATCH"


def megabytes(process):
    return int(Path(f"/proc/{process}/statm").read_text().split()[1]) * 4096 / 1e6


def usage():
    gc.collect()
    objects = sum(str(type(each).__module__).startswith("moderngl") for each in gc.get_objects())
    return {
        "window": megabytes("self"),
        "worker": megabytes(window.session.dispatcher.link.process.pid),
        "opengl": megabytes(window.session.dispatcher.gpu_link.process.pid),
        "objects": objects,
    }


def answering(session):
    news = update(session)
    with contextlib.suppress(queue.Empty):
        names = {
            "session": session,
            "scene": session.scene,
            "interface": window.interface,
            "panes": window.interface.panes,
            "panel": window.interface.panel,
            "dialogs": window.interface.dialogs,
            "document": session.document,
        }
        print(json.dumps(eval(questions.get_nowait(), globals() | names), default=str), file=answers, flush=True)
    return news


def listen():
    for line in sys.stdin:
        questions.put(line)
        window.wake()


def hosted(self, start=module.Window.run):
    global window
    window = self
    threading.Thread(target=listen, daemon=True).start()
    start(self)


module.Session.update, module.Window.run = answering, hosted
run()
