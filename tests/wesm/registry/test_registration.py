from datetime import date

import pytest
from django.db import IntegrityError

from wesm.changes.findings import Refused
from wesm.database.audit_trail import history_of
from wesm.registry.models import Participant, Registration
from wesm.registry.parameters import mindanao_is_separate

RESOURCES = "resource,participant,kind,region,valid_from,valid_to\n"


def test_the_database_keeps_ownership_from_overlapping(registered):
    registration = Registration.objects.get(resource__code="N1")
    registration.valid_to = date(2026, 6, 25)
    registration.save()
    registration.pk, registration.valid_from, registration.valid_to = None, date(2026, 6, 25), None
    with pytest.raises(IntegrityError, match="one_owner_at_a_time"):
        registration.save()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (
            RESOURCES + "N1,SOUTH,generator,LUZON,2026-06-26,",
            "line 2: N1 under SOUTH from 2026-06-26 with no end overlaps",
        ),
        (RESOURCES + "X,SOUTH,generator,LUZON,2026-06-26,2026-06-25", "valid_to: 2026-06-25 is before the first day"),
        (RESOURCES + "X,NOBODY,generator,LUZON,,", 'participant "NOBODY" is not registered'),
        (RESOURCES + "X,SOUTH,windmill,LUZON,,", '"windmill" is not one of generator, customer, storage'),
        (RESOURCES + "=X,SOUTH,generator,LUZON,,", "A code cannot start with ="),
        ("participant,name\nA,One\na,Two", "line 3: A is also given, with other values, on line 2"),
        ("participant,name,billed_through\nA,One,MILL", "MILL is not a direct member"),
        ("participant,name,billed_through\nA,One,B\nB,Two,A", '"B" is not a direct member'),
        ("participant,name,billed_through\nA,One,NOBODY", '"NOBODY" is not registered'),
        ("participant,name,billed_through\nCITY,City,NORTH", "CITY must stay direct while MILL is billed through it"),
        ("parameter,value,valid_from\nmindanao_separate,perhaps,2026-01-01", '"perhaps" is not one of no, yes'),
    ],
)
def test_bad_registration_is_refused(registered, content, cause):
    with pytest.raises(Refused) as refusal:
        registered.load(bad=content)
    assert cause in str(refusal.value)


def test_a_direct_member_may_come_later_in_the_file(wesm):
    wesm.load(p="participant,name,billed_through\nA,One,b\nB,Two,")
    assert Participant.objects.get(code="A").billed_through.code == "B"


def test_a_file_changes_only_the_columns_it_has_and_the_history_names_it(registered):
    assert "1 replaced" in registered.load(renamed="participant,name\nmill,Mill Works")
    mill = Participant.objects.get(code="MILL")
    assert mill.billed_through.code == "CITY"
    added, changed = history_of(mill)
    assert (added.what, changed.fields) == ("added", [("name", "=SUM(1,2) #strong[Mill]", "Mill Works")])
    assert changed.file.startswith("renamed.csv")


def test_a_new_parameter_value_never_reaches_an_earlier_day(wesm):
    wesm.load(p="parameter,value,valid_from\nmindanao_separate,no,2026-03-01\nmindanao_separate,YES,2026-02-01")
    days = [date(2026, 1, 31), date(2026, 2, 1), date(2026, 2, 28), date(2026, 3, 1)]
    assert [mindanao_is_separate(day) for day in days] == [False, True, True, False]
