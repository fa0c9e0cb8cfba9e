"""Annual risk of collapse and death: a hazard curve, integrated against a fragility, times the people inside.

`assessment.assess_risk` runs the whole chain. docs/risk.md describes it.
"""
