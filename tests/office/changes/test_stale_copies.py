"""An export, a form, a status or a cached answer that has gone stale does no harm, and says so."""

import html

import pytest
from django.contrib.auth.models import Group
from django.test import Client
from django.utils import timezone

from office.models import Declaration, Mail
from office.workflows.closing.publishing import publish_report
from office.workflows.closing.waiting import waiting_for_staff
from office.workflows.declarations.outcomes import review_declarations_of_earlier_releases
from settlement.claims.models import Claim
from tests.conftest import BUSY, MONTH, user_in
from tests.office.api.conftest import caller as caller
from tests.office.api.conftest import clerk as clerk
from tests.office.api.test_declarations import bcqs
from tests.office.api.test_declarations import city as city
from tests.office.api.test_declarations import declare as declare
from tests.office.changes.doors import FormValues, exported
from tests.office.changes.test_approving import MUST_RUN
from wesm.core.errors import WesmError
from wesm.database.audit_trail import audit_trails
from wesm.registry.models import Participant, Registration, VatStatus


def n1():
    return Registration.objects.get(resource__code="N1")


def member(code):
    return Participant.objects.get(code=code)


class TestExports:
    def test_only_the_edited_cells_apply(self, registered, clerk):
        file = exported(n1(), fuel="coal")
        clerk.patch(f"registrations/{n1().pk}", max_mw="600", valid_to="2030-01-01")
        assert "later changes to them stay" in registered.load(edited=file)
        assert (n1().fuel, n1().max_mw, str(n1().valid_to)) == ("coal", 600, "2030-01-01")
        assert "Nothing changed" in registered.load(edited=file)

    def test_an_edit_says_when_its_rows_days_have_moved(self, registered, clerk):
        file = exported(n1(), max_mw="750")
        clerk.patch(f"registrations/{n1().pk}", valid_to="2030-01-01")
        assert "holds only for their present days" in registered.load(edited=file)

    def test_a_resource_keeps_a_name_that_it_was_given_meanwhile(self, registered, clerk):
        clerk.patch("resources/N1", name="Old name")
        file = exported(n1(), fuel="coal")
        clerk.patch("resources/N1", name="New name")
        registered.load(edited=file)
        assert (n1().fuel, n1().resource.name) == ("coal", "New name")

    def test_a_decision_does_not_carry_over_to_terms_that_changed_meanwhile(self, month):
        claim = (
            f"claim,resource,ground,first_interval,last_interval,approved_cost,status\nC-2,N1,must-run,{BUSY},{BUSY}"
        )
        month.load(limit=MUST_RUN, filed=f"{claim},100,filed")
        file = exported(Claim.objects.get(), status="approved")
        month.load(raised=f"{claim},50000000,filed")
        with pytest.raises(WesmError, match=r"changed approved cost .* decides on what it was"):
            month.load(decided=file)

    def test_a_cell_that_both_changed_names_who_when_and_why(self, registered, clerk):
        file = exported(n1(), max_mw="500")
        clerk.patch(f"registrations/{n1().pk}", max_mw="600", why="Uprated")
        with pytest.raises(
            WesmError, match=r"line 2: N1 .*clerk changed maximum \(MW\) from \(empty\) to 600.0000 at 20.* \(Uprated\)"
        ):
            registered.load(edited=file)

    def test_a_row_follows_its_record_to_another_key_and_does_not_bring_back_a_deleted_one(self, registered, clerk):
        file, untouched = exported(n1(), fuel="coal"), exported(n1())
        clerk.patch(f"registrations/{n1().pk}", valid_from="2020-01-01")
        clerk.post("resources/N1/correct-code", code="N1X")
        registered.load(edited=file)
        moved = Registration.objects.get(resource__code="N1X")
        assert (moved.fuel, str(moved.valid_from)) == ("coal", "2020-01-01")
        clerk.delete(f"registrations/{moved.pk}")
        assert "so its row was left out" in registered.load(untouched=untouched)
        with pytest.raises(WesmError, match="clerk deleted N1X under NORTH"):
            registered.load(edited=file.replace("coal", "gas"))

    def test_a_copied_row_makes_a_new_record(self, registered):
        registered.load(both=exported(n1()) + exported(n1(), resource="N2").partition("\n")[2])
        assert Registration.objects.filter(participant__code="NORTH").count() == 2

    def test_an_applied_change_of_direct_member_stays(self, registered, clerk, admin_client):
        files = [exported(member("MILL"), name="Mill Inc", with_version=each) for each in (True, False)]
        was = member("MILL").billed_through
        clerk.post(
            "direct-member-changes",
            201,
            participant="MILL",
            billed_through="SOUTH",
            valid_from="2026-01-01",
            reason="Moved",
        )
        registered.load(edited=files[0])
        assert (member("MILL").name, member("MILL").billed_through.code) == ("Mill Inc", "SOUTH")
        output = registered.load(edited=files[1])
        assert f"it puts back billed through {was}, which clerk replaced at" in output
        assert "It undoes the change of direct member from 2026-01-01" in output
        assert "Applied, and since undone" in admin_client.get("/admin/registry/directmemberchange/").text

    def test_a_date_makes_no_dated_term_of_an_unedited_cell(self, registered):
        registered.load(statuses="participant,vat,valid_from\nMILL,zero-rated,2026-01-01\n")
        registered.load(edited=exported(member("MILL"), billed_through="SOUTH", valid_from="2026-02-01"))
        assert (member("MILL").billed_through.code, VatStatus.objects.count()) == ("SOUTH", 1)

    def test_ones_own_earlier_value_and_a_foreign_version_load_as_before(self, registered):
        assert "Loaded 1 file" in registered.load(named="participant,name\nNORTH,Wrong\n")
        output = registered.load(named="participant,name,version\nNORTH,North Power,v1.00000000\nSOUTH,South Co,2\n")
        assert ("Warning" in output, "so those rows apply whole" in output, member("SOUTH").name) == (
            False,
            True,
            "South Co",
        )


