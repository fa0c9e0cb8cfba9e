"""These functions write a risk model as the input of OpenQuake's classical damage calculator."""

import re
from collections.abc import Mapping
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import polars as pl
from polars import col

from quakesift_pipelines.exports.lists import write_csv
from quakesift_pipelines.exports.names import file_stem
from quakesift_rules.analysis import Floats
from quakesift_schemas.tables import Table, number, text

YEARS = 50
NAMESPACE = "http://openquake.org/xmlns/nrml/0.5"
ASSET_ID = re.compile(r"[A-Za-z0-9_\-:]{1,50}")
SITE_DECIMALS = 5
CURVE = ["intensity_measure", "severe_median_g", "collapse_median_g", "dispersion"]
EXPECTED = Table(
    "expected",
    "The rates that OpenQuake should reproduce.",
    [
        text("id", ""),
        text("building_id", ""),
        number("annual_severe_rate", ""),
        number("annual_collapse_rate", ""),
    ],
)
JOB = """[general]
description = Annual rates of severe damage and collapse in Quakesift run {run_id}
calculation_mode = classical_damage

[inputs]
exposure_file = exposure.xml
structural_fragility_file = fragility.xml
hazard_curves_csv = {curve_files}

[calculation]
investigation_time = {years}
risk_investigation_time = {years}
steps_per_interval = 1
"""


def write_job(
    folder: Path, risk: pl.DataFrame, intensities_g: Floats, rates: Mapping[str, Floats], run_id: str
) -> None:
    """`risk` has the buildings' places too, and `rates` their hazard curves in each measure."""
    ids = [name if ASSET_ID.fullmatch(name) else file_stem(name)[-50:] for name in risk["building_id"]]
    assets = risk.hstack(_sites(risk)).with_columns(
        id=pl.Series(ids), taxonomy=pl.format("F{}", pl.struct(CURVE).rank("dense"))
    )
    inside = col("occupants_used") * col("share_inside")
    exposure = assets.select("id", "lon", "lat", "taxonomy", number=1, structural=1, night=inside)
    (folder / "exposure.csv").write_text(exposure.write_csv(), encoding="utf-8")
    write_csv([assets], folder / "expected.csv", EXPECTED)
    _write_xml(folder / "exposure.xml", _exposure_model())
    _write_xml(
        folder / "fragility.xml", _fragility_model(assets.unique("taxonomy").sort("taxonomy"), intensities_g)
    )
    files = {measure: f"hazard_curve-mean-{measure}.csv" for measure in rates}
    for measure, name in files.items():
        poes = pl.DataFrame(
            -np.expm1(-YEARS * rates[measure]), [f"poe-{g:.7f}" for g in intensities_g], orient="row"
        )
        rows = assets.select("lon", "lat", depth=0).hstack(poes)
        head = f"generated_by='Quakesift', kind='mean', investigation_time={YEARS:.1f}, imt='{measure}'"
        (folder / name).write_text(f'#{"," * (rows.width - 1)}"{head}"\n{rows.write_csv()}', encoding="utf-8")
    job = JOB.format(run_id=run_id, curve_files=" ".join(files.values()), years=YEARS)
    (folder / "job.ini").write_text(job, encoding="utf-8")


def _sites(risk: pl.DataFrame) -> pl.DataFrame:
    """Give each building its own site, since OpenQuake takes an asset's hazard from the nearest.

    One that shares its point moves west by about a metre at a time. One with no point starts at 0, 0.
    """
    taken: dict[tuple[int, int], int] = {}
    points = risk.select(
        (col("longitude", "latitude").fill_null(0) * 10**SITE_DECIMALS).round().cast(pl.Int64)
    )
    for start, y in points.iter_rows():
        x = taken.get((start, y), start)
        while (x, y) in taken:
            x -= 1
        taken[x, y] = x
        taken[start, y] = x
    return pl.DataFrame(np.array(list(taken)) / 10**SITE_DECIMALS, ["lon", "lat"], orient="row")


def _exposure_model() -> ElementTree.Element:
    model = ElementTree.Element("exposureModel", id="quakesift", category="buildings")
    ElementTree.SubElement(
        model, "description"
    ).text = "Each building has a value of 1, and its mean number inside"
    types = ElementTree.SubElement(ElementTree.SubElement(model, "conversions"), "costTypes")
    ElementTree.SubElement(types, "costType", name="structural", type="aggregated", unit="buildings")
    for tag, content in [("occupancyPeriods", "night"), ("tagNames", ""), ("assets", "exposure.csv")]:
        ElementTree.SubElement(model, tag).text = content
    return model


def _fragility_model(curves: pl.DataFrame, intensities_g: Floats) -> ElementTree.Element:
    """OpenQuake takes the arithmetic mean and standard deviation of a lognormal, not its median."""
    model = ElementTree.Element(
        "fragilityModel", id="quakesift", assetCategory="buildings", lossCategory="structural"
    )
    ElementTree.SubElement(model, "description").text = "Quakesift's fragilities"
    ElementTree.SubElement(model, "limitStates").text = "severe collapse"
    limits = {"minIML": f"{intensities_g[0]:g}", "maxIML": f"{intensities_g[-1]:g}", "noDamageLimit": "0.001"}
    for row in curves.to_dicts():
        function = ElementTree.SubElement(
            model, "fragilityFunction", id=row["taxonomy"], format="continuous", shape="logncdf"
        )
        ElementTree.SubElement(function, "imls", limits, imt=row["intensity_measure"])
        for state in ("severe", "collapse"):
            mean_g = row[f"{state}_median_g"] * np.exp(row["dispersion"] ** 2 / 2)
            deviation_g = mean_g * np.sqrt(np.expm1(row["dispersion"] ** 2))
            ElementTree.SubElement(
                function, "params", ls=state, mean=f"{mean_g:.8g}", stddev=f"{deviation_g:.8g}"
            )
    return model


def _write_xml(path: Path, model: ElementTree.Element) -> None:
    root = ElementTree.Element("nrml", xmlns=NAMESPACE)
    root.append(model)
    ElementTree.indent(root)
    ElementTree.ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)
