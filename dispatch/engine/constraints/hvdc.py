"""HVDC links (A §2.6): a withdrawal at the sending end, and an injection net of losses at the other."""

from collections.abc import Sequence
from itertools import pairwise
from math import inf

from dispatch.engine.market import Link, LinkState, Market
from dispatch.engine.programme import TIE_BREAK_COST, Programme, Variable, sum_of
from dispatch.engine.result import Binding, Constraint, Flow
from dispatch.engine.solver import Solver

FORWARD, REVERSE = 1, -1
EarlierTransfers = Sequence["LinkTransfer | None"]  # in the span's intervals so far, latest first


class LinkTransfer:
    """One HVDC link's variables and constraints in one interval.

    `state` is the link's state when the span starts.
    """

    def __init__(
        self,
        programme: Programme,
        link: Link,
        market: Market,
        max_mw: float,
        earlier: EarlierTransfers,
        state: LinkState | None,
    ) -> None:
        self.link, self._programme, self._penalty = link, programme, market.rules.penalties.transfer_limit
        self._scheduled_direction = market.link_directions.get(link.name)
        barred = self._barred_direction(market.rules.minutes, state, earlier)
        self.sent: dict[int, Variable] = {}
        self.blocks: list[tuple[float, Variable]] = []  # price, and MW sent
        self._limits = []
        directions = {
            FORWARD: (link.from_node, link.to_node, link.forward),
            REVERSE: (link.to_node, link.from_node, link.reverse),
        }
        for direction, (sender, receiver, limit) in directions.items():
            upper = 0 if direction == barred else limit + max_mw
            sent = self.sent[direction] = programme.add_variable(upper=upper, cost=TIE_BREAK_COST)
            over = programme.add_slack(Constraint.LINK_LIMIT, link.name, self._penalty)
            programme.injections += [(sent, sender, -1.0), (sent, receiver, 1 - link.loss_percent / 100)]
            self._limits.append(programme.require(sent - over <= limit))
            if link.minimum and direction != barred:
                self._require_minimum_flow(sent, running=direction == self._scheduled_direction)
            if (least := direction * link.must_flow) > 0 and direction != barred:
                under = programme.add_slack(Constraint.LINK_MINIMUM, link.name, self._penalty, least)
                programme.require(sent + under >= least)
            if link.flow_prices:
                self._add_price_blocks(sent, direction)
        if link.fixed_loss:
            programme.fixed_injections[link.to_node] -= link.fixed_loss
        # At a negative price it would pay to run both ways, and burn energy as losses (A §2.6.5).
        programme.add_either_or(*self.sent.values())
        if not self._scheduled_direction:  # a scheduled change of direction is always possible (A §2.6.10)
            self._require_idle_before_reversal(earlier, market.rules.minutes)

    def _barred_direction(self, minutes: float, state: LinkState | None, earlier: EarlierTransfers) -> int:
        """Return the direction ruled out by a schedule or by a flow before the span (A §2.6.9); 0 for none."""
        if self._scheduled_direction:
            return -self._scheduled_direction
        overruled = any(each and each._scheduled_direction for each in earlier)
        must_idle = state and state.idle_minutes + len(earlier) * minutes < self.link.idle_minutes
        return -state.direction if state and must_idle and not overruled else 0

    def _require_minimum_flow(self, sent: Variable, running: bool) -> None:
        """Require the flow to be zero or at least the link's minimum (A §2.6.4).

        The gap variable makes up the minimum only while nothing is sent.
        """
        under = self._programme.add_slack(Constraint.LINK_MINIMUM, self.link.name, self._penalty, self.link.minimum)
        gap = self._programme.add_variable(upper=0 if running else self.link.minimum, cost=TIE_BREAK_COST / 4)
        self._programme.require(sent + gap + under >= self.link.minimum)
        self._programme.add_either_or(sent, gap)

    def _add_price_blocks(self, sent: Variable, direction: int) -> None:
        """Make what is sent in one direction a sum of blocks, at the link's prices."""
        prices, starts = zip(*self.link.flow_prices, strict=True)
        blocks = []
        for price, ends in zip(prices, pairwise([-inf, *starts[1:], inf]), strict=True):
            near, far = sorted(min(max(direction * mw, 0), sent.ub) for mw in ends)
            if far > near:
                cost = direction * price
                blocks.append((cost, self._programme.add_variable(upper=far - near, cost=cost)))
        if blocks:
            self._programme.require(sum_of(mw for _, mw in blocks) == sent)
        self.blocks += blocks

    def _require_idle_before_reversal(self, earlier: EarlierTransfers, minutes: float) -> None:
        """Forbid a reversal until the link has stood idle for its `idle_minutes` (A §2.6.7, §2.6.8)."""
        for between, previous in enumerate(earlier):
            if between * minutes >= self.link.idle_minutes:
                return
            if previous:
                for direction, sent in self.sent.items():
                    self._programme.add_either_or(sent, previous.sent[-direction])
                if previous._scheduled_direction:
                    return

    def flow(self, scheduling: Solver, pricing: Solver) -> Flow:
        forward, reverse = (scheduling.value(sent) for sent in self.sent.values())
        loss = self.link.fixed_loss + (forward + reverse) * self.link.loss_percent / 100
        return Flow(forward - reverse, loss, self.binding_constraints(pricing).shadow_price)

    def binding_constraints(self, pricing: Solver) -> Binding:
        row = min(self._limits, key=pricing.dual)
        return Binding(Constraint.LINK_LIMIT, self.link.name, row.ub, -pricing.dual(row))
