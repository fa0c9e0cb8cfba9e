"""The seismic demand at each building comes from the survey first and the hazard layers second."""

from typing import get_args

import polars as pl
from polars import col

from quakesift_rules.expressions import settled
from quakesift_rules.spectra.base import Spectrum
from quakesift_schemas.records import SoilType

MAPPED_FIELDS, DESIGN_FIELDS = ("ss_g", "s1_g", "pga_g"), ("sds_g", "sd1_g")
SITE_INPUTS = ("building_id", *DESIGN_FIELDS, *MAPPED_FIELDS, "site_class", "vs30_m_s")
DEMAND_COLUMNS = ("building_id", *DESIGN_FIELDS, *MAPPED_FIELDS, "site_class", "hazard_status")


def site_demand(buildings: pl.DataFrame, layers: pl.DataFrame, spectrum: Spectrum) -> pl.DataFrame:
    """Return each site's demand. `layers` has mapped and design values, with `hazard_layer` or a `gap`."""
    fields = (*MAPPED_FIELDS, *DESIGN_FIELDS)
    short = spectrum.mapped_fields[0]
    long = spectrum.mapped_fields[-1]
    drivers = {"sds": (short, spectrum.sds_g), "sd1": (long, spectrum.sd1_g)}
    layer_class = col("site_class_source") if "site_class_source" in buildings else pl.lit("survey")

    def source(name: str) -> pl.Expr:
        """Return where the value comes from. A layer's design value already includes the site factor."""
        mapped = drivers[name][0]
        return (
            pl.when(col(f"{name}_g").is_not_null())
            .then(pl.lit("survey_design_values"))
            .when(col(mapped).is_not_null())
            .then(pl.lit("survey_mapped_values"))
            .when(col(f"layer_{name}_g").is_not_null())
            .then(pl.lit("layer_design_values"))
            .when(col(f"layer_{mapped}").is_not_null())
            .then(pl.lit("layer_mapped_values"))
        )

    def is_mapped(name: str) -> pl.Expr:
        return col(f"{name}_source").str.ends_with("mapped_values")

    return (
        buildings.select(*SITE_INPUTS, class_source=layer_class)
        .hstack(layers.select("hazard_layer", "gap", **{f"layer_{field}": field for field in fields}))
        .lazy()
        .with_columns(
            *(source(name).alias(f"{name}_source") for name in drivers),
            *(col(field).fill_null(col(f"layer_{field}")) for field in MAPPED_FIELDS),
            *(
                pl.when(col(field).is_not_null())
                .then(pl.lit("survey"))
                .when(col(f"layer_{field}").is_not_null())
                .then("hazard_layer")
                .alias(f"{field}_source")
                for field in MAPPED_FIELDS
            ),
            site_class=col("site_class")
            .str.to_uppercase()
            .fill_null(spectrum.class_from_vs30(col("vs30_m_s"))),
            class_source=pl.when(col("site_class").is_not_null())
            .then("class_source")
            .otherwise(pl.lit("vs30")),
        )
        .with_columns(
            pl.when(is_mapped(name))
            .then(spectrum.for_class(col("site_class"), value))
            .alias(f"code_{name}_g")
            for name, (_, value) in drivers.items()
        )
        .with_columns(
            *(
                pl.when(is_mapped(name))
                .then(settled(col(f"code_{name}_g")))
                .otherwise(pl.coalesce(f"{name}_g", f"layer_{name}_g"))
                .alias(f"{name}_g")
                for name in drivers
            ),
            *(
                (col(f"code_{name}_g") / col(mapped)).alias(f"{name}_factor")
                for name, (mapped, _) in drivers.items()
            ),
            site_class_source=pl.when(col("site_class").is_not_null()).then("class_source"),
        )
        .select(
            "building_id",
            "site_class",
            "site_class_source",
            *(name for field in MAPPED_FIELDS for name in (field, f"{field}_source")),
            *(f"{name}_{part}" for part in ("factor", "g", "source") for name in drivers),
            hazard_status=pl.when(col("sds_source").is_null())
            .then("gap")
            .when(col("sds_g").is_null())
            .then(pl.lit("needs_site_study"))
            .when(col("site_class").is_null() & (is_mapped("sds") | is_mapped("sd1")))
            .then(pl.lit("worst_site_class"))
            .otherwise(pl.lit("known")),
        )
        .collect()
    )


def with_demand(buildings: pl.DataFrame, sites: pl.DataFrame) -> pl.DataFrame:
    """Return the buildings with their sites' demand filled in. Both frames share one row order."""
    buildings = buildings.with_columns(*sites.select(*DESIGN_FIELDS, *MAPPED_FIELDS, "site_class"))
    if "soil_type" not in buildings:
        return buildings
    # The 2007 code's site classes are P25's soil types.
    as_soil_type = pl.when(col("site_class").is_in(get_args(SoilType))).then("site_class")
    return buildings.with_columns(col("soil_type").fill_null(as_soil_type))
