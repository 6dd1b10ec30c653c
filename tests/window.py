"""A real window under Xvfb, driven by xdotool."""

import json
import os
import subprocess
import sys
import time

import numpy as np
from PIL import ImageGrab

from tests.helpers import ROOT

PATIENCE = int(os.environ.get("RASTERTWIN_PATIENCE", 180))  # seconds: kernels may have to be compiled on a busy machine


class App:
    def __init__(self, display, folder, arguments, environment, python=sys.executable):
        self.display, self.log = display, folder / "log.txt"
        self.environment = (
            os.environ | {"DISPLAY": display, "PYTHONPATH": str(ROOT), "RASTERTWIN_CONFIG": "config"} | environment
        )
        command = [python, "-P", str(ROOT / "tests" / "window_host.py"), *map(str, arguments)]
        with self.log.open("w") as log:
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": log}
            self.process = subprocess.Popen(command, cwd=folder, env=self.environment, text=True, **pipes)

    def logged(self):
        return self.log.read_text(encoding="utf-8", errors="replace")

    def ask(self, expression):
        print(expression, file=self.process.stdin, flush=True)
        answer = self.process.stdout.readline()
        assert answer, f"the window has ended, with status {self.process.poll()}\n{self.logged()}"
        return json.loads(answer)

    def until(self, expression):
        deadline = time.monotonic() + PATIENCE
        while not (answer := self.ask(expression)):
            assert time.monotonic() < deadline, f"never came true: {expression}\n{self.logged()}"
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

    def type_in_editor(self, line, index, text):
        widget = "interface.findings.shader.editor.widget"
        self.send("mousemove", 200, 400, "click", 1)
        self.until("imgui.get_io().want_text_input")
        self.ask(f"{widget}.set_cursor({widget}.DocPos({line - 1}, {index}))")
        self.send("type", text)

    def crash(self):
        self.process.kill()
        self.process.wait()

    def open(self, path):
        self.do("key", "ctrl+o")
        self.until("imgui.get_io().want_text_input")
        self.do("type", "--delay", 1, f"{path}\n")

    def place(self, pane, x, y):
        """Where a pixel of the picture is on the screen."""
        whole = f"panes.magnifier.place(session.size, body_of(interface.areas[PANES[{pane}]]))"
        (left, top, width, _), size = self.ask(f"[{whole}, session.size]")
        return int(left + (x + 0.5) * width / size[0]), int(top + (y + 0.5) * width / size[0])

    def click(self, expression, button=1):
        """Clicks in the middle of the widget whose two corners an expression gives."""
        left, top, right, bottom = self.until(expression)
        self.do("mousemove", int(left + min(right - left, 20) / 2), int(top + bottom) // 2)
        self.do("click", button)
        return int(left), int(bottom)

    def scroll_panel_to(self, key):
        """Turns the wheel over the panel until a control is in sight."""
        left, top, _, height = map(int, self.ask("interface.areas['panel']"))
        for _ in range(20):
            if self.until(f"panel.places.get({key!r})")[3] < top + height - 10:
                return
            self.do("mousemove", left + 30, top + height // 2, "click", 5)
        raise AssertionError(f"{key} never came into sight")

    def choose(self, left, bottom, row):
        """Picks a row of the list that has opened below a widget."""
        self.do("mousemove", left + 30, bottom + 16 + 20 * row, "click", 1)

    def choose_content(self, pane, row):
        left, top, *_ = map(int, self.ask(f"interface.areas[PANES[{pane}]]"))
        self.do("mousemove", left + 30, top + 14, "click", 1)
        self.choose(left, top + 24, row)

    def resize(self, width, height):
        self.send("search", "--name", "Rastertwin", "windowsize", width, height)
        self.until(f"list(imgui.get_io().display_size) == [{width}, {height}]")
        self.settle()

    def screen(self):
        return np.asarray(ImageGrab.grab(xdisplay=self.display))
