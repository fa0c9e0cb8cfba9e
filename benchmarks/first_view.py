"""The dashboard's first view of a million buildings, beside that of the demo: `make benchmark-service`.

The time runs from opening the page in Chromium until it shows the overview, and buildings on a loaded map.
"""

import argparse
import shutil
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from playwright.sync_api import Browser, sync_playwright

import quakesift
from screening import write_inputs
from serving import server_of

DEMO, TURNS = Path(__file__).parents[1] / "data_samples/demo.toml", 5
IS_SHOWN = """() => {
    const map = document.querySelector("#map").map, layers = ["buildings", "footprints", "cells", "areas"];
    const isLoaded = document.querySelector(".tile") && map?.loaded();
    return Boolean(isLoaded && map.queryRenderedFeatures({ layers }).length);
}"""


def seconds(browser: Browser, port: int) -> float:
    with browser.new_context(viewport={"width": 1440, "height": 860}) as context:
        page, started = context.new_page(), time.perf_counter()
        page.goto(f"http://127.0.0.1:{port}/")
        while not page.evaluate(IS_SHOWN):
            page.wait_for_timeout(20)
        return time.perf_counter() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, help="Serve this output folder, in place of a synthetic million.")
    out = parser.parse_args().out
    with TemporaryDirectory() as scratch:
        quakesift.screen([], demo := Path(scratch, "demo"), config=DEMO, pushover=False)
        if out is None:
            write_inputs(folder := Path(scratch), "basic", 1_000_000)
            quakesift.screen(
                folder / "survey.csv", out := folder / "out", hazard=folder / "hazard.csv", pushover=False
            )
        with server_of(demo) as (small, _), server_of(out) as (large, _), sync_playwright() as playwright:
            flags = ["--disable-background-networking", "--enable-unsafe-swiftshader"]
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
            turns = [(seconds(browser, small), seconds(browser, large)) for _ in range(TURNS)]
    demo_s, city_s = map(median, zip(*turns, strict=True))
    print(f"The demo takes {demo_s:.2f} s, and the city {city_s:.2f} s: {city_s / demo_s:.2f} times as long.")


if __name__ == "__main__":
    main()
