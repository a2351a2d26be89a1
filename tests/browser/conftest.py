import io
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from PIL import Image
from playwright.sync_api import expect, sync_playwright

from benchmarks.live_app import ANSWER, FLAGS, PROFILES, chromium_path, serve, settle

expect.set_options(timeout=30_000)

SCREEN = {"width": 1366, "height": 768}
# The traces on show: in mid-drag those of the sketch, and otherwise Plotly's.
TRACES = f"""(document.querySelector('.fused-live-plot canvas:not([hidden])')?.figure
  ?? document.querySelector('{PROFILES}')).data"""
LINES = f"{TRACES}.filter(t => t.hovertemplate).map(t => t.y.slice(1, -1))"


def as_upload(content, name):
    """A DataFrame, or bytes."""
    content = content if isinstance(content, bytes) else content.to_csv(index=False).encode()
    return {"name": name, "mimeType": "text/csv", "buffer": content}


class App:
    """One browser session."""

    def __init__(self, page):
        self.page, self.problems = page, []
        self._listeners = {"pageerror": self._note, "request": self._check_is_local}
        for event, listener in self._listeners.items():
            page.on(event, listener)

    def leave(self):
        """Gives all that went wrong."""
        for event, listener in self._listeners.items():
            self.page.remove_listener(event, listener)
        exceptions = self.page.locator("[data-testid=stException]").all_inner_texts()
        self.page.evaluate("setTimeout(() => (location = 'about:blank'))")
        self.page.wait_for_url("about:blank")
        self.page.set_viewport_size(SCREEN)
        self.page.emulate_media(color_scheme="light")
        return self.problems + exceptions

    def _note(self, error):
        self.problems.append(error)

    def _check_is_local(self, request):
        address = urlsplit(request.url)
        if address.scheme.startswith("http") and address.hostname != "localhost":
            self.problems.append(request.url)

    def settle(self):
        settle(self.page)
        assert not self.page.locator("[data-testid=stException]").all_inner_texts()

    def sees(self, text):
        # `expect` would describe the whole page at every look that fails.
        self.page.get_by_text(text).first.wait_for(timeout=30_000)

    def click(self, name, role="button"):
        self.page.get_by_role(role, name=name).first.click()

    def headline(self):
        self.settle()
        text = self.page.locator(
            ".fused-headline[aria-busy=false][data-checking=false]"
        ).inner_text()
        self.settle()
        return " ".join(text.split())

    def chances(self):
        """The heights of the bars under the answer, if that is on show."""
        bars = "plot.data.find(t => t.hoveron === 'points').y.filter((_, i) => i % 4 === 1)"
        return self.page.eval_on_selector_all(ANSWER, f"plots => plots.flatMap(plot => {bars})")

    def fits_the_first_screen(self):
        source = ".st-key-lam-source"
        for selector in (".fused-headline", ".fused-sliders", ANSWER, PROFILES, source):
            expect(self.page.locator(selector)).to_be_in_viewport(ratio=1)

    def is_accessible(self):
        """By axe-core, in light and then for contrast in dark, which is all that differs."""
        problems = self._axe({})
        text = "getComputedStyle(document.querySelector('h1')).color"
        for scheme in ("dark", "light"):
            before = self.page.evaluate(text)
            self.page.emulate_media(color_scheme=scheme)
            self.page.wait_for_function(f"before => before !== {text}", arg=before, polling=35)
            if scheme == "dark":
                problems += self._axe({"runOnly": ["color-contrast"]})
        assert not problems

    def _axe(self, options):
        if not self.page.evaluate("Boolean(window.axe)"):
            self.page.evaluate(Axe().axe_script)
        run = """async (options) => {
          const fading = document.getAnimations().filter((each) => each instanceof CSSTransition);
          await Promise.allSettled(fading.map((each) => each.finished));
          // A chart is one image to a screen reader.
          return (await axe.run({ exclude: ['.js-plotly-plot > *'] }, options)).violations;
        }"""
        return [
            (found["id"], node["html"], node["failureSummary"])
            for found in self.page.evaluate(run, options | {"resultTypes": ["violations"]})
            if found["impact"] in ("serious", "critical") or found["id"] == "heading-order"
            for node in found["nodes"]
        ]

    def takes_over_from_the_sketch(self, label):
        """A drag changes the picture, and Plotly then draws the same one."""
        self.wait_for_frames(label)
        box, mouse = self.slider(label).bounding_box(), self.page.mouse
        area = self.page.locator(PROFILES).bounding_box()
        canvas = self.page.locator(".fused-live-plot canvas")

        def picture():
            shot = Image.open(io.BytesIO(self.page.screenshot(clip=area)))
            return np.asarray(shot.convert("L"), dtype=int)

        before = picture()
        mouse.down()
        mouse.move(box["x"] + 0.9 * box["width"], box["y"] + 10, steps=2)
        canvas.wait_for()
        sketched = picture()
        mouse.up()
        self.settle()
        expect(canvas).to_be_hidden()
        assert (abs(sketched - before) > 80).sum() > 500
        assert (abs(sketched - picture()) > 80).sum() < 100

    def tab(self, name):
        self.page.get_by_role("tab", name=name, exact=True).click()

    def upload(self, *files):
        """Each is a path, or the arguments of `as_upload`."""
        files = [as_upload(*file) if isinstance(file, tuple) else file for file in files]
        self.page.locator("input[type=file]").last.set_input_files(files)

    def download(self, name):
        with self.page.expect_download() as download:
            self.click(name)
        return download.value

    def slider(self, label):
        return self.page.get_by_role("slider", name=label, exact=True)

    def wait_for_frames(self, label):
        self.slider(label).hover()
        self.slider(label).and_(self.page.locator("[data-ready=true]")).wait_for()

    def profiles(self):
        """The y values of the fitted lines: panel by panel, variable by variable."""
        self.page.wait_for_selector(PROFILES)
        return self.page.evaluate(LINES)

    def wait_for_change(self, before):
        changed = f"before => JSON.stringify(before) !== JSON.stringify({LINES})"
        self.page.wait_for_function(changed, arg=before, polling=35)

    def chart_text(self):
        return self.page.locator(PROFILES).text_content()

    def charts(self, count):
        """Apart from the answer's, which comes when it is ready. Each is drawn once it is seen."""
        figures = self.page.locator(".fused-figure:not(.fused-answer-plot, .fused-answer-plot *)")
        expect(figures).to_have_count(count)
        for figure in figures.all():
            figure.evaluate("figure => figure.scrollIntoView({ block: 'nearest' })")
            figure.locator(".js-plotly-plot").wait_for(state="attached")

    @property
    def link(self):
        return dict(parse_qsl(urlsplit(self.page.url).query))

    def wait_for_link(self, name):
        self.page.wait_for_function("n => new URLSearchParams(location.search).has(n)", arg=name)
        self.settle()


