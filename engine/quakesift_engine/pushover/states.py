"""These are the damage states of a hinge, a member or a building, and the threshold of yield."""

from quakesift_rules.acceptance import LEVELS

STATES = ("elastic", *LEVELS)
ELASTIC, FAILED = 0, len(LEVELS)
MIN_PLASTIC = 1e-6
