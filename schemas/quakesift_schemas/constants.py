"""The rules, the engine and the survey readers share these constants."""

GRAVITY_M_S2 = 9.81  # as the papers take it; unit conversions use standard gravity
KPA_PER_MPA = 1000
METRES_PER_FOOT = 0.3048
