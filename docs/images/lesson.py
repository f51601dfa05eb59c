"""Take the picture in lesson.md. It needs Playwright, and Chromium on the path."""

import shutil
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image
from playwright.sync_api import sync_playwright

from protile import teach

with sync_playwright() as driver, TemporaryDirectory() as folder:
    browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
    page = browser.new_page(viewport={"width": 1440, "height": 656})
    file = Path(folder, "lesson.html")  # a page that is no file has no storage, and would say so
    file.write_text(teach(n=8).html, encoding="utf-8")
    page.goto(file.as_uri())
    page.get_by_role("button", name="Step 3").click()
    for speaker in ("Alice", "Bob", "Alice", "Bob"):
        page.get_by_label(speaker, exact=True).check()
        for label in ("Mark half", "Split"):
            page.get_by_role("button", name=label, exact=True).click()
    Image.open(BytesIO(page.screenshot())).quantize(64, Image.FASTOCTREE).save(
        Path(__file__).with_suffix(".png")
    )
