"""The files that a new survey starts from are all generated from the survey's one schema."""

from pathlib import Path

from quakesift_pipelines.surveys.forms.template import write_members_template, write_template
from quakesift_pipelines.surveys.forms.xlsform import write_xlsform
from quakesift_rules.catalogue import EDITIONS
from quakesift_schemas.errors import InputError
from quakesift_schemas.vocabulary import Language

CONFIG_FILE, TEMPLATE_FILE, FORM_FILE = "quakesift.toml", "survey_template.xlsx", "survey_form.xlsx"
MEMBERS_FILE = "members_template.xlsx"
CONFIG = """# Use it with: quakesift screen SURVEY --config quakesift.toml --out results
# Every key is optional. Paths are relative to this file.

# Edition 2 ranks by the lives at risk.
edition = 2

[layers]
# hazard = "afad_grid.csv"
# ground = ["vs30.csv", {{ file = "zones.gpkg", columns = {{ liquefaction = "SIVILASMA" }} }}]
# districts = {{ file = "districts.geojson", columns = {{ district = "ADI" }} }}
# footprints = "footprints.gpkg"

[inputs]
# surveys = ["surveys"]
# mapping = "mapping.toml"
# members = "members.csv"
# buildings = "buildings"

[pushover]
# max_buildings = 5000

# With your own unit prices, each run prices remedies, and `quakesift plan` can choose among them.
# [retrofit.prices]
# currency = "TRY"
# concrete_m3 =
# steel_t =
# formwork_m2 =
# foundation_m =
# floor_m2 =
# replacement_m2 =
# rehousing_person =

# For `quakesift serve --config` and the Dagster daemon.
[service]
# cron = "0 3 * * 1"
# timezone = "Europe/Istanbul"
# inbox = "inbox"

# These are pinned, so that an upgrade never changes the list by itself. `quakesift rules` shows the others.
[rules]
{rules}
"""


def write_starter_files(folder: Path, language: Language) -> list[Path]:
    names = CONFIG_FILE, TEMPLATE_FILE, FORM_FILE, MEMBERS_FILE
    config, template, form, members = paths = [folder / name for name in names]
    for path in paths:
        if path.exists() or path.is_symlink():
            raise InputError(
                f"{path}: it exists already, so nothing was written. Move it, or name another folder."
            )
    # The stiffness follows the acceptance rule set unless it is named.
    rules = "\n".join(f'{role} = "{name}"' for role, name in EDITIONS[2].items() if role != "stiffness")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        config.write_text(CONFIG.format(rules=rules), encoding="utf-8")
    except OSError as error:
        raise InputError(f"{folder}: it cannot be written: {error.strerror}.") from error
    write_template(template, language)
    write_xlsform(form, language)
    write_members_template(members, language)
    return paths
