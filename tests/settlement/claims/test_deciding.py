"""Deciding a claim is the approver's, in files, on pages and in the API."""

import pytest
from django.urls import resolve
from django.utils import timezone
from rest_framework.test import APIRequestFactory, force_authenticate

from office.access import Access
from office.workflows.uploads import loader_for
from settlement.claims.models import Claim
from tests.conftest import user_in
from tests.settlement.claims.test_compensation import CLAIMS, ENDS, market


def file(cost=60_000, **more):
    header = ",".join([CLAIMS.strip(), *more])
    return f"{header}\n" + ",".join(["K1,N1,mitigation", *ENDS, str(cost), *more.values()]) + "\n"


def state():
    return Claim.objects.values_list("status", "approved_cost").get()


@pytest.fixture
def analyst(registered):
    market(registered, "SEC")
    return user_in("Settlement analyst")


def upload(wesm, user, text):
    loaded = loader_for(Access(user)).load(wesm.write(claims=text), who=user.username, when=timezone.now())
    return " ".join(map(str, loaded.findings))


def test_an_analysts_upload_files_a_claim_and_a_change_reopens_it(wesm, analyst):
    assert "waits for an approver" in upload(wesm, analyst, file(status="approved"))
    assert state() == ("filed", 60_000)
    Claim.objects.update(status="approved", decision="Sound")
    assert (upload(wesm, analyst, file()), state()) == ("", ("approved", 60_000))
    assert "stays approved" in upload(wesm, analyst, file(status="rejected"))
    assert "waits for an approver again" in upload(wesm, analyst, file(70_000))
    assert (state(), Claim.objects.get().decision) == (("filed", 70_000), "")


def test_loading_the_file_again_never_revives_a_rejected_claim(wesm, analyst):
    wesm.load(claims=file())
    assert state() == ("approved", 60_000)
    Claim.objects.update(status="rejected", decision="No receipts")
    for text in (file(), file(70_000), file(status="approved")):
        assert "were rejected" in wesm.load(claims=text)
        assert "were rejected" in upload(wesm, analyst, text)
        assert state() == ("rejected", 60_000)
    wesm.load(claims=file(status="approved", decision="The receipts came"))
    assert state() == ("approved", 60_000)


def test_on_its_page_only_an_approver_decides(wesm, analyst, client):
    wesm.load(claims=file())
    claim = Claim.objects.get()
    page = f"/admin/claims/claim/{claim.pk}/"
    form = {"resource": claim.resource_id, "ground": "mitigation", "status": "approved", "approved_cost": "60000"}
    for name, end in zip(("first_interval", "last_interval"), ENDS, strict=True):
        form |= {f"{name}_{at}": part for at, part in enumerate(end.split())}
    client.force_login(analyst)
    assert client.post(f"{page}change/", form).status_code == 302
    assert (state(), client.post(f"{page}delete/", {"post": "yes"}).status_code) == (("approved", 60_000), 403)
    listed = client.post(f"{page}change/", form | {"approved_cost": "70000"}, follow=True).text
    assert ("waits for an approver" in listed, "70,000.00" in listed, state()) == (True, True, ("filed", 70_000))
    client.force_login(user_in("Approver"))
    client.post(f"{page}change/", form)
    assert state() == ("approved", 60_000)


def test_in_the_api_only_an_approver_decides(wesm, analyst):
    def call(user, method, data=None, **key):
        request = getattr(APIRequestFactory(), method)("/", data, format="json")
        force_authenticate(request, user)
        return resolve("/".join(["/api/v1/claims", *key.values()])).func(request, **key)

    terms = {"code": "K1", "resource": "N1", "ground": "mitigation", "approved_cost": "60000", "status": "approved"}
    made = call(analyst, "post", terms | {"first_interval": ENDS[0], "last_interval": ENDS[1]}).data
    assert (made["status"], "waits for an approver" in made["waiting"]) == ("filed", True)
    assert call(analyst, "patch", {"status": "approved"}, code="K1").data["status"] == "filed"
    decided = call(user_in("Approver"), "patch", {"status": "approved"}, code="K1").data
    assert (decided["status"], decided["waiting"]) == ("approved", "")
    assert call(analyst, "delete", code="K1").status_code == 403
    call(analyst, "patch", {"approved_cost": "70000"}, code="K1")
    assert state() == ("filed", 70_000)
