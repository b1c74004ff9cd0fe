"""The URL routes of the back office's pages."""

from django.urls import include, path, register_converter
from django.urls.converters import IntConverter, StringConverter

from office.web.pages import (
    accounts,
    amounts,
    billing,
    credit,
    dispatch_runs,
    members,
    parameters,
    payouts,
    periods,
    reports,
    runs,
    tasks,
    uploads,
    withdrawals,
)

register_converter(type("Number", (IntConverter,), {"regex": r"[0-9]{1,9}"}), "number")
for kind, pattern in {
    "period": r"[0-9]{4}-[0-9]{2}",
    "day": r"[0-9-]{10}",
    "subject": r"[0-9]{4}(?:-[0-9]{2})?",
    "document": "pdf|xlsx",
}.items():
    register_converter(type(kind, (StringConverter,), {"regex": pattern}), kind)

DRILL_DOWN = [path("<slug:name>/", amounts.charge), path("<slug:name>/<day:date>/", amounts.day)]

app_name = "web"
urlpatterns = [
    path("periods/", periods.periods, name="periods"),
    path("periods/<period:name>/", periods.period, name="period"),
    path("periods/<period:name>/missing/", periods.missing, name="missing"),
    path("periods/<period:name>/issue/", billing.issue_or_ask, name="issue-statements"),
    path("in-force/", parameters.in_force, name="in-force"),
    path("upload/", uploads.upload, name="upload"),
    path("templates/<slug:name>.csv", uploads.template, name="template"),
    path("export/<str:label>.csv", uploads.export, name="export"),
    path("submissions/<number:number>/withdraw/", withdrawals.withdrawal, name="withdrawal"),
    path("transfer/<number:number>/", uploads.transfer_resource, name="transfer"),
    path("tasks/<number:number>/", tasks.task, name="task"),
    path("tasks/<number:number>/steer/", tasks.steer, name="steer"),
    path("tasks/<number:number>/file/", tasks.task_file, name="task-file"),
    path("start/", runs.start, name="start"),
    path("runs/<number:number>/", runs.run, name="run"),
    path("runs/<number:number>/inputs/", runs.inputs, name="run-inputs"),
    path("runs/<number:number>/compare/", runs.comparison, name="compare"),
    path("runs/<number:number>/lines/<number:resource>/<number:interval>/", amounts.explanation, name="explanation"),
    path("runs/<number:number>/<period:period>/<number:participant>/", amounts.amounts, name="amounts"),
    path("runs/<number:number>/<period:period>/<number:participant>/", include(DRILL_DOWN)),
    path("dispatch-runs/<number:number>/", dispatch_runs.dispatch_run, name="dispatch-run"),
    path("issues/<number:number>/", billing.issue, name="issue"),
    path("issues/<number:number>/zip/", billing.issue_zip, name="issue-zip"),
    path("approvals/<number:number>/", billing.approval, name="approval"),
    path("approvals/<number:number>/approve/", billing.approve, name="approve"),
    path("approvals/<number:number>/reject/", billing.reject, name="reject"),
    path("statements/<number:number>/", amounts.statement, name="statement"),
    path("statements/<number:number>.<document:suffix>", amounts.statement_download, name="statement-file"),
    path("statements/<number:number>/allocations.csv", amounts.allocations_download, name="allocations"),
    path("statements/<number:number>/interest/", accounts.interest, name="interest"),
    path("statements/<number:number>/", include(DRILL_DOWN)),
    path("accounts/", accounts.accounts, name="accounts"),
    path("accounts/journal.csv", accounts.journal, name="journal"),
    path("accounts/<number:number>/", accounts.account, name="account"),
    path("accounts/<number:number>/notice.pdf", accounts.default_notice, name="default-notice"),
    path("payouts/", payouts.payouts, name="payouts"),
    path("payouts/ask/", payouts.ask, name="ask-payout"),
    path("payouts/<number:number>/", payouts.payout, name="payout"),
    path("payouts/<number:number>/approve/", payouts.approve, name="approve-payout"),
    path("payouts/<number:number>/reject/", payouts.reject, name="reject-payout"),
    path("payouts/<number:number>.<document:suffix>", payouts.remittance, name="remittance"),
    path("credit/", credit.credit, name="credit"),
    path("credit/<number:number>/", credit.cover, name="cover"),
    path("reports/", reports.reports, name="reports"),
    path("reports/audit-pack/", reports.audit_pack, name="audit-pack"),
    path("reports/<subject:subject>.<document:suffix>", reports.report, name="report"),
    path("reports/<subject:subject>/publish/", reports.publish, name="publish"),
    path("reports/published/<number:number>.<document:suffix>", reports.published, name="published"),
    path("declarations/", members.declarations, name="declarations"),
    path("declarations/<number:number>/", members.declaration, name="declaration"),
    path("declarations/<number:number>.csv", members.declaration_file, name="declaration-file"),
    path("declarations/<number:number>/decide/", members.decide_declaration, name="decide"),
    path("token/", members.token, name="token"),
]
