"""These are the stages of a run, each after those that it reads."""

from quakesift_pipelines.stages import changes, ida, layers, methods, outputs, programme
from quakesift_pipelines.stages.pushover import PUSHOVER
from quakesift_pipelines.stages.rank_history import RANK_HISTORY
from quakesift_pipelines.stages.ranking import DISTRICT_TOTALS, RANKING
from quakesift_pipelines.stages.reports import REPORTS
from quakesift_pipelines.stages.retrofit import RETROFIT
from quakesift_pipelines.stages.risk import RISK_STAGE
from quakesift_pipelines.stages.risk_removed import RISK_REMOVED_STAGE
from quakesift_pipelines.stages.screening import SCREENING
from quakesift_pipelines.stages.sites import SITES
from quakesift_pipelines.stages.surveys import SURVEYS
from quakesift_rules.catalogue import ALL_METHODS

SCORING = (SITES, *map(methods.method_stage, ALL_METHODS), SCREENING, PUSHOVER, ida.IDA, RISK_STAGE, RANKING)
STAGES = (
    *(SURVEYS, layers.LAYERS, *SCORING, DISTRICT_TOTALS, RISK_REMOVED_STAGE, RANK_HISTORY, changes.CHANGES),
    *(RETROFIT, REPORTS, programme.PROGRAMME, outputs.OUTPUTS),
)
MAKER = {asset: stage for stage in STAGES for asset in stage.assets}
