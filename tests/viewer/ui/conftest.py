"""A real window under Xvfb, driven by xdotool."""

import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from PIL import ImageGrab

from tests.helpers import ROOT

PATIENCE = 90  # seconds: kernels may have to be compiled on a busy machine


@pytest.fixture(scope="session")
def display():
    if not (shutil.which("Xvfb") and shutil.which("xdotool")):
        pytest.skip("window tests need Xvfb and xdotool (Debian, Ubuntu: apt install xvfb xdotool)")
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1100x800x24", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        yield ":" + server.stdout.readline().strip()
        server.terminate()


class App:
    def __init__(self, display, folder, arguments, environment):
        self.display, self.log = display, folder / "log.txt"
        self.environment = os.environ | {"DISPLAY": display, "PYTHONPATH": str(ROOT)} | environment
        command = [sys.executable, "-P", str(Path(__file__).with_name("host.py")), *map(str, arguments)]
        with self.log.open("w") as log:
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": log}
            self.process = subprocess.Popen(command, cwd=folder, env=self.environment, text=True, **pipes)

    def ask(self, expression):
        print(expression, file=self.process.stdin, flush=True)
        answer = self.process.stdout.readline()
        assert answer, self.log.read_text()
        return json.loads(answer)

    def until(self, expression):
        deadline = time.monotonic() + PATIENCE
        while not (answer := self.ask(expression)):
            assert time.monotonic() < deadline, f"never came true: {expression}\n{self.log.read_text()}"
            time.sleep(0.02)
        return answer

    def settle(self):
        for _ in range(3):
            self.until("settled()")

    def send(self, *arguments):
        return subprocess.run(
            ["xdotool", *map(str, arguments)], env=self.environment, check=True, capture_output=True, text=True
        ).stdout

    def do(self, *arguments):
        self.send(*arguments)
        self.settle()

    def drag(self, start, end, button=1):
        middle = np.add(start, end) // 2
        self.do("mousemove", *start, "mousedown", button, "mousemove", *middle)
        self.do("mousemove", *end, "mouseup", button)

    def open(self, path):
        self.do("key", "ctrl+o")
        self.until("imgui.get_io().want_text_input")
        self.do("type", "--delay", 1, f"{path}\n")

    def place(self, pane, x, y):
        """Where a pixel of the picture is on the screen."""
        whole = f"panes.magnifier.place(session.size, sys.modules['viewer.ui.panes'].body_of(interface.cells[{pane}]))"
        (left, top, width, _), size = self.ask(f"[{whole}, session.size]")
        return int(left + (x + 0.5) * width / size[0]), int(top + (y + 0.5) * width / size[0])

    def screen(self):
        return np.asarray(ImageGrab.grab(xdisplay=self.display))


@pytest.fixture
def start(display, gl, tmp_path):
    apps = []

    def launch(*arguments, settle=True, **environment):
        apps.append(app := App(display, tmp_path, arguments, environment))
        app.until("interface.cells")
        app.send("mousemove", 100, 100)
        if settle:
            app.settle()
        return app

    yield launch
    for app in apps:
        with app.process:
            app.process.kill()
        assert "Traceback" not in app.log.read_text(), app.log.read_text()
