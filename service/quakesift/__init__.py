"""Quakesift ranks reinforced-concrete buildings for seismic strengthening.

The names in `__all__` are the whole public Python API.
"""

from quakesift.api import backtest, check, diff, explain, plan, screen
from quakesift_schemas.errors import InputError

__all__ = ["InputError", "backtest", "check", "diff", "explain", "plan", "screen"]
