"""Charts in Chromium, at the width of a phone."""

import re
from pathlib import Path

import pytest

from tests.conftest import MONTH
from tests.office.web.test_browser import page, server  # noqa: F401

# For each chart whose labels are level, the narrowest gap between two of them, in pixels.
GAPS = """() => Object.values(Chart.instances).map(chart => chart.scales.x).filter(x => !x.labelRotation).map(x => {
    x.ctx.font = `${Chart.defaults.font.size}px ${Chart.defaults.font.family}`;
    const edge = (tick, side) => x.getPixelForValue(tick.value) + side * x.ctx.measureText(tick.label).width / 2;
    return Math.min(...x.ticks.slice(1).map((tick, at) => edge(tick, -1) - edge(x.ticks[at], 1)));
})"""


@pytest.fixture
def installation(installation_on):
    return installation_on("month")


def test_time_labels_stand_apart(server, page):  # noqa: F811
    said = "".join(server.stdout.readline() for _ in range(3))
    page.set_viewport_size({"width": 390, "height": 844})
    page.goto(re.search(r"http://\S+/", said)[0] + f"office/periods/{MONTH}/")
    page.fill("[name=username]", "admin")
    page.fill("[name=password]", Path(re.search(r"password is in (.+)", said)[1]).read_text().strip())
    page.press("[name=password]", "Enter")
    page.wait_for_selector("#office canvas[width]")
    assert min(page.evaluate(GAPS)) >= 10
