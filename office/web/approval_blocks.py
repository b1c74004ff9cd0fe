"""What the pages of all requests for approval share: their dates, and approving or rejecting them."""

from typing import Any

from django import forms
from django.http import HttpRequest
from django.utils import timezone

from office.access import Access, Rule
from office.web.blocks import Button, Buttons, FormBlock, Notice
from office.web.forms import text_field
from office.web.inline import url
from office.workflows.approvals import Procedure
from wesm.core.errors import WesmError
from wesm.documents.content import Facts


class RejectionForm(forms.Form):
    note = text_field("Why not")


def rejection_note(request: HttpRequest) -> str:
    if not (form := RejectionForm(request.POST)).is_valid():
        raise WesmError("Say why it is rejected, in at most 300 characters.")
    return form.cleaned_data["note"]


def decision_blocks(
    procedure: Procedure,
    request: Any,
    access: Access,
    rule: Rule,
    *,
    routes: tuple[str, str],
    button: str,
    question: str,
) -> list[object]:
    """Return what approving today would date, and the blocks that approve or reject, or that say who may."""
    if not request.is_waiting:
        return []
    today, (approve_url, reject_url) = timezone.localdate(), (url(name, request.pk) for name in routes)
    items = list(procedure.dates_if_approved(request, today).items())
    dates = Facts("If it is approved today", items) if items else None
    if not rule(access) or access.user.pk == request.requested_by_id:
        return [dates, Notice("Nothing happens until a second person, in the role of approver, has approved it.")]
    approve = Button(button, approve_url, {"version": procedure.version(request, today)}, True, question)
    return [dates, Buttons([approve]), FormBlock(RejectionForm(), "Reject", "Or reject it", url=reject_url)]
