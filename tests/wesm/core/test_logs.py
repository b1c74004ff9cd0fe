"""The log, as several processes write it and logrotate moves it."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.servers import skip_if_missing
from wesm.core.errors import WesmError
from wesm.core.logs import logging_settings

SHIPPED = Path(__file__).parents[3] / "deploy" / "logrotate.conf"
# For each line of its input, it logs 100 records that are longer than Python's buffer.
WRITER = """
import logging.config, sys
from wesm.core.logs import logging_settings
logging.config.dictConfig(logging_settings({"WESM_LOG_FORMAT": "json"}, sys.argv[1]))
for word in sys.stdin:
    for _ in range(100):
        logging.getLogger("test").error("%s", word.strip(), exc_info=ValueError("₱\\n" * 3000))
    print(flush=True)
"""


def test_three_processes_write_whole_lines_of_json_and_follow_a_rotation(tmp_path):
    logrotate = skip_if_missing(shutil.which("logrotate", path="/usr/sbin:/usr/bin"), "logrotate")
    log, configuration = tmp_path / "wesm.log", tmp_path / "logrotate.conf"
    owner = f"{tmp_path.owner()} {tmp_path.group()}"
    configuration.write_text(SHIPPED.read_text().replace("/var/lib/wesm", str(tmp_path)).replace("wesm wesm", owner))
    configuration.chmod(0o644)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    writers = [subprocess.Popen([sys.executable, "-c", WRITER, log], **pipes) for _ in range(3)]
    for each in writers:
        print("before", file=each.stdin, flush=True)
    for each in writers:
        each.stdout.readline()
    subprocess.run([logrotate, "--force", "--state", tmp_path / "state", configuration], check=True)
    for each in writers:
        print("after", file=each.stdin, flush=True)
    for each in writers:
        each.communicate()

    for file, word in ((tmp_path / "wesm.log.1", "before"), (log, "after")):
        records = [json.loads(line) for line in file.read_text().splitlines()]
        assert [(each["level"], each["logger"], each["message"]) for each in records] == [("ERROR", "test", word)] * 300
        assert {each["process"] for each in records} == {each.pid for each in writers}
        assert records[0]["traceback"].startswith("ValueError: ₱\n₱")
        assert records[0]["time"].endswith("+00:00")


def test_the_log_is_text_unless_json_is_asked_for(tmp_path):
    assert logging_settings({}, tmp_path)["handlers"]["file"]["formatter"] == "text"
    with pytest.raises(WesmError, match="text or json"):
        logging_settings({"WESM_LOG_FORMAT": "xml"}, tmp_path)
