"""Runs one command after another in one process, since starting a process takes longer than most commands."""

import io
import json
import subprocess
import sys

from django.core.management import call_command

from wesm.core.errors import WesmError


class Relay:
    """The commands, on an installation's home. A refusal is raised here as it was there."""

    def __init__(self, installation):
        self.installation = installation
        script = f"from {__name__} import answer; answer()"
        command = [sys.executable, "-m", "wesm", "shell", "--no-imports", "--command", script]
        self.process = subprocess.Popen(
            command, env=installation.environment, text=True, stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )

    def __call__(self, *words):
        print(json.dumps(list(map(str, words))), file=self.process.stdin, flush=True)
        reply = json.loads(self.process.stdout.readline())
        if "refusal" in reply:
            raise WesmError(reply["refusal"])
        return reply["said"]

    def close(self):
        self.process.communicate()


def answer():
    replies = sys.stdout
    for line in sys.stdin:
        sys.stdout = said = io.StringIO()
        try:
            call_command(*json.loads(line), stdout=said)
            reply = {"said": said.getvalue()}
        except WesmError as error:
            reply = {"refusal": str(error)}
        print(json.dumps(reply), file=replies, flush=True)
