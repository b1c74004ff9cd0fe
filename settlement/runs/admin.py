from django.contrib import admin

from settlement.runs import results
from settlement.runs.models import Run
from wesm.adminbase import ReadOnlyAdmin, listed
from wesm.marketdata.models import Submission


@admin.register(Run)
class RunAdmin(ReadOnlyAdmin):
    list_display = ["id", "span", "status", "started_by", "started_at", "ended_at"]
    list_display_links = ["id", "span"]
    list_filter = ["status"]
    fields = ["span", "status", "started_by", "started_at", "ended_at", "remarks", "code_version", "submissions"]

    def remarks(self, run: Run) -> str:
        return listed([run.failure] if run.failure else results.caveats(run, run.span) + results.warnings(run))

    def code_version(self, run: Run) -> str:
        return listed(sorted(set(run.days.values_list("code_version", flat=True))))

    def submissions(self, run: Run) -> str:
        numbers = results.submissions_used(run, run.span)
        return listed([str(submission) for submission in Submission.objects.filter(pk__in=numbers).order_by("pk")])
