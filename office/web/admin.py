"""The admin's pages for people, tasks and timetables."""

from typing import Any

from axes.models import AccessAttempt, AccessLog
from django.contrib import admin
from django.contrib.auth import admin as auth_admin
from django.contrib.auth.models import Group, User
from django.db.models import QuerySet
from django.http import HttpRequest
from django_q import models as queue
from rest_framework.authtoken.models import TokenProxy
from unfold import forms
from unfold.admin import ModelAdmin, StackedInline
from unfold.widgets import UnfoldAdminCheckboxSelectMultipleWidget

from office.models import Membership, Task, Timetable
from wesm.admin.base import ReadOnlyAdmin

# Tasks and timetables stand in for django-q2's own pages, whose schedules could call any function.
admin.site.unregister([User, Group, TokenProxy, queue.Schedule, queue.Success, queue.Failure, queue.OrmQ])


class MembershipInline(StackedInline):
    model = Membership
    autocomplete_fields = ["participant"]
    verbose_name = "participant that a member acts for"


@admin.register(User)
class UserAdmin(auth_admin.UserAdmin, ModelAdmin):
    form = forms.UserChangeForm
    add_form = forms.UserCreationForm
    change_password_form = forms.AdminPasswordChangeForm
    filter_horizontal = ()
    inlines = [MembershipInline]
    list_display = ["username", "get_full_name", "roles", "is_active", "last_login"]
    list_filter = ["groups", "is_active"]
    add_fieldsets = [(None, {"fields": ["username", "password1", "password2", "groups"]})]
    fieldsets = [
        (
            None,
            {
                "fields": [
                    "username",
                    "password",
                    "first_name",
                    "last_name",
                    "email",
                    "is_active",
                    "is_superuser",
                    "groups",
                ]
            },
        )
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        return super().get_queryset(request).prefetch_related("groups")

    def formfield_for_manytomany(self, db_field: Any, request: HttpRequest, **options: Any) -> Any:
        return db_field.formfield(label="Roles", help_text="", widget=UnfoldAdminCheckboxSelectMultipleWidget)

    def roles(self, user: User) -> str:
        return ", ".join(["Administrator"] * user.is_superuser + [group.name for group in user.groups.all()])


@admin.register(Group)
class GroupAdmin(auth_admin.GroupAdmin, ModelAdmin):
    pass


@admin.register(AccessLog)
class AccessLogAdmin(ReadOnlyAdmin):
    list_display = fields = ["username", "attempt_time", "logout_time", "ip_address"]
    search_fields = ["username"]


@admin.register(AccessAttempt)
class AccessAttemptAdmin(ReadOnlyAdmin):
    """The admin's page of failed sign-ins. Deleting one lifts its lockout."""

    list_display = fields = ["username", "attempt_time", "failures_since_start", "ip_address"]

    def has_delete_permission(self, request: HttpRequest, obj: object = None) -> bool:
        return request.user.has_perm("axes.delete_accessattempt")


@admin.register(Task)
class TaskAdmin(ReadOnlyAdmin):
    page = ("web:task", "pk")
    list_display = ["id", "title", "status", "started_by", "started_at"]
    list_display_links = ["id", "title"]
    list_filter = ["kind", "status"]
    search_fields = ["title", "started_by"]


@admin.register(Timetable)
class TimetableAdmin(ModelAdmin):
    list_display = ["name", "every", "next_start", "covers", "dispatch", "settle", "purpose", "active"]
