"""Draws the README's picture: the top of the demo's report.

It needs the test extras, and chromium or google-chrome on the path.
"""

import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import sojourn
from sojourn.study import project


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        results = sojourn.build(database=f"{folder}/demo.duckdb")
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium") or shutil.which("google-chrome"),
            args=["--disable-background-networking", "--disable-component-update"],
        )
        page = browser.new_page(viewport={"width": 1060, "height": 865})
        page.goto(results.report(Path(folder, "report.html")).as_uri())
        page.screenshot(path=project.FOLDER / "docs/first_screen.png")


if __name__ == "__main__":
    main()
