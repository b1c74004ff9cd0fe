import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from office.models import Task
from tests.conftest import run_queued_tasks, user_in


@pytest.mark.parametrize(("address", "field"), [("/office/upload/", "sent"), ("/api/v1/uploads/", "files")])
def test_the_page_and_the_api_take_the_options(registered, client, address, field):
    client.force_login(user_in("Settlement analyst"))
    content = b"interval_end;resource;mwh\n06/07/2026 10:00;N1;1,234"
    for options, status in [({}, "failed"), ({"date_order": "day-first", "decimal": "comma"}, "ready")]:
        client.post(address, {field: [SimpleUploadedFile("m.csv", content)], **options})
        run_queued_tasks()
        assert Task.objects.latest("pk").status == status


def test_reconcile_reads_as_load_does(on_paper):
    on_paper("settle", "2026-06-25T10:00")
    (path,) = on_paper.write(theirs="Our figures\nParticipant;Amount (PHP)\nNORTH;1,234\nTotal;1,234\n")
    assert "NORTH,net,1.234000," in on_paper("reconcile", path, "2026-06-25T10:00", "--decimal", "comma")
