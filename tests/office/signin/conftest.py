import base64
import hmac
import re
import time

import pytest
from django.core.cache import cache
from django.test import Client

from office.models import Mail


@pytest.fixture(autouse=True)
def _no_earlier_attempts():
    cache.clear()


def code_for(secret, steps_ahead=0):
    """What an authenticator app shows, worked out as RFC 6238 says."""
    step = int(time.time()) // 30 + steps_ahead
    digest = hmac.digest(base64.b32decode(secret), step.to_bytes(8), "sha1")
    start = digest[-1] % 16
    return f"{int.from_bytes(digest[start : start + 4]) % 2**31 % 10**6:06}"


def give_password(name, password=None, query=""):
    """Return a new browser that has sent the sign-in form, with the `page` that it ended on."""
    client = Client()
    client.page = client.post(f"/admin/login/{query}", {"username": name, "password": password or name}, follow=True)
    return client


def path_of(response):
    return response.request["PATH_INFO"]


def is_signed_in(client):
    statuses = client.get("/office/token/").status_code, client.get("/api/v1/").status_code
    assert statuses in ((200, 200), (302, 401))
    return statuses == (200, 200)


def set_up_app(client):
    """Return the app's secret, and the recovery codes."""
    secret = re.search(r'id="secret">(\w+)<', client.get("/account/app/set-up/").text)[1]
    shown = client.post("/account/app/set-up/", {"code": code_for(secret)}, follow=True).text
    return secret, re.findall(r"<code>(\d+)</code>", shown)


def mailed_link(address):
    text = Mail.objects.filter(address=address, private_text__contains="/account/").latest("pk").private_text
    return re.search(r"http://127.0.0.1:8000(/account/\S+)", text)[1]


def choose_password(link, password):
    """Return whether the link let it be chosen."""
    client = Client()
    form = path_of(client.get(link, follow=True))
    response = client.post(form, {"password1": password, "password2": password})
    assert not is_signed_in(client)
    return response.status_code == 302
