"""Remake the manual's pictures from vmm's own reports: python -m tools.pictures FOLDER [NAME ...]

The reports are made in FOLDER, unless they are there already. It needs Playwright, and Chromium on the PATH.
"""

import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from playwright.sync_api import sync_playwright

from tools.steps import ROOT

SEMI = "electric-tractor-semitrailer"
_WIDTH_PX = 960
_STYLE = """
    header, footer, .controls { display: none }
    main { padding: 8px }
    .panel canvas { height: 300px }
"""


class Picture(NamedTuple):
    commands: list[str]  # The last writes the report. In each, NAME is the picture's name and ROOT the checkout.
    sections: tuple[int, ...] = (1,)  # Those of the report that are shown under its verdict, counted from 1.
    most_height_px: int = 1500
    style: str = ""


_THREE_IN_A_ROW = """
    .verdict:nth-child(2), .panel:nth-child(2) { display: none }
    .verdicts, .panels { grid-template-columns: repeat(3, 1fr) !important }
    .verdict { font-size: 0 }
    .verdict strong { font-size: 17px }
"""
PICTURES = {
    "brake-in-turn": Picture(["demo --out NAME"], style=_THREE_IN_A_ROW),
    "tightening-bend": Picture(["compare tightening-bend --controller conventional --controller full --out NAME"]),
    "your-truck": Picture(["sim brake-in-turn --out NAME"], (2,)),
    "your-log": Picture(
        [
            "sim brake-in-turn --controller none --set sensors=realistic --out drive",
            "convert drive/bag drive.csv",
            f"replay drive.csv --vehicle {SEMI} --friction 0.3 --out NAME",
        ],
        (5,),
    ),
    "your-route": Picture(["compare route-hills --controller full --controller production --out NAME"], (1, 2), 950),
    "your-trailer": Picture(
        ["compare descent --controller conventional --controller trailer-alone --set duration_s=30 --out NAME"],
        (4,),
        style=".verdicts { display: none }",
    ),
    "your-simulator": Picture(["sim s-curve --plant MyPlant --plugin ROOT/examples/my_plant.py --out NAME"]),
    "your-controller": Picture(
        [
            "compare brake-in-turn --controller none --controller ROOT/examples/my-controller.yaml "
            "--plugin ROOT/examples/my_allocator.py --out NAME"
        ]
    ),
    "your-ecu": Picture([f"export {SEMI} --format table --out NAME"], most_height_px=600),
    "fit": Picture(
        [
            f"sim fitting-drive --out fitting-drive --set plant_vehicle={SEMI} "
            "--set plant_vehicle.units.0.axles.0.cornering_coefficient_per_rad=5 "
            "--set plant_vehicle.units.0.axles.1.motor.lag_s=0.3",
            f"fit fitting-drive/bag --vehicle {SEMI} --out NAME/fitted.yaml",
        ]
    ),
    "envelope": Picture([f"envelope map {SEMI} --friction 0.3 --speed-kmh 43 --radius-m 72 --out NAME"]),
    "assess": Picture(["assess a-double --out NAME"], most_height_px=685),
    "study": Picture(["sweep stable-amplitude --out NAME"]),
    "campaign": Picture([f"campaign {SEMI} --pairs 200 --out NAME"], (2,)),
    "highway": Picture(["sim highway-overtake --out NAME"], (2,), style=".verdicts { display: none }"),
}


def main(folder: Path, names: list[str]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.set_viewport_size({"width": _WIDTH_PX, "height": 2000})
        for name in names or PICTURES:
            picture = PICTURES[name]
            if not (folder / name).exists():
                for command in picture.commands:
                    words = [word.replace("NAME", name).replace("ROOT", str(ROOT)) for word in command.split()]
                    subprocess.run([sys.executable, "-m", "vmm_core", *words], cwd=folder, check=False)
            page.goto(next((folder / name).glob("*report.html")).absolute().as_uri(), timeout=120_000)
            shown = ", ".join(f":nth-of-type({place})" for place in picture.sections)
            page.add_style_tag(content=f"{_STYLE} {picture.style} main > section:not({shown}) {{ display: none }}")
            height = min(page.locator("main").evaluate("main => main.offsetHeight"), picture.most_height_px)
            clip = {"x": 0, "y": 0, "width": _WIDTH_PX, "height": height}
            page.screenshot(path=ROOT / "docs" / "images" / f"{name}.png", clip=clip)  # type: ignore[arg-type]


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
