"""A ground-motion record's form is told from a file's content, and not from its name."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from quakesift_engine.history.motion import Component
from quakesift_pipelines.readers.formats.encoding import detect_encoding
from quakesift_pipelines.readers.ground_motions.columns import FORMS, read_columns
from quakesift_pipelines.readers.ground_motions.dyna import is_dyna, read_dyna
from quakesift_pipelines.readers.ground_motions.peer import is_peer, read_peer
from quakesift_pipelines.readers.ground_motions.samples import Samples
from quakesift_pipelines.readers.ground_motions.units import IN_G, Units
from quakesift_schemas.errors import InputError

MAX_BYTES, MAX_SAMPLES, FEWEST_SAMPLES = 10_000_000, 200_000, 10
SHORTEST_STEP_S, LONGEST_STEP_S = 0.0001, 0.05
LEAST_PGA_G, MAX_PGA_G = 1e-6, 5
LAST_S, STILL_SHAKING = 1, 0.3
OLDER_AFAD = "STRONG GROUND MOTION RECORDS OF"


@dataclass(frozen=True)
class Record:
    path: Path
    format: str
    title: str
    units: Units
    is_vertical: bool
    component: Component

    @property
    def doubts(self) -> list[str]:
        """Two columns do not say how long they should be."""
        own = self.component
        share = np.abs(own.acceleration_g[-round(LAST_S / own.step_s) :]).max() / own.pga_g
        if self.format != "two columns" or share < STILL_SHAKING:
            return []
        return [
            f"{self.path.name} may be cut off: in its last second it still reaches {share:.0%} of its peak."
        ]


def read_record(path: Path, units: Units | None = None) -> Record:
    """`units` serve for a file that does not state its own."""
    try:
        lines = _lines(path)
        if OLDER_AFAD in lines[0]:
            raise InputError(
                "it is AFAD's older form, with three raw components in one file. Get a processed ASCII file "
                "of each horizontal component."
            )
        samples = (read_dyna if is_dyna(lines) else read_peer if is_peer(lines) else read_columns)(lines)
        if not (units := samples.units or units):
            raise InputError(
                f"it does not state its units. Give --units, or units in the config ({', '.join(IN_G)}), or "
                "start it with a line such as '# units: g'."
            )
        component = _component(path.name, samples, units)
    except InputError as error:
        raise InputError(f"{path}: {str(error).removeprefix(f'{path}: ')}") from error
    return Record(path, samples.format, samples.title, units, samples.is_vertical, component)


def _lines(path: Path) -> list[str]:
    try:
        if path.exists() and not path.is_file():
            raise InputError("it is not a regular file.")
        with path.open("rb") as stream:
            content = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{error.strerror}.") from error
    if len(content) > MAX_BYTES:
        raise InputError(f"a record may hold at most {MAX_BYTES:,} bytes.")
    # Only a title can hold other than ASCII, so the code page does not matter.
    text = content.decode(detect_encoding(str(path), lambda: [content], "cp1254"), "replace")
    if "\0" in text:
        raise InputError(f"it is not text. Unpack it if it is an archive. {FORMS}")
    if not text.strip():
        raise InputError("it is empty.")
    lines = re.split(r"\r*\n|\r", text.rstrip("\x1a"))
    if len(lines) > 2 * MAX_SAMPLES:
        raise InputError(f"a record may hold at most {MAX_SAMPLES:,} values.")
    return lines


def _component(name: str, samples: Samples, units: Units) -> Component:
    if not FEWEST_SAMPLES <= len(samples.values) <= MAX_SAMPLES:
        raise InputError(
            f"a record holds {FEWEST_SAMPLES} to {MAX_SAMPLES:,} values, and it has {len(samples.values):,}."
        )
    if not SHORTEST_STEP_S <= samples.step_s <= LONGEST_STEP_S:
        raise InputError(
            f"its time step is {samples.step_s:g}, and must be {SHORTEST_STEP_S:g} to {LONGEST_STEP_S:g} s."
        )
    component = Component(name, samples.step_s, samples.values * IN_G[units])
    if not LEAST_PGA_G <= component.pga_g <= MAX_PGA_G:
        raise InputError(
            f"read in {units}, its peak is {component.pga_g:.3g} g, which is no earthquake. Check its units."
        )
    return component
