"""The class colours differ in lightness as well as hue, and none is green: low is not "safe"."""

CLASS_COLOURS = {"high": "#9e1b00", "detailed_study": "#f0a800", "unknown": "#ffffff", "low": "#3d8fd1"}
CLASS_INKS = {"high": "#ffffff", "detailed_study": "#000000", "unknown": "#000000", "low": "#000000"}
CLASS_LABELS = {"high": "High", "detailed_study": "Detailed study", "unknown": "Unknown", "low": "Low"}
