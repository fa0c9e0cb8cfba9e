"""The catalogue finds built-in rule sets by `name@version`, and an authority's own by path."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any, cast, get_args

from quakesift_rules.acceptance import Acceptance
from quakesift_rules.akalp import Akalp
from quakesift_rules.analysis.eras import Eras
from quakesift_rules.analysis.history import HistoryRules
from quakesift_rules.analysis.linear import LinearRules
from quakesift_rules.analysis.standards import Standards
from quakesift_rules.analysis.stiffness import StiffnessRules
from quakesift_rules.analysis.strength import StrengthRules
from quakesift_rules.annual_risk.casualties import Casualties
from quakesift_rules.annual_risk.fragility import BuildingFragility
from quakesift_rules.annual_risk.hazard_rules import HazardCurveRules
from quakesift_rules.annual_risk.ranges import RiskRange
from quakesift_rules.asce41_tier1 import Asce41Tier1
from quakesift_rules.calculation import Calculation
from quakesift_rules.design.concrete import ConcreteCode
from quakesift_rules.design.sizes import FlatRateSizes, PreliminarySizes
from quakesift_rules.flat_rate import FlatRate
from quakesift_rules.hassan_sozen import HassanSozen
from quakesift_rules.p25 import P25
from quakesift_rules.priority.policy import Method, PriorityPolicy
from quakesift_rules.risk.capacity_fragility import CapacityFragility
from quakesift_rules.risk.consequences import Consequences
from quakesift_rules.risk.fragility import Fragility
from quakesift_rules.risk.retrofit import RetrofitRules
from quakesift_rules.rule_set import RuleSet, ScoringRuleSet
from quakesift_rules.spectra.base import Spectrum
from quakesift_rules.spectra.eurocode8 import Eurocode8Spectrum
from quakesift_rules.spectra.is1893 import Is1893Spectrum
from quakesift_rules.spectra.tsc2007 import Tsc2007Spectrum
from quakesift_rules.spectra.two_period import TwoPeriodSpectrum
from quakesift_rules.street.p154 import P154
from quakesift_rules.street.ryteie import Ryteie
from quakesift_rules.target.rules import TargetRules
from quakesift_rules.tbdy import TbdyAssessment
from quakesift_schemas.documents import parse_toml, read_document, validate_document
from quakesift_schemas.errors import InputError, suggestion

METHODS: tuple[str, ...] = get_args(Method)
STREET_METHODS = ("p154", "ryteie")
ALL_METHODS = (*METHODS, *STREET_METHODS)
VOTING_METHODS = (*METHODS, "p154")
"""RYTEİE may not judge one building, so the policy never sees it."""
MODELS: Mapping[str, type[RuleSet]] = {
    "hassan_sozen": HassanSozen,
    "flat_rate": FlatRate,
    "p25": P25,
    "akalp": Akalp,
    "asce41_tier1": Asce41Tier1,
    "p154": P154,
    "ryteie": Ryteie,
    "two_period_spectrum": TwoPeriodSpectrum,
    "tsc2007_spectrum": Tsc2007Spectrum,
    "eurocode8_spectrum": Eurocode8Spectrum,
    "is1893_spectrum": Is1893Spectrum,
    "priority": PriorityPolicy,
    "stiffness": StiffnessRules,
    "linear_analysis": LinearRules,
    "strength": StrengthRules,
    "acceptance": Acceptance,
    "target": TargetRules,
    "eras": Eras,
    "tbdy_assessment": TbdyAssessment,
    "history": HistoryRules,
    "capacity_fragility": CapacityFragility,
    "retrofit": RetrofitRules,
    "fragility": Fragility,
    "consequences": Consequences,
    "hazard_curve": HazardCurveRules,
    "building_fragility": BuildingFragility,
    "casualties": Casualties,
    "risk_range": RiskRange,
    "concrete_code": ConcreteCode,
    "flat_rate_sizes": FlatRateSizes,
    "preliminary_sizes": PreliminarySizes,
}
ANALYSIS_DEFAULTS = {
    "acceptance": "asce41_17_acceptance@2",
    "stiffness": "asce41_17_stiffness@1",
    "strength": "member_strength@2",
    "target": "target_displacement@1",
    "linear_analysis": "tbdy2018_linear@1",
    "eras": "turkiye_eras@1",
}
PROGRAMME_DEFAULTS = {
    "history": "time_history@1",
    "capacity_fragility": "ruiz_garcia_miranda@1",
    "retrofit": "retrofit@1",
    "fragility": "risk_ue@1",
    "consequences": "hazus_consequences@1",
}
RISK_DEFAULTS = {
    "hazard_curve": "hazard_curve@1",
    "building_fragility": "turkish_rc_fragility@1",
    "casualties": "turkish_casualties@1",
    "risk_range": "risk_range@1",
}
SPECTRUM_SHAPE = "tbdy2018@1"
"""An analysis draws this code's spectrum through SDS and SD1."""
DEFAULTS = {
    "spectrum": "tbdy2018@1",
    "hassan_sozen": "hassan_sozen@1",
    "flat_rate": "flat_rate@1",
    "p25": "p25@1",
    "akalp": "akalp@1",
    "asce41_tier1": "asce41_17_tier1@1",
    "p154": "fema_p154@1",
    "ryteie": "ryteie_2019@1",
    "priority": "priority@1",
    **ANALYSIS_DEFAULTS,
    "tbdy_assessment": "tbdy2018_assessment@1",
    **PROGRAMME_DEFAULTS,
    **RISK_DEFAULTS,
}
"""This maps each role that a config can fill to its default rule set in edition 1."""
EDITIONS: Mapping[int, Mapping[str, str]] = {
    1: DEFAULTS,
    2: DEFAULTS | {"priority": "priority@2", "retrofit": "retrofit@2", "eras": "turkiye_eras@2"},
}
"""These are each edition's defaults. Editions differ in nothing else."""


