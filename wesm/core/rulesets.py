"""The sets of market rules. The dated parameter `rule_set` gives each trading day one."""

from enum import StrEnum

from wesm.core.calendar import INTERVAL_MINUTES, PER_HOUR, Span


class RuleSet(StrEnum):
    """A set of market rules: five-minute, or hourly with ex-ante and ex-post prices.

    A longer trading interval is identified by the last five-minute one in it, so 10:00 also names the hour from 09:00.
    """

    FIVE_MINUTE = "five-minute"
    HOURLY = "ex-ante-ex-post"

    @property
    def step(self) -> int:
        """Return the number of five-minute intervals in a trading interval."""
        return PER_HOUR if self is RuleSet.HOURLY else 1

    @property
    def minutes(self) -> int:
        return self.step * INTERVAL_MINUTES

    def intervals(self, span: Span) -> range:
        """Return the trading intervals that end within the span."""
        return range(self.aligned_span(Span(span.first, span.first)).last, span.last + 1, self.step)

    def aligned_span(self, span: Span) -> Span:
        """Return the span extended to whole trading intervals."""
        return Span(span.first - span.first % self.step, span.last - span.last % self.step + self.step - 1)
