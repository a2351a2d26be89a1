"""From a trap, through its button, to the right answer, and back."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from benchmarks.trust import traps


def test_a_typo_is_named_in_the_headline_and_its_button_cures_it(visit):
    frame = traps.typo_on_lags(np.random.default_rng(0)).frame
    frame = frame.rename(columns={"x": "warmth", "y": "draw"})
    app = visit("/your_data")
    app.upload((frame, "a.csv"))
    app.click("Show the answer")
    doubted = app.headline()
    assert f"But without the wild value {frame.warmth.max():g}, a unit more warmth" in doubted
    button = app.page.locator(".fused-headline").get_by_role("button", name="Leave out")
    expect(button).to_be_in_viewport(ratio=1)
    button.click()
    expect(button).to_have_count(0)
    cured = app.headline()
    size = re.match(r"A unit more warmth from 2 days before to the same day goes with (\S+)", cured)
    assert float(size[1]) == pytest.approx(3, abs=0.3)
    assert "But" not in cured
    app.page.go_back()
    expect(button).to_have_count(1)
    assert app.headline() == doubted
