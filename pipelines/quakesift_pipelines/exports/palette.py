"""The class colours differ in lightness as well as hue, and none is green: low is not "safe"."""

CLASS_COLOURS = {"high": "#9e1b00", "detailed_study": "#f0a800", "unknown": "#ffffff", "low": "#3d8fd1"}
CLASS_INKS = {"high": "#ffffff", "detailed_study": "#000000", "unknown": "#000000", "low": "#000000"}
CLASS_LABELS = {"high": "High", "detailed_study": "Detailed study", "unknown": "Unknown", "low": "Low"}

RAMP = ("#fdf0b8", "#f9c565", "#ea8438", "#bd3a24", "#640c26")
"""A risk's five steps grow darker, so they keep their order under any colour blindness."""
LIMITS = {"annual_deaths": (3e-4, 1e-3, 3e-3, 1e-2), "individual_risk": (1e-5, 1 / 30_000, 1e-4, 1 / 3_000)}
"""These values part the steps."""
YEARS = ("#0b2a5b", "#1d5fa8", "#4a97cf", "#93c8e4")
UNKNOWN, UNPLANNED = "#7f8fa6", "#ecebe7"
PURPLES = ("#f2f0f7", "#cbc9e2", "#9e9ac8", "#756bb1", "#54278f")
