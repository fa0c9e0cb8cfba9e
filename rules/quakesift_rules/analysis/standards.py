"""`Standards` gathers the rule sets that one structural analysis reads."""

from dataclasses import dataclass

from quakesift_rules.acceptance import Acceptance
from quakesift_rules.analysis.eras import Eras
from quakesift_rules.analysis.linear import LinearRules
from quakesift_rules.analysis.stiffness import StiffnessRules
from quakesift_rules.analysis.strength import StrengthRules
from quakesift_rules.spectra.two_period import TwoPeriodSpectrum
from quakesift_rules.target.rules import TargetRules


@dataclass(frozen=True)
class Standards:
    """Each field except `spectrum_shape` is named for its rule set's role in the config."""

    acceptance: Acceptance
    stiffness: StiffnessRules
    strength: StrengthRules
    target: TargetRules
    linear_analysis: LinearRules
    eras: Eras
    spectrum_shape: TwoPeriodSpectrum