@pytest.fixture(scope="session")
def context(tmp_path_factory):
    """With a profile on disk, which keeps compiled scripts."""
    if chromium_path() is None:
        pytest.skip("needs Chromium or Chrome on the PATH, or named by CHROMIUM")
    with sync_playwright() as playwright:
        context = playwright.chromium.launch_persistent_context(
            tmp_path_factory.mktemp("profile"),
            executable_path=chromium_path(),
            args=FLAGS,
            viewport=SCREEN,
            reduced_motion="reduce",
        )
        context.set_default_timeout(60_000)
        yield context
        context.close()


@pytest.fixture(scope="session")
def server(context, air_file):
    with serve(env={"FUSEDAPP_AIR_QUALITY": str(air_file)}) as server:
        yield server
        assert "Traceback" not in server.log.read_text()


@pytest.fixture
def visit(context, request):
    """Tabs are used again, since their scripts then start sooner. Each visit is a new session."""
    apps = []

    def visit(address=""):
        if "://" not in address:
            address = request.getfixturevalue("server").url + address
        spare = context.pages[len(apps) :]
        apps.append(app := App(spare[0] if spare else context.new_page()))
        app.page.goto(address)
        if address.startswith("http"):
            app.settle()
        return app

    yield visit
    assert not [problem for app in apps for problem in app.leave()]
