"""The admin's pages for people, tasks and timetables."""

from typing import Any

from allauth.account.models import EmailAddress
from allauth.mfa.models import Authenticator
from allauth.socialaccount.models import SocialAccount, SocialApp, SocialToken
from axes.models import AccessAttempt, AccessLog
from django.apps import apps
from django.contrib import admin, messages
from django.contrib.auth import admin as auth_admin
from django.contrib.auth.models import Group, User
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.utils import timezone
from django.utils.html import format_html
from django.utils.text import Truncator
from django_q import models as queue
from rest_framework.authtoken.models import TokenProxy
from unfold import forms
from unfold.admin import StackedInline
from unfold.widgets import UnfoldAdminCheckboxSelectMultipleWidget

from dispatch.models.runs import PROJECTIONS
from office.mail import outbox
from office.models import Mail, Membership, Task, Timetable
from office.signin.models import ApiToken, Download
from office.signin.second_factor import has_second_factor
from office.web import payment_admin  # noqa: F401 (it registers its pages)
from office.web.forms import checkbox_field
from office.web.inline import badge, link_to
from office.workflows.credentials import reset_second_factor, send_invitation
from office.workflows.tokens import revoke_tokens
from wesm.admin.base import ReadOnlyAdmin, RecordAdmin
from wesm.admin.forms import RecordForm
from wesm.core.errors import WesmError, pluralize
from wesm.documents.content import format_value

# Tasks and timetables stand in for django-q2's own pages, whose schedules could call any function.
admin.site.unregister([User, Group, TokenProxy, queue.Schedule, queue.Success, queue.Failure, queue.OrmQ])
# allauth's own pages would show a second factor's secret, and add other ways of signing in.
admin.site.unregister([EmailAddress, Authenticator, SocialAccount, SocialApp, SocialToken])
apps.get_app_config("axes").verbose_name = "Sign-ins"

USER_FIELDS = ["username", "password", "first_name", "last_name", "email", "is_active", "is_superuser", "groups"]


class MembershipInline(StackedInline):
    model = Membership
    autocomplete_fields = ["participant"]
    verbose_name = verbose_name_plural = "participant that a member acts for"


class UserForm(RecordForm, forms.UserChangeForm):
    revoke_token = checkbox_field("Revoke the API tokens", "They stop working at once. The user can get new ones.")
    reset_second_factor = checkbox_field("Reset the second factor", "First make sure that it is the user who asks.")
    invite = checkbox_field("Send an invitation", "A mail with a link to choose a password.")


