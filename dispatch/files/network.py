"""Files of the network, and of the system operator's standing constraints."""

from dispatch.engine.market import RESERVES
from dispatch.models import network
from wesm.core.units import Unit
from wesm.importing.kinds.notices import FIRST_INTERVAL, LAST_INTERVAL
from wesm.importing.kinds.registration import VALID_FROM, VALID_TO
from wesm.importing.reading import cells
from wesm.importing.reading.cells import PRECISE_NUMBER, Choice, Number, Text, YesOrNo
from wesm.importing.reading.codes import Code
from wesm.importing.reading.layouts import Column
from wesm.importing.record_files import RecordFile
from wesm.registry.models import Node, Participant, Resource

ENDS = (Column("from_node", Code(Node)), Column("to_node", Code(Node)))


class Lines(RecordFile):
    name = "lines"
    model = network.Line
    columns = (
        Column("line", Code(network.Line, may_be_new=True), "code"),
        *ENDS,
        Column("r", PRECISE_NUMBER),
        Column("x", PRECISE_NUMBER),
        Column("limit_mw", cells.POSITIVE_POWER, may_be_empty=True),
        Column("contingency_limit_mw", cells.POSITIVE_POWER, optional=True),
        Column("contingency", YesOrNo(), optional=True),
        Column("shift_degrees", PRECISE_NUMBER, optional=True),
        Column("local", YesOrNo(), optional=True),
        Column("charging", PRECISE_NUMBER, optional=True),
        Column("tap", PRECISE_NUMBER, optional=True),
        Column("min_angle_degrees", PRECISE_NUMBER, optional=True),
        Column("max_angle_degrees", PRECISE_NUMBER, optional=True),
        VALID_FROM,
        VALID_TO,
    )


class Links(RecordFile):
    name = "HVDC links"
    model = network.Link
    columns = (
        Column("link", Code(network.Link, may_be_new=True), "code"),
        *ENDS,
        Column("forward_mw", cells.POSITIVE_POWER),
        Column("reverse_mw", cells.POSITIVE_POWER),
        Column("loss_percent", Number(Unit("%", 4), 50, signed=False)),
        Column("min_mw", cells.POSITIVE_POWER, optional=True),
        Column("idle_minutes", Number(Unit("minutes", 0), 1440, signed=False), optional=True),
        Column("must_flow_mw", cells.POWER, optional=True),
        Column("fixed_loss_mw", cells.POSITIVE_POWER, optional=True),
        Column("flow_prices", Text(), optional=True),
        VALID_FROM,
        VALID_TO,
    )


class BranchGroups(RecordFile):
    name = "branch groups"
    model = network.BranchGroup
    columns = (
        Column("branch_group", Code(network.BranchGroup, may_be_new=True), "code"),
        Column("limit_mw", cells.POSITIVE_POWER),
        Column("reverse_limit_mw", cells.POSITIVE_POWER, optional=True),
        VALID_FROM,
        VALID_TO,
    )


class GroupLines(RecordFile):
    name = "branch group lines"
    model = network.GroupLine
    key = ("group", "line")
    columns = (
        Column("branch_group", Code(network.BranchGroup), "group"),
        Column("line", Code(network.Line)),
        Column("factor", PRECISE_NUMBER, optional=True),
    )


class Contingencies(RecordFile):
    name = "contingencies"
    model = network.ContingencyLine
    key = ("contingency", "line")
    columns = (Column("contingency", Code(network.Contingency, may_be_new=True)), Column("line", Code(network.Line)))


class ProviderCaps(RecordFile):
    name = "provider caps"
    model = network.ProviderCap
    columns = (
        Column("provider_cap", Code(network.ProviderCap, may_be_new=True), "code"),
        Column("product", Choice(RESERVES)),
        Column("cap_mw", cells.POSITIVE_POWER),
        VALID_FROM,
        VALID_TO,
    )


class CapMembers(RecordFile):
    name = "provider cap members"
    model = network.CapMember
    key = ("cap", "participant", "resource")
    columns = (
        Column("provider_cap", Code(network.ProviderCap), "cap"),
        Column("participant", Code(Participant), optional=True),
        Column("resource", Code(Resource), optional=True),
    )


class Outages(RecordFile):
    name = "outages"
    model = network.Outage
    key = ("line", "link", "resource", "first_interval")
    columns = (
        # Its own headings, so that no other file of intervals can be taken for outages.
        Column("first_out", cells.INTERVAL_END, "first_interval"),
        Column("last_out", cells.INTERVAL_END, "last_interval"),
        Column("line", Code(network.Line), optional=True),
        Column("link", Code(network.Link), optional=True),
        Column("resource", Code(Resource), optional=True),
        Column("reason", Text(), optional=True),
    )


class LineRatings(RecordFile):
    name = "line ratings"
    model = network.LineRating
    key = ("line", "first_interval")
    columns = (
        Column("line", Code(network.Line)),
        FIRST_INTERVAL,
        LAST_INTERVAL,
        Column("rating_mw", cells.POSITIVE_POWER, "limit_mw"),
        Column("ex_post_only", YesOrNo(), optional=True),
    )


class LinkRatings(RecordFile):
    name = "link ratings"
    model = network.LinkRating
    key = ("link", "first_interval")
    columns = (
        Column("link", Code(network.Link)),
        FIRST_INTERVAL,
        LAST_INTERVAL,
        Column("forward_mw", cells.POSITIVE_POWER),
        Column("reverse_mw", cells.POSITIVE_POWER),
        Column("ex_post_only", YesOrNo(), optional=True),
    )


class LinkSchedules(RecordFile):
    name = "link schedules"
    model = network.LinkSchedule
    key = ("link", "first_interval")
    columns = (
        Column("link", Code(network.Link)),
        FIRST_INTERVAL,
        LAST_INTERVAL,
        Column("direction", Choice(["forward", "reverse"])),
    )


class ErroneousConstraints(RecordFile):
    name = "erroneous constraints"
    model = network.ErroneousConstraint
    key = ("line", "group", "first_interval")
    columns = (
        FIRST_INTERVAL,
        LAST_INTERVAL,
        Column("error", Text(), "reason"),
        Column("line", Code(network.Line), optional=True),
        Column("branch_group", Code(network.BranchGroup), "group", optional=True),
    )