@dataclass(frozen=True)
class RuleFile:
    rule: RuleSet
    content: bytes

    @property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()

    @cached_property
    def calculation(self) -> Calculation:
        """Return a scoring rule set's calculation, which is cached because it is slow to build."""
        return cast(ScoringRuleSet, self.rule).calculation()

    @property
    def role(self) -> str:
        return "spectrum" if isinstance(self.rule, Spectrum) else self.rule.method

    @property
    def description(self) -> dict[str, str]:
        return {
            "role": self.role,
            "rule_set": self.rule.identity,
            "title": self.rule.title,
            "citation": self.rule.citation,
            "verification": self.rule.verification.status,
            "sha256": self.sha256,
        }


@dataclass(frozen=True)
class Rules:
    """This holds the rule sets of one run, by role."""

    files: Mapping[str, RuleFile]

    @property
    def spectrum(self) -> Spectrum:
        return cast(Spectrum, self.files["spectrum"].rule)

    @property
    def flat_rate(self) -> FlatRate:
        return cast(FlatRate, self.files["flat_rate"].rule)

    @property
    def policy(self) -> PriorityPolicy:
        return cast(PriorityPolicy, self.files["priority"].rule)

    @property
    def history(self) -> HistoryRules:
        return cast(HistoryRules, self.files["history"].rule)

    @property
    def tbdy_assessment(self) -> TbdyAssessment:
        return cast(TbdyAssessment, self.files["tbdy_assessment"].rule)

    @property
    def retrofit(self) -> RetrofitRules:
        return cast(RetrofitRules, self.files["retrofit"].rule)

    @property
    def fragility(self) -> Fragility:
        return cast(Fragility, self.files["fragility"].rule)

    @property
    def consequences(self) -> Consequences:
        return cast(Consequences, self.files["consequences"].rule)

    @property
    def hazard_curve(self) -> HazardCurveRules:
        return cast(HazardCurveRules, self.files["hazard_curve"].rule)

    @property
    def building_fragility(self) -> BuildingFragility:
        return cast(BuildingFragility, self.files["building_fragility"].rule)

    @property
    def casualties(self) -> Casualties:
        return cast(Casualties, self.files["casualties"].rule)

    @property
    def risk_range(self) -> RiskRange:
        return cast(RiskRange, self.files["risk_range"].rule)

    @property
    def capacity_fragility(self) -> CapacityFragility:
        return cast(CapacityFragility, self.files["capacity_fragility"].rule)

    def with_defaults(self) -> "Rules":
        """Return these rules with edition 1's default in each role that they lack, as an older run's do."""
        absent = {role: load_rule(name) for role, name in DEFAULTS.items() if role not in self.files}
        return Rules({**self.files, **absent})

    @property
    def standards(self) -> Standards:
        rules: dict[str, Any] = {role: self.files[role].rule for role in ANALYSIS_DEFAULTS}
        return Standards(**rules, spectrum_shape=cast(TwoPeriodSpectrum, load_rule(SPECTRUM_SHAPE).rule))

    def hashes(self, *roles: str) -> dict[str, str]:
        return {self.files[role].rule.identity: self.files[role].sha256 for role in roles}

    def method(self, name: str) -> ScoringRuleSet:
        return cast(ScoringRuleSet, self.files[name].rule)


