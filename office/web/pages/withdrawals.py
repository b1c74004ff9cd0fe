"""The page that previews a submission's withdrawal, and confirms it."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.utils import timezone

from office.access import Access, may_upload_any_file
from office.web.blocks import FormBlock, Notice, Page, Pager, finding_blocks
from office.web.forms import text_field
from office.web.inline import submission_link, url
from office.web.views import form_page
from office.workflows.withdrawals import withdraw_submission
from wesm.admin.transactions import browser_author, show_findings
from wesm.core.errors import WesmError
from wesm.documents.content import Column, Table
from wesm.marketdata.models import Submission

STALE_PREVIEW = "Nothing was withdrawn, because the data has changed since you looked. Check it again."


class WithdrawalForm(forms.Form):
    why = text_field("Why", "Kept for good, with your name.")
    version = forms.CharField(widget=forms.HiddenInput)


@form_page(may_upload_any_file)
def withdrawal_page(request: HttpRequest, access: Access, number: int) -> Page | str:
    submission = get_object_or_404(Submission, pk=number)
    author = browser_author(request)
    form, is_stale = WithdrawalForm(request.POST or None), False
    if form.is_valid():
        try:
            result = withdraw_submission(submission, author, timezone.now(), version=form.cleaned_data["version"])
        except WesmError:  # the preview below says why, or shows what it would do now
            is_stale = True
        else:
            messages.success(request, f"{submission} is withdrawn.")
            show_findings(request, result.findings)
            return url("admin:marketdata_submission_change", number)
    preview = withdraw_submission(submission, author, timezone.now(), dry_run=True)
    values = {"why": request.POST.get("why", ""), "version": preview.version}
    pager = Pager.from_request(request, [[change] for change in preview.changes])
    blocks = [
        Notice(STALE_PREVIEW, "bad") if is_stale else None,
        Notice("Nothing is withdrawn until you confirm. Runs that used the file still verify.", "plain"),
        *finding_blocks(preview.findings),
        Table("What will change", [Column("Change")], list(pager.page)),
        pager,
        FormBlock(WithdrawalForm(values) if request.POST else WithdrawalForm(initial=values), "Withdraw it"),
    ]
    return Page(f"Withdraw {submission}", blocks, [submission_link(submission, number)])
