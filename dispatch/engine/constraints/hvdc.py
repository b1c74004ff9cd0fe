"""HVDC links (A §2.6): a withdrawal at the sending end, and an injection net of losses at the other."""

from dispatch.engine.market import Link
from dispatch.engine.programme import NUDGE, Programme
from dispatch.engine.result import Binding, Constraint, Flow
from dispatch.engine.solver import Solver


class Transfer:
    def __init__(self, programme: Programme, link: Link, penalty: float, most_mw: float) -> None:
        self.link = link
        self._sent, self._limits = [], []
        ways = [(link.from_node, link.to_node, link.forward), (link.to_node, link.from_node, link.reverse)]
        for sender, receiver, limit in ways:
            sent = programme.variable(upper=limit + most_mw, cost=NUDGE)
            over = programme.slack(Constraint.LINK_LIMIT, link.name, penalty)
            programme.injections += [(sent, sender, -1.0), (sent, receiver, 1 - link.loss_percent / 100)]
            self._sent.append(sent)
            self._limits.append(programme.require(sent - over <= limit))
        # At a negative price it would pay to run both ways, and burn energy as losses (A §2.6.5).
        programme.only_one_of(*self._sent)

    def flow(self, scheduled: Solver, priced: Solver) -> Flow:
        forward, reverse = (scheduled.value(sent) for sent in self._sent)
        return Flow(
            forward - reverse, (forward + reverse) * self.link.loss_percent / 100, self.binding(priced).shadow_price
        )

    def binding(self, priced: Solver) -> Binding:
        row = min(self._limits, key=priced.dual)
        return Binding(Constraint.LINK_LIMIT, self.link.name, row.ub, -priced.dual(row))