def parse_rule(content: bytes, origin: str) -> RuleFile:
    document = parse_toml(content, origin)
    method = document.get("method")
    if not isinstance(method, str) or method not in MODELS:
        raise InputError(f"{origin}: 'method' must be one of {', '.join(MODELS)}.")
    return RuleFile(validate_document(MODELS[method], document, origin), content)


@cache
def _built_in_paths() -> Mapping[str, Path]:
    """Each file is named for its identity, so that a run parses only the rule sets that it uses."""
    return {path.stem: path for path in sorted(Path(__file__).parent.glob("*/*.toml"))}


@cache
def _built_in_file(identity: str) -> RuleFile:
    path = _built_in_paths()[identity]
    return parse_rule(path.read_bytes(), path.name)


def built_in() -> Mapping[str, RuleFile]:
    return {file.rule.identity: file for file in map(_built_in_file, _built_in_paths())}


def load_rule(reference: str, folder: Path = Path()) -> RuleFile:
    """Return the built-in rule set `name@version`, or the one in a TOML file relative to `folder`."""
    if not reference.lower().endswith(".toml"):
        if reference not in _built_in_paths():
            raise InputError(
                f"There is no rule set '{reference}'{suggestion(reference, _built_in_paths())}. "
                "'quakesift rules' lists them; a file's name must end in .toml."
            )
        return _built_in_file(reference)
    path = folder / reference
    file = parse_rule(read_document(path), str(path))
    if file.rule.identity in _built_in_paths() and _built_in_file(file.rule.identity).rule != file.rule:
        raise InputError(
            f"{path}: it differs from the built-in {file.rule.identity}. Give it its own name or version."
        )
    return file


def select_rules(choices: Mapping[str, str] | None = None, folder: Path = Path(), edition: int = 1) -> Rules:
    """Return the chosen rule sets, and the edition's defaults in the other roles."""
    if edition not in EDITIONS:
        raise InputError(f"edition: there is no edition {edition}. Use {' or '.join(map(str, EDITIONS))}.")
    files: dict[str, RuleFile] = {}
    for role, reference in {**EDITIONS[edition], **(choices or {})}.items():
        if role not in DEFAULTS:
            raise InputError(
                f"rules.{role}: unknown key{suggestion(role, DEFAULTS)}. Use {', '.join(DEFAULTS)}."
            )
        if role == "stiffness" and role not in (choices or {}):
            reference = cast(Acceptance, files["acceptance"].rule).stiffness
        files[role] = load_rule(reference, folder)
        if files[role].role != role:
            raise InputError(f"rules.{role}: '{reference}' is a rule set for {files[role].role}.")
    return Rules(files)