class TestUsers:
    def test_a_form_left_open_does_not_reactivate_and_old_sessions_stay_dead(self, admin_client):
        (theirs := Client()).force_login(user := user_in("Auditor"))
        page = f"/admin/auth/user/{user.pk}/change/"
        opened = FormValues(admin_client.get(page).text).values
        admin_client.post(
            page, {name: value for name, value in opened.items() if name != "is_active"} | {"why": "Left"}
        )
        refused = admin_client.post(page, opened | {"first_name": "Ana"}).text
        user.refresh_from_db()
        assert (user.is_active, "admin changed user auditor" in refused, "(Left)" in refused) == (False, True, True)
        admin_client.post(page, FormValues(admin_client.get(page).text).values | {"is_active": "on"})
        user.refresh_from_db()
        assert (user.is_active, theirs.get("/admin/").status_code) == (True, 302)

    def test_a_change_of_role_makes_the_form_stale_and_is_in_the_history(self, admin_client):
        user = user_in("Auditor")
        page = f"/admin/auth/user/{user.pk}/"
        opened = FormValues(admin_client.get(f"{page}change/").text).values
        admin_client.post(
            f"{page}change/", opened | {"groups": Group.objects.get(name="Approver").pk, "why": "Promoted"}
        )
        assert "changed after you read it" in admin_client.post(f"{page}change/", opened).text
        history = html.unescape(admin_client.get(f"{page}history/").text)
        assert [words in history for words in ("User's role added", "Approver", "User's role deleted", "Promoted")] == [
            True
        ] * 4

    def test_no_audit_trail_holds_a_password(self, admin_client):
        fields = {
            "username": "new",
            "password1": "a long new password",
            "password2": "a long new password",
            "why": "Hired",
        }
        admin_client.post(
            "/admin/auth/user/add/", fields | {"membership-TOTAL_FORMS": 0, "membership-INITIAL_FORMS": 0}
        )
        assert admin_client.get("/api/v1/changes?kind=auth.user&search=Hired").json()["count"] == 1
        assert not {"password", "key"} & {
            field.name for trail in audit_trails().values() for field in trail._meta.fields
        }

    def test_only_those_who_read_users_see_them_in_the_log(self, caller):
        assert caller("Auditor").get("changes?kind=auth.user")["count"] == 1
        assert caller("Approver").get("changes?kind=auth.user")["count"] == 0


