"""Files of participants' withholding statuses and categories."""

from wesm.importing.reading.cells import Choice, Day, YesOrNo
from wesm.importing.reading.codes import Code
from wesm.importing.reading.layouts import Column
from wesm.importing.record_files import RecordFile
from wesm.registry.models import MemberCategory, Participant, WithholdingStatus

PARTICIPANT, VALID_FROM = Column("participant", Code(Participant)), Column("valid_from", Day())


class WithholdingStatuses(RecordFile):
    name = "withholding statuses"
    model = WithholdingStatus
    key = ("participant", "valid_from")
    columns = (PARTICIPANT, Column("withholding_agent", YesOrNo()), Column("withholding_exempt", YesOrNo()), VALID_FROM)


class MemberCategories(RecordFile):
    name = "member categories"
    model = MemberCategory
    key = ("participant", "valid_from")
    columns = (PARTICIPANT, Column("member_category", Choice(MemberCategory.Category.values), "category"), VALID_FROM)