class NewUserForm(RecordForm, forms.UserCreationForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["email"].help_text = "The user gets an invitation here, and chooses a password."
        self.fields["password1"].help_text = "Leave it empty, unless the user is a script or can get no mail."

    def validate_passwords(self, *args: Any, **kwargs: Any) -> None:
        if not (self.data.get("password1") or self.data.get("password2")):
            self.cleaned_data["usable_password"] = "false"
            self.cleaned_data["invite"] = True
            if not self.data.get("email", "").strip():
                self.add_error("email", "Give an address for the invitation.")
        super().validate_passwords(*args, **kwargs)


@admin.register(User)
class UserAdmin(RecordAdmin, auth_admin.UserAdmin):  # type: ignore[misc]
    form = UserForm
    add_form = NewUserForm
    change_password_form = forms.AdminPasswordChangeForm
    filter_horizontal = ()
    inlines = [MembershipInline]
    list_display = ["username", "full_name", "roles", "is_active", "last_login"]
    list_filter = ["groups", "is_active"]
    add_fieldsets = [(None, {"fields": ["username", "email", "groups", "password1", "password2"]})]
    fieldsets = [(None, {"fields": [*USER_FIELDS]})]

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        return super().get_queryset(request).prefetch_related("groups")

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        first, *why = super().get_fieldsets(request, obj)
        if not (obj and self.has_change_permission(request, obj)):
            return [first, *why]
        offered = {
            "invite": not obj.last_login,
            "reset_second_factor": has_second_factor(obj),
            "revoke_token": obj.api_tokens.exists(),
        }
        fields = [name for name, is_offered in offered.items() if is_offered]
        return [first, *[("Signing in", {"fields": fields})] * bool(fields), *why]

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        if form.cleaned_data.get("invite"):
            send_invitation(obj, request.user.get_username(), timezone.now())
            messages.success(request, f"An invitation is on its way to {obj.email}.")
        if form.cleaned_data.get("reset_second_factor"):
            reset_second_factor(obj, request.user.get_username())
            messages.success(request, f"The second factor of {obj} is reset.")
        if form.cleaned_data.get("revoke_token") and revoke_tokens(obj):
            messages.success(request, f"The API tokens of {obj} are revoked.")

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        """A user's tasks are the record of its work, which nobody may delete."""
        deleted, counts, forbidden, protected = super().get_deleted_objects(objs, request)
        if forbidden:
            raise WesmError(
                "The user's work is on record, so it cannot be deleted. Deactivate it instead: untick Active."
            )
        return deleted, counts, forbidden, protected

    def user_change_password(self, request: HttpRequest, id: str, form_url: str = "") -> HttpResponse:
        response = super().user_change_password(request, id, form_url)
        if isinstance(response, HttpResponseRedirect) and ApiToken.objects.filter(user=int(id)).exists():
            advice = "The user's API tokens still work. To end them too, tick “Revoke the API tokens” below, and save."
            messages.warning(request, advice)
        return response

    def formfield_for_manytomany(self, db_field: Any, request: HttpRequest, **options: Any) -> Any:
        return db_field.formfield(label="Roles", help_text="", widget=UnfoldAdminCheckboxSelectMultipleWidget)

    @admin.display(description="Name", ordering="last_name")
    def full_name(self, user: User) -> str:
        return user.get_full_name()

    def roles(self, user: User) -> str:
        return ", ".join(["Administrator"] * user.is_superuser + [group.name for group in user.groups.all()])


@admin.register(Group)
class GroupAdmin(RecordAdmin, auth_admin.GroupAdmin):  # type: ignore[misc]
    pass


@admin.register(AccessLog)
class AccessLogAdmin(ReadOnlyAdmin):
    list_display = fields = ["username", "attempt_time", "logout_time", "ip_address"]
    search_fields = ["username"]


@admin.register(AccessAttempt)
class AccessAttemptAdmin(ReadOnlyAdmin):
    """The admin's page of failed sign-ins. Deleting one lifts its lockout."""

    list_display = fields = ["username", "attempt_time", "failures_since_start", "ip_address"]
    search_fields = ["username"]

    def has_delete_permission(self, request: HttpRequest, obj: object = None) -> bool:
        return request.user.has_perm("axes.delete_accessattempt")


@admin.register(Download)
class DownloadLogAdmin(ReadOnlyAdmin):
    list_display = fields = ["downloaded_at", "username", "name", "url", "ip_address"]
    list_filter = ["downloaded_at"]
    search_fields = ["username", "name", "url"]


@admin.register(Task)
class TaskAdmin(ReadOnlyAdmin):
    detail_route = ("web:task", "pk")
    list_display = ["id", "title", "status", "started_by", "started_at"]
    list_display_links = ["id", "title"]
    list_filter = ["kind", "status"]
    search_fields = ["title", "started_by"]


@admin.register(Timetable)
class TimetableAdmin(RecordAdmin):
    list_display = ["name", "every", "next_start", "covers", "run_kinds", "last_result", "active"]
    list_select_related = ["last_task"]
    search_fields = ["name"]

    @admin.display(description="Kind")
    def run_kinds(self, timetable: Timetable) -> str:
        dispatch = timetable.get_kind_display() + ("" if timetable.kind in PROJECTIONS else " dispatch")
        steps = [dispatch] * timetable.dispatch + [f"{timetable.purpose} settlement"] * timetable.settle
        return ", then ".join(steps).capitalize()

    def last_result(self, timetable: Timetable) -> str:
        if (task := timetable.last_task) is None:
            return "Not started yet"
        started, cause = link_to(format_value(task.started_at), "task", task.pk), Truncator(task.failure).chars(100)
        return format_html("<div>{} {}<div>{}</div></div>", badge(task.status), started, cause)

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **options: Any) -> Any:
        # The form carries the start that it showed, since each start moves the stored one on.
        is_start = db_field.name == "next_start"
        return super().formfield_for_dbfield(db_field, request, show_hidden_initial=is_start, **options)

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        if change:
            moved_on = [name for name in ("next_start", "last_task") if name not in form.changed_data]
            obj.refresh_from_db(fields=moved_on, from_queryset=Timetable.objects.select_for_update())
        super().save_model(request, obj, form, change)


@admin.register(Mail)
class MailAdmin(ReadOnlyAdmin):
    list_display = ["subject", "address", "posted_at", "sent_at", "attempts", "failure"]
    list_filter = [("sent_at", admin.EmptyFieldListFilter)]
    search_fields = ["subject", "address"]
    exclude = ["private_text"]
    actions = ["send_again"]

    @admin.action(description="Try the unsent ones again now", permissions=["retry"])
    def send_again(self, request: HttpRequest, queryset: QuerySet[Mail]) -> None:
        messages.success(
            request, f"{pluralize(outbox.retry_mails(queryset, timezone.now()), 'mail')} will be tried again."
        )

    def has_retry_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm("operations.change_mail")
