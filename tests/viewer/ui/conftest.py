import pytest

from tests.window import App


@pytest.fixture
def start(display, gl, tmp_path):
    apps = []

    def launch(*arguments, settle=True, **environment):
        apps.append(app := App(display, tmp_path, arguments, environment))
        app.until("interface.areas")
        app.send("mousemove", 100, 100)
        if settle:
            app.settle()
        return app

    yield launch
    for app in apps:
        with app.process:
            app.process.kill()
        assert "Traceback" not in app.logged(), app.logged()
