"""Each token may make so many requests a minute."""

import time

MINUTE_S = 60


class RateLimit:
    """The allowance refills steadily, and up to a whole minute's worth can be spent at once."""

    def __init__(self, per_minute: int) -> None:
        self.per_minute = per_minute
        self._left: dict[str, tuple[float, float]] = {}

    def wait_s(self, name: str) -> float:
        """Count a request, and return 0. If none is left, return how long the caller must wait."""
        now, per_s = time.monotonic(), self.per_minute / MINUTE_S
        left, then = self._left.get(name, (self.per_minute, now))
        left = min(left + (now - then) * per_s, self.per_minute)
        self._left[name] = left - (left >= 1), now
        return max(1 - left, 0) / per_s
