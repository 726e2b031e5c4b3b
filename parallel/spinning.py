"""How many threads may spin: no more than there are cores, and fewer while those are shared."""

# After a sign of crowding, half as many spin for a while. The pause doubles while signs recur,
# as each new try can cost a time slice or two.
SHORTEST_PAUSE_SECONDS = 0.02
LONGEST_PAUSE_SECONDS = 1.0
# So long without a sign, the last was an accident.
CALM_SECONDS = 0.1


class Spinners:
    def __init__(self, most: int) -> None:
        self.most = self._allowed = most
        self._pause, self._until = SHORTEST_PAUSE_SECONDS, 0.0

    def allowed(self, now: float, was_crowded: bool) -> int:
        if was_crowded:
            self._allowed //= 2
            self._until = now + self._pause
            self._pause = min(2 * self._pause, LONGEST_PAUSE_SECONDS)
        elif now >= self._until:
            if self._allowed == self.most:
                self._pause = max(self._pause / 2, SHORTEST_PAUSE_SECONDS)
            self._allowed = min(2 * self._allowed + 1, self.most)
            self._until = now + CALM_SECONDS
        return self._allowed