class TestConfirmedDeclarations:
    @pytest.fixture
    def confirmed(self, declare, city):
        city.post(f"{(address := declare(60, 7))}/confirm")
        Mail.objects.all().delete()
        return lambda: (city.get(address)["status"], city.get(address)["outcome"])

    def test_overwritten_values_are_told_to_both_and_may_come_back(self, on_paper, confirmed):
        assert "Declaration 1, of BCQs from NORTH to CITY, was confirmed" in on_paper.load(part=bcqs(61)).replace(
            f"Declaration {Declaration.objects.get().pk}", "Declaration 1"
        )
        assert confirmed() == (
            "confirmed",
            "Of its 2 intervals, 1 was replaced by another value. The rest still count.",
        )
        assert sorted(Mail.objects.values_list("address", flat=True)) == [
            "member-city@example.org",
            "member-north@example.org",
        ]
        on_paper.load(whole=bcqs(61, 8))
        assert confirmed() == ("superseded", "Of its 2 intervals, 2 were replaced by another value.")
        for name in ("whole.csv", "part.csv"):
            on_paper("withdraw", name, "--why", "Wrong file")
        assert (confirmed(), "count again" in Mail.objects.latest("pk").text) == (("confirmed", ""), True)

    def test_withdrawn_values_are_told_too(self, on_paper, confirmed, admin_client):
        on_paper("withdraw", f"declaration-{Declaration.objects.get().pk}.csv", "--why", "Disputed")
        outcome = "Of its 2 intervals, 1 was replaced by another value and 1 was withdrawn, with no BCQ left in force."
        assert (confirmed(), Mail.objects.count()) == (("withdrawn", outcome), 2)
        assert "Since withdrawn" in admin_client.get("/office/declarations/").text

    def test_a_later_declaration_replaces_it_with_no_mail_of_that(self, confirmed, declare, city):
        city.post(f"{declare(1, 2)}/confirm")
        assert (confirmed()[0], Mail.objects.filter(subject__contains="correction").count()) == ("superseded", 0)

    def test_one_of_an_earlier_release_is_reviewed_once(self, on_paper, confirmed):
        Declaration.objects.update(was_confirmed=False)
        on_paper.load(whole=bcqs(61, 8))
        Declaration.objects.update(was_confirmed=True, revision=0)
        review_declarations_of_earlier_releases()
        assert (confirmed()[0], Mail.objects.count(), Declaration.objects.filter(revision=0).count()) == (
            "superseded",
            0,
            0,
        )


def test_a_comparison_shows_a_code_that_was_corrected_since(month, admin_client, clerk):
    month.load(late=f"interval_end,resource,mwh\n{BUSY},N1,1\n")
    run = month("settle", MONTH).split()[1]
    address = f"/office/runs/{run}/compare/?against=1"
    assert ">NORTH<" in admin_client.get(address).text
    clerk.post("participants/NORTH/correct-code", code="NORTE")
    assert ">NORTE<" in admin_client.get(address).text


def test_a_published_report_goes_out_of_date_with_a_flow_back_or_its_rate(month_due_on_24_april):
    def publish():
        publish_report(MONTH, who="analyst", when=timezone.now())

    def flagged():
        return [each.what for each in waiting_for_staff() if "published report" in each.what]

    month_due_on_24_april.load(rates="day,t_bill_percent\n2026-01-01,5\n")
    publish()
    month_due_on_24_april.load(back=f"period,flowed_back_on\n{MONTH},2026-06-01\n")
    assert flagged() == [
        "The published report is out of date: a flow-back was recorded or changed since. Publish a revision."
    ]
    publish()
    month_due_on_24_april.load(rates="day,t_bill_percent\n2026-07-01,6\n")
    assert flagged() == []
    month_due_on_24_april.load(rates="day,t_bill_percent\n2026-01-01,5.5\n")
    assert flagged() == ["The published report is out of date: a T-bill rate changed since. Publish a revision."]
