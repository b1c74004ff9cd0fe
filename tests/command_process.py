"""Runs one command after another in one process, since starting a process takes longer than most commands."""

import io
import json
import subprocess
import sys

from django.core.management import call_command
from django.db import connection

from wesm.core.errors import WesmError


class CommandProcess:
    """The commands, on an installation's home. A refusal is raised here as it was there."""

    def __init__(self, installation):
        self.installation = installation
        script = f"from {__name__} import serve_commands; serve_commands()"
        command = [sys.executable, "-m", "wesm", "shell", "--no-imports", "--command", script]
        self.process = subprocess.Popen(
            command, env=installation.environment, text=True, stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )

    def __call__(self, *words):
        print(json.dumps(list(map(str, words))), file=self.process.stdin, flush=True)
        reply = json.loads(self.process.stdout.readline())
        if "refusal" in reply:
            raise WesmError(reply["refusal"])
        return reply["output"]

    def close(self):
        self.process.communicate()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()


def serve_commands():
    replies = sys.stdout
    connection.close()
    for line in sys.stdin:
        sys.stdout = output = io.StringIO()
        try:
            call_command(*json.loads(line), stdout=output)
            reply = {"output": output.getvalue()}
        except WesmError as error:
            reply = {"refusal": str(error)}
        connection.close()  # which frees its locks, as the end of a process would
        print(json.dumps(reply), file=replies, flush=True)
