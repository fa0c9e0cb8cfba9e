"""An estimate of risk is shown to two significant figures, since it is not known any better."""

import math


def significant(value: float | None, scale: float = 1) -> str:
    if value is None:
        return "–"
    if not (rounded := float(f"{value * scale:.2g}")):
        return "0"
    magnitude = math.floor(math.log10(abs(rounded)))
    return f"{rounded:.1e}" if magnitude < -6 else f"{rounded:,.{max(1 - magnitude, 0)}f}"


def odds(annual_rate: float) -> str:
    """Return a yearly chance as "1 in 2,600"."""
    return "under 1 in 1,000,000" if annual_rate < 1e-6 else f"1 in {significant(1 / annual_rate)}"
