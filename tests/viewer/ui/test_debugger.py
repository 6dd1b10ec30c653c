import pytest

pytestmark = pytest.mark.slow

STEPPER = "session.debugger.stepper"
LINE = f"{STEPPER}.step.line"


def test_from_the_symptom_to_the_line(start):
    app = start("trouble-black", "--size", "160x120")
    found = app.until("session.debugger.findings and [each.line for each in session.debugger.findings.found]")
    assert found == [9]
    app.do("mousemove", *app.place(1, 50, 60), "click", 1)
    assert app.until(f"{STEPPER}.step and {LINE}") == 12
    app.do("key", "shift+F9", "F7", "F7")
    assert app.ask(LINE) == 5
    app.ask(f"{STEPPER}.toggle_breakpoint(interface.findings.shader.shown, 9)")
    app.do("key", "F9")
    assert app.ask(f"[{LINE}, {STEPPER}.step.values['facing'] < 0]") == [9, True]
    assert app.until("session.debugger.driver and len(session.debugger.driver.values)") > 4
