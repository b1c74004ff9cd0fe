"""Models for queries, their threads, and their remedies."""

from datetime import date
from typing import Any, Self

from django.db import models
from django.db.models import Exists, OuterRef, Q

from settlement.billing.models import Statement
from wesm.core.calendar import Span
from wesm.database.append_only import append_only
from wesm.marketdata.models import Submission
from wesm.registry.models import Participant, Resource

MAX_FILES = 10
MAX_FILE_MB = 20
PARTS_OF_ENERGY = {"gross": "Energy before contracts", "contracts": "Contracts"}


def queried_charges() -> dict[str, str]:
    """Return the label of each charge, or part of one, that a query can name."""
    from settlement.rules.charges import charge_labels  # or every command would import the formulas

    return charge_labels() | PARTS_OF_ENERGY


class Status(models.TextChoices):
    OPEN = "open"
    UPHELD = "upheld"
    PARTLY_UPHELD = "partly_upheld", "Partly upheld"
    REJECTED = "rejected"
    WITHDRAWN = "withdrawn"


OUTCOMES = [(value, text) for value, text in Status.choices if value != Status.OPEN]
UPHELD_STATUSES = (Status.UPHELD, Status.PARTLY_UPHELD)


def _amount_field(help_text: str) -> Any:
    return models.DecimalField(max_digits=20, decimal_places=6, null=True, help_text=help_text)


class QueryQuerySet(models.QuerySet):
    def with_related(self) -> Self:
        return self.select_related("statement__issue__period", "participant", "about", "resource")

    def of_period(self, *periods: str) -> Self:
        return self.filter(statement__issue__period__name__in=periods)

    def open(self) -> Self:
        return self.filter(status=Status.OPEN)


class Query(models.Model):
    """A member's question about an issued amount. Its thread keeps every change of its status."""

    number = models.PositiveIntegerField(primary_key=True)
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+", help_text="Who asks.")
    statement = models.ForeignKey(Statement, models.PROTECT, related_name="+")
    about = models.ForeignKey(
        Participant, models.PROTECT, null=True, related_name="+", help_text="Null: all whom the statement carries."
    )
    charge = models.CharField(max_length=30, blank=True)
    first_interval = models.IntegerField(null=True)
    last_interval = models.IntegerField(null=True)
    resource = models.ForeignKey(Resource, models.PROTECT, null=True, related_name="+")
    our_figure = _amount_field("What was issued for its subject, in pesos.")
    their_figure = _amount_field("What the member makes it, in pesos.")

    received_on = models.DateField()
    recorded_at = models.DateTimeField()
    by_letter = models.BooleanField(help_text="Staff logged it.")
    late = models.BooleanField(help_text="It came after the statement's last day for queries.")
    due_on = models.DateField(help_text="The day by which it is to be decided.")
    status = models.CharField(max_length=15, choices=Status, default=Status.OPEN, db_index=True)
    closed_at = models.DateTimeField(null=True)
    read_up_to = models.BigIntegerField(default=0, help_text="The last message that the member has been shown.")

    objects = QueryQuerySet.as_manager()

    class Meta:
        verbose_name_plural = "queries"
        ordering = ["due_on", "number"]

    def __str__(self) -> str:
        return f"Q-{self.number:06}"

    @property
    def period(self) -> str:
        return self.statement.issue.period.name

    @property
    def span(self) -> Span | None:
        if self.first_interval is None or self.last_interval is None:
            return None
        return Span(self.first_interval, self.last_interval)

    @property
    def subject(self) -> str:
        parts = (queried_charges().get(self.charge, self.charge), self.about, self.resource, self.span)
        return ", ".join(str(part) for part in parts if part) or "The whole statement"

    def is_overdue(self, today: date) -> bool:
        return self.status == Status.OPEN and self.due_on < today


class Message(models.Model):
    class Kind(models.TextChoices):
        MEMBER = "member"
        LETTER = "letter"  # the member's words, logged by staff
        ANSWER = "answer"

    query = models.ForeignKey(Query, models.PROTECT, related_name="messages")
    kind = models.CharField(max_length=10, choices=Kind)
    written_by = models.TextField()
    written_at = models.DateTimeField()
    text = models.TextField()
    status = models.CharField(max_length=15, choices=Status, blank=True, help_text="What it changed the query's to.")
    digest = models.CharField(max_length=64, help_text="Of all that was sent, to know a repeat by.")

    class Meta:
        ordering = ["pk"]
        triggers = append_only()


class Attachment(models.Model):
    message = models.ForeignKey(Message, models.PROTECT, related_name="attachments")
    file_name = models.TextField()
    size = models.IntegerField("size (bytes)")
    content = models.BinaryField()

    class Meta:
        ordering = ["pk"]
        triggers = append_only()


class Mend(models.Model):
    """An upheld query's remedy: a submission, a manual adjustment, or something else, described in words."""

    query = models.ForeignKey(Query, models.PROTECT, related_name="mends")
    submission = models.ForeignKey(Submission, models.PROTECT, null=True, related_name="+")
    # By code, as statements name it, so that a link never stands in the way of deleting a wrong adjustment.
    adjustment = models.TextField(blank=True)
    otherwise = models.TextField(blank=True)
    linked_by = models.TextField()
    linked_at = models.DateTimeField()
    unlinked_by = models.TextField(blank=True)
    unlinked_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.CheckConstraint(
                name="mended_one_way",
                condition=Q(submission__isnull=False, adjustment="", otherwise="")
                | Q(submission__isnull=True) & (Q(adjustment="") ^ Q(otherwise="")),
            )
        ]


def thread_of(query: Query) -> list[Message]:
    """Return its messages in order, with their attachments' names."""
    return list(query.messages.prefetch_related(models.Prefetch("attachments", Attachment.objects.defer("content"))))


def queries_with_unread_answers(member: Participant) -> QueryQuerySet:
    """Return the member's queries that have an answer which none of its users has opened."""
    unread = Message.objects.filter(query=OuterRef("pk"), kind=Message.Kind.ANSWER, pk__gt=OuterRef("read_up_to"))
    return Query.objects.filter(Exists(unread), participant=member).with_related()
