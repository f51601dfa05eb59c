"""Take the picture of the explorer in inspect.md. It needs Playwright, and Chromium on the path."""

import shutil
from pathlib import Path

from playwright.sync_api import sync_playwright

from protile import inspect

with sync_playwright() as driver:
    browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
    page = browser.new_page(viewport={"width": 1600, "height": 900})
    page.set_content(inspect("diagonal", n=12, eps=1 / 4, coin=100, cell=(4, 9)).explore().html)
    page.get_by_label("Regrouped").check()
    page.get_by_label("coins so far").check()
    page.evaluate("scrollTo(0, 0)")
    page.wait_for_timeout(500)  # the labels are thinned once the page is laid out
    above_report = {"x": 0, "y": 0, "width": 1600, "height": page.locator("#report").bounding_box()["y"]}
    page.screenshot(path=Path(__file__).with_suffix(".png"), clip=above_report, full_page=True)
