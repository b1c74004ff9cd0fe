"""Posts that arrive at once, against `wesm serve`."""

import re
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

from tests.office.web.test_editing import ADD, INTERVENTION


def test_posts_that_arrive_at_once_store_one_record(installation):
    server = installation.start("serve", "--port", "0")
    try:
        said = "".join(server.stdout.readline() for _ in range(3))
        site, browser = re.search(r"(http://\S+)/", said)[1], build_opener(HTTPCookieProcessor(), ProxyHandler({}))

        def fetch(path, form=None):
            with browser.open(site + path, form and urlencode(form).encode(), timeout=60) as response:
                return response.read().decode()

        def hidden(path):
            return dict(re.findall(r'<input type="hidden" name="(\w+)" value="([^"]*)"', fetch(path)))

        password = re.search(r"password (\S+)", said)[1]
        fetch("/admin/login/", hidden("/admin/login/") | {"username": "admin", "password": password})
        form = hidden(ADD) | INTERVENTION
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(fetch, [ADD] * 4, [form] * 4))
        assert fetch("/admin/registry/intervention/").count('name="_selected_action"') == 1
    finally:
        server.terminate()
        server.communicate(timeout=60)
