"""Measures the named sections, or all of them, and rewrites docs/validation.md. Others keep their text."""

import argparse
import os
import sys
from pathlib import Path

from validation import SECTIONS
from validation.page import PAGE, regenerate
from validation.wording import PageError

FOLDERS = ("surveys", "hazard", "lab", "ground_motions")


def main() -> None:
    parser = argparse.ArgumentParser(prog="validation", description=__doc__)
    parser.add_argument("sections", nargs="*", help=", ".join(SECTIONS))
    names = parser.parse_args().sections or SECTIONS
    if unknown := [name for name in names if name not in SECTIONS]:
        parser.error(f"there is no section '{unknown[0]}'. Use {', '.join(SECTIONS)}.")
    folder = os.environ.get("QUAKESIFT_REFERENCE_DATA")
    if not folder or not all(Path(folder, name).is_dir() for name in FOLDERS):
        parser.error(f"QUAKESIFT_REFERENCE_DATA must name the folder that holds {'/, '.join(FOLDERS)}/.")
    try:
        regenerate(PAGE, names, Path(folder))
    except PageError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
