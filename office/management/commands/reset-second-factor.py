from typing import Any

from django.contrib.auth.models import User
from django.core.management.base import CommandParser

from office.management.base import WesmCommand
from office.workflows.credentials import reset_second_factor
from wesm.changes.authors import command_line_user
from wesm.core.errors import WesmError


class Command(WesmCommand):
    help = "Remove a user's second factor, as when the only administrator has lost it."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username", metavar="USER")

    def handle(self, username: str, **options: Any) -> None:
        if not (user := User.objects.filter(username=username).first()):
            raise WesmError(f"There is no user {username}.")
        reset_second_factor(user, command_line_user())
        self.write_lines(f"{user} has no second factor now, and is signed out.")
