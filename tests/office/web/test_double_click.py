"""Posts that arrive at once, against `wesm serve`."""

import re
from concurrent.futures import ThreadPoolExecutor

from tests.office.web.test_editing import ADD, INTERVENTION
from tests.servers import HttpSession


def test_posts_that_arrive_at_once_store_one_record(installation):
    server = installation.start("serve", "--port", "0")
    try:
        said = "".join(server.stdout.readline() for _ in range(3))
        password = (installation.home / "first-password").read_text().strip()
        admin = HttpSession(re.search(r"(http://\S+)/", said)[1], "admin", password)
        form = admin.hidden_fields(ADD) | INTERVENTION
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(admin.fetch, [ADD] * 4, [form] * 4))
        assert admin.fetch("/admin/registry/intervention/").count('name="_selected_action"') == 1
    finally:
        server.terminate()
        server.communicate(timeout=60)
