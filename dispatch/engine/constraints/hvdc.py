"""HVDC links (A §2.6): a withdrawal at the sending end, and an injection net of losses at the other."""

from collections.abc import Sequence
from itertools import pairwise
from math import inf

from dispatch.engine.market import Link, LinkState, Market
from dispatch.engine.programme import NUDGE, Programme, Variable, sum_of
from dispatch.engine.result import Binding, Constraint, Flow
from dispatch.engine.solver import Solver

FORWARD, REVERSE = 1, -1


class Transfer:
    """One HVDC link's variables and constraints in one interval.

    `earlier` is the link in the span's intervals so far, latest first, and `state` is its state when the span starts.
    """

    def __init__(
        self,
        programme: Programme,
        link: Link,
        market: Market,
        most_mw: float,
        earlier: Sequence["Transfer | None"],
        state: LinkState | None,
    ) -> None:
        self.link, self._programme, self._penalty = link, programme, market.rules.penalties.transfer_limit
        self._scheduled = market.link_directions.get(link.name)
        barred = self._barred(market.rules.minutes, state, earlier)
        self.sent: dict[int, Variable] = {}
        self.blocks: list[tuple[float, Variable]] = []  # price, and MW sent
        self._limits = []
        ways = {
            FORWARD: (link.from_node, link.to_node, link.forward),
            REVERSE: (link.to_node, link.from_node, link.reverse),
        }
        for direction, (sender, receiver, limit) in ways.items():
            upper = 0 if direction == barred else limit + most_mw
            sent = self.sent[direction] = programme.variable(upper=upper, cost=NUDGE)
            over = programme.slack(Constraint.LINK_LIMIT, link.name, self._penalty)
            programme.injections += [(sent, sender, -1.0), (sent, receiver, 1 - link.loss_percent / 100)]
            self._limits.append(programme.require(sent - over <= limit))
            if link.minimum and direction != barred:
                self._keep_minimum(sent, running=direction == self._scheduled)
            if (least := direction * link.must_flow) > 0 and direction != barred:
                under = programme.slack(Constraint.LINK_MINIMUM, link.name, self._penalty, least)
                programme.require(sent + under >= least)
            if link.flow_prices:
                self._charge(sent, direction)
        if link.fixed_loss:
            programme.fixed_injections[link.to_node] -= link.fixed_loss
        # At a negative price it would pay to run both ways, and burn energy as losses (A §2.6.5).
        programme.only_one_of(*self.sent.values())
        if not self._scheduled:  # a scheduled change of direction is always possible (A §2.6.10)
            self._idle_before_reversing(earlier, market.rules.minutes)

    def _barred(self, minutes: float, state: LinkState | None, earlier: Sequence["Transfer | None"]) -> int:
        """Return the direction ruled out by a schedule or by a flow before the span (A §2.6.9); 0 for none."""
        if self._scheduled:
            return -self._scheduled
        overruled = any(each and each._scheduled for each in earlier)
        resting = state and state.idle_minutes + len(earlier) * minutes < self.link.idle_minutes
        return -state.direction if state and resting and not overruled else 0

    def _keep_minimum(self, sent: Variable, running: bool) -> None:
        """Require the flow to be zero or at least the link's minimum (A §2.6.4).

        The gap variable makes up the minimum only while nothing is sent.
        """
        under = self._programme.slack(Constraint.LINK_MINIMUM, self.link.name, self._penalty, self.link.minimum)
        gap = self._programme.variable(upper=0 if running else self.link.minimum, cost=NUDGE / 4)
        self._programme.require(sent + gap + under >= self.link.minimum)
        self._programme.only_one_of(sent, gap)

    def _charge(self, sent: Variable, direction: int) -> None:
        """Make what is sent in one direction a sum of blocks, at the link's prices."""
        prices, starts = zip(*self.link.flow_prices, strict=True)
        blocks = []
        for price, ends in zip(prices, pairwise([-inf, *starts[1:], inf]), strict=True):
            near, far = sorted(min(max(direction * mw, 0), sent.ub) for mw in ends)
            if far > near:
                blocks.append((direction * price, self._programme.variable(upper=far - near, cost=direction * price)))
        if blocks:
            self._programme.require(sum_of(mw for _, mw in blocks) == sent)
        self.blocks += blocks

    def _idle_before_reversing(self, earlier: Sequence["Transfer | None"], minutes: float) -> None:
        """Forbid a reversal until the link has stood idle for its `idle_minutes` (A §2.6.7, §2.6.8)."""
        for between, then in enumerate(earlier):
            if between * minutes >= self.link.idle_minutes:
                return
            if then:
                for direction, sent in self.sent.items():
                    self._programme.only_one_of(sent, then.sent[-direction])
                if then._scheduled:
                    return

    def flow(self, scheduled: Solver, priced: Solver) -> Flow:
        forward, reverse = (scheduled.value(sent) for sent in self.sent.values())
        loss = self.link.fixed_loss + (forward + reverse) * self.link.loss_percent / 100
        return Flow(forward - reverse, loss, self.binding(priced).shadow_price)

    def binding(self, priced: Solver) -> Binding:
        row = min(self._limits, key=priced.dual)
        return Binding(Constraint.LINK_LIMIT, self.link.name, row.ub, -priced.dual(row))
