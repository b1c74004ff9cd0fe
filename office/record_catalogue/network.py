"""The kinds of the network and its constraints. They reach no day: only a new dispatch's prices do."""

from dispatch.models import network
from wesm.changes.kinds import RecordKind

KINDS = (
    RecordKind(network.Line, fixed=("code",)),
    RecordKind(network.Link, fixed=("code",)),
    RecordKind(network.BranchGroup),
    RecordKind(network.GroupLine),
    RecordKind(network.ProviderCap),
    RecordKind(network.CapMember),
    RecordKind(network.Outage),
    RecordKind(network.LineRating),
    RecordKind(network.LinkSchedule),
    RecordKind(network.ErroneousConstraint),
)
