"""Remake docs/images/brake-in-turn.png from the demonstration: python -m tools.readme_picture

It needs Playwright, and Chromium on the PATH.
"""

import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from vmm_core.cli.demo import command as demonstrate

PICTURE = Path(__file__).parents[1] / "docs" / "images" / "brake-in-turn.png"
ONLY_THE_RESULT = """
    header, footer, section + section, .controls { display: none }
    main { padding: 8px }
    .verdicts, section, .top-view { margin: 0 }
    .panels { margin-top: 10px }
    .panel canvas { height: 340px }
"""


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        demonstrate(Path(folder))
        page = driver.chromium.launch(executable_path=shutil.which("chromium")).new_page(
            viewport={"width": 960, "height": 800}, device_scale_factor=1.25
        )
        page.goto(Path(folder, "report.html").as_uri(), timeout=120_000)
        page.add_style_tag(content=ONLY_THE_RESULT)
        page.locator("main").screenshot(path=PICTURE)
    print(f"{PICTURE}: {PICTURE.stat().st_size / 1000:.0f} kB")


if __name__ == "__main__":
    main()
