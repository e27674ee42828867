"""The guard on a search's time."""

from time import monotonic


class Clock:
    """Searches stop after a set amount of work. This stops them sooner if time runs out, and records it."""

    def __init__(self, limit_s: float, parent: "Clock | None" = None) -> None:
        self._start, self._limit_s, self._parent = monotonic(), limit_s, parent
        self.cut_in = False

    @property
    def left_s(self) -> float:
        return max(self._start + self._limit_s - monotonic(), 0.0)

    @property
    def used(self) -> float:
        """The share of the time that has gone."""
        return 1 - self.left_s / self._limit_s if self._limit_s > 0 else 1.0

    def share(self, fraction: float) -> "Clock":
        """A clock for one step, which leaves time for the steps after it."""
        return Clock(self.left_s * fraction, self)

    def cut(self) -> None:
        self.cut_in = True
        if self._parent is not None:
            self._parent.cut()

    def expired(self) -> bool:
        """Ask only when work remains, since a yes is recorded as a cut."""
        if self.left_s > 0:
            return False
        self.cut()
        return True
