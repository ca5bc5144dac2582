"""The console's page in Chromium, used as a person would: by the words on it, and on its map."""

from console_rig import until
from selenium.common.exceptions import (
    ElementClickInterceptedException,
    StaleElementReferenceException,
)
from selenium.webdriver import ActionChains, Keys

# The page keeps its map to itself. This notes the one that is drawn, to ask it where things are.
_NOTE_THE_MAP = """
const { MapView } = await import("/static/drawing/web/map_view.js");
MapView.prototype.plainDraw ??= MapView.prototype.drawNow;
MapView.prototype.drawNow = function () { window.map = this; this.plainDraw(); };
"""
_BUTTON = """
const [name, within] = arguments;
return [...document.querySelectorAll(`${within} :is(button, a)`)].find((each) =>
  each.checkVisibility() && (each.ariaLabel ?? each.innerText).startsWith(name));
"""
_POINT = """
const { left, top } = map.canvas.getBoundingClientRect();
const [x, y] = map.toScreen(arguments[0]);
return [left + x, top + y];
"""


class ConsolePage:
    def __init__(self, browser):
        self.browser, self.run = browser, browser.execute_script

    def open(self, address):
        self.browser.get("about:blank")
        self.browser.get(address)

    def resize(self, width, height):
        """Under 760 pixels, it is a phone."""
        metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": width < 760}
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)

    def find(self, selector):
        return self.browser.find_element("css selector", selector)

    def text(self, selector="body"):
        script = "return [...document.querySelectorAll(arguments[0])].map((e) => e.innerText)"
        return "\n".join(self.run(script, selector))

    def shows(self, text, selector="body"):
        until(lambda: text in self.text(selector), f"{text!r} in {selector}")

    def drops(self, text, selector="body"):
        until(lambda: text not in self.text(selector), f"{text!r} to leave {selector}")

    def button(self, name, within="body"):
        """The first one on view whose name starts so, if any."""
        return self.run(_BUTTON, name, within)

    def click(self, name, within="body"):
        def has_clicked():
            try:
                return (button := self.button(name, within)) and not button.click()
            except (ElementClickInterceptedException, StaleElementReferenceException):
                return False

        until(has_clicked, f"the button {name!r} in {within}")

    def dismiss_notices(self):
        self.run("document.querySelectorAll('.toast > button').forEach((each) => each.click())")

    def press(self, *keys, shift=False):
        chain = ActionChains(self.browser)
        if shift:
            chain.key_down(Keys.SHIFT)
        chain.send_keys(*keys).key_up(Keys.SHIFT).perform()

    def focused(self):
        return self.run("const e = document.activeElement; return e.ariaLabel ?? e.innerText")

    def tab_to(self, name):
        for _ in range(60):
            if self.focused().startswith(name) and self.run(
                "return !document.activeElement.matches('body')"
            ):
                return
            self.press(Keys.TAB)
        raise AssertionError(f"the Tab key never reaches {name!r}")

    def note_maps(self):
        """From their next drawing on."""
        self.run(f"return (async () => {{ {_NOTE_THE_MAP} }})()")

    def wait_for_map(self):
        self.note_maps()
        until(lambda: self.run("return window.map?.canvas.isConnected && !!map.picture"), "the map")

    def point_of(self, position):
        """In pixels of the window, for a position in metres."""
        return self.run(_POINT, position)

    def mouse(self, kind, point):
        """`kind` is Pressed, Moved or Released."""
        event = {"type": f"mouse{kind}", "x": point[0], "y": point[1]}
        button = {"button": "left", "clickCount": 1} if kind != "Moved" else {}
        self.browser.execute_cdp_cmd("Input.dispatchMouseEvent", event | button)

    def drag(self, *positions):
        """With the mouse, through these places on the map. With only one, it is a click."""
        points = [self.point_of(position) for position in positions]
        self.mouse("Pressed", points[0])
        for point in points[1:]:
            self.mouse("Moved", point)
        self.mouse("Released", points[-1])

    def touch(self, *steps):
        """Each step lists where the fingers are, in pixels. Then they are lifted."""
        kinds = ["touchStart", *["touchMove"] * (len(steps) - 1), "touchEnd"]
        for kind, fingers in zip(kinds, [*steps, []], strict=True):
            points = [{"x": x, "y": y, "id": k} for k, (x, y) in enumerate(fingers)]
            event = {"type": kind, "touchPoints": points}
            self.browser.execute_cdp_cmd("Input.dispatchTouchEvent", event)
