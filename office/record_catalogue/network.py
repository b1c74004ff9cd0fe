"""The kinds of the network and its constraints. They reach no day: only a new dispatch's prices do."""

from collections.abc import Sequence

from dispatch.models import network
from wesm.changes.authors import Author
from wesm.changes.edits import Edit
from wesm.changes.findings import Finding, Level
from wesm.changes.kinds import Findings, RecordKind


class Branches(RecordKind):
    def faults(self, edits: Sequence[Edit], author: Author) -> Findings:
        others = network.Link if self.model is network.Line else network.Line
        taken = {code.upper() for code in others.objects.values_list("code", flat=True)}
        for edit in edits:
            if edit.before is None and edit.after.code.upper() in taken:
                yield edit, Finding(Level.FAULT, f"A line and a link cannot both be named {edit.after.code}.")


def _must_flow_warning(rating: network.LinkRating) -> str:
    is_within = -rating.reverse_mw <= (rating.link.must_flow_mw or 0) <= rating.forward_mw
    return (
        "" if is_within else f"It is below what {rating.link} must carry. While it holds, the link carries its rating."
    )


KINDS = (
    Branches(network.Line, fixed=("code",)),
    Branches(network.Link, fixed=("code",)),
    RecordKind(network.BranchGroup),
    RecordKind(network.GroupLine),
    RecordKind(network.Contingency),
    RecordKind(network.ContingencyLine),
    RecordKind(network.ProviderCap),
    RecordKind(network.CapMember),
    RecordKind(network.Outage),
    RecordKind(network.LineRating),
    RecordKind(network.LinkRating, warning=_must_flow_warning),
    RecordKind(network.LinkSchedule),
    RecordKind(network.ErroneousConstraint),
)
