"""Parsing the settings that come from environment variables."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from wesm.core.errors import WesmError

LOOPBACK = ["localhost", "127.0.0.1", "[::1]"]
DEFAULT_MAX_WORKERS = 8
DEFAULT_IDLE_MINUTES = 30
MAX_IDLE_MINUTES = 14 * 24 * 60
OIDC_PROVIDER_ID = "sso"
OIDC_VARIABLES = ("WESM_OIDC_ISSUER", "WESM_OIDC_CLIENT_ID", "WESM_OIDC_CLIENT_SECRET")
DEFAULT_PORTS = {"http": 80, "https": 443}
MAIL_PORTS = {"smtp": 25, "smtp+tls": 587, "smtp+ssl": 465}
ADDRESS = re.compile(r"(?:(https?)://)?(\*|(?:\*?\.)?[\w-][\w.-]*|\[[\da-f:.]+\])(?::(\d{1,5}))?(?:/.*)?", re.ASCII)


def hosts_and_origins(environment: Mapping[str, str], *, https: bool) -> tuple[list[str], list[str]]:
    """Return Django's `ALLOWED_HOSTS` and `CSRF_TRUSTED_ORIGINS`.

    A host that is given with a scheme or a port is an origin too, and an origin's host is always allowed.
    """
    hosts, origins = ([] if _list_setting(environment, "WESM_ALLOWED_HOSTS") else [*LOOPBACK]), []
    for variable in ("WESM_ALLOWED_HOSTS", "WESM_TRUSTED_ORIGINS"):
        for item in _list_setting(environment, variable):
            found = ADDRESS.fullmatch(item.lower())
            scheme, host, port = found.groups() if found else ("", "", "")
            is_origin = bool(scheme or port) or variable == "WESM_TRUSTED_ORIGINS"
            if not host or (is_origin and host == "*"):
                advice = "Write each as wesm.example.com or https://wesm.example.com:8443."
                raise WesmError(f"{variable} has {item!r}. {advice}")
            host = host.replace("*.", ".").removesuffix(".")  # a leading dot stands for any subdomain
            hosts.append(host)
            if is_origin:
                scheme = scheme or ("https" if https else "http")
                port = f":{int(port)}" if port and int(port) != DEFAULT_PORTS[scheme] else ""  # as browsers send it
                origins.append(f"{scheme}://{'*' if host.startswith('.') else ''}{host}{port}")
    return list(dict.fromkeys(hosts)), origins


def worker_count(environment: Mapping[str, str]) -> int:
    if not (setting := environment.get("WESM_WORKERS", "").strip()):
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        return min(cores, DEFAULT_MAX_WORKERS)
    if not setting.isdecimal() or int(setting) < 1:
        raise WesmError(f"WESM_WORKERS is {setting!r}. It must be a whole number, 1 or more.")
    return int(setting)


def mail_settings(environment: Mapping[str, str], folder: Path) -> dict[str, Any]:
    """Return Django's settings for the server in `EMAIL_URL` or, with none, for writing mail into the folder."""
    if not (url := environment.get("EMAIL_URL", "").strip()):
        return {"EMAIL_BACKEND": "django.core.mail.backends.filebased.EmailBackend", "EMAIL_FILE_PATH": folder}
    from environ import Env  # here, since most installations' commands need not import it

    try:
        found = Env.email_url_config(url) if urlsplit(url).scheme in MAIL_PORTS else {}
    except ValueError:  # a port that is no number
        found = {}
    if not found.get("EMAIL_HOST"):  # the message leaves the value out, as it may hold a password
        raise WesmError("Write EMAIL_URL as smtp://host:25, or as smtp+tls:// or smtp+ssl://user:password@host.")
    return found | {"EMAIL_PORT": found["EMAIL_PORT"] or MAIL_PORTS[urlsplit(url).scheme]}


def sign_in_settings(environment: Mapping[str, str]) -> dict[str, Any]:
    """Return Django's settings for second factors, idle sessions and single sign-on."""
    roles = [role.strip(" \t\"'") for role in environment.get("WESM_SECOND_FACTOR_ROLES", "").split(",")]
    minutes = environment.get("WESM_IDLE_MINUTES", "").strip() or str(DEFAULT_IDLE_MINUTES)
    if not minutes.isdecimal() or not 1 <= int(minutes) <= MAX_IDLE_MINUTES:
        raise WesmError(f"WESM_IDLE_MINUTES is {minutes!r}. It must be a whole number from 1 to {MAX_IDLE_MINUTES}.")
    return {
        "SECOND_FACTOR_ROLES": [role for role in roles if role],
        "SESSION_COOKIE_AGE": int(minutes) * 60,
        "SOCIALACCOUNT_PROVIDERS": _single_sign_on_providers(environment),
    }


def _single_sign_on_providers(environment: Mapping[str, str]) -> dict[str, Any]:
    issuer, client, secret = values = [environment.get(name, "").strip() for name in OIDC_VARIABLES]
    if not any(values):
        return {}
    if not all(values):
        raise WesmError(f"Single sign-on needs all of {', '.join(OIDC_VARIABLES)}.")
    found = ADDRESS.fullmatch(issuer.lower())
    if not found or not (found[1] == "https" or (found[1] == "http" and found[2] in LOOPBACK)):
        raise WesmError(f"WESM_OIDC_ISSUER is {issuer!r}. Write it as https://login.example.com.")
    options = {"server_url": issuer.rstrip("/"), "oauth_pkce_enabled": True}
    app = {"provider_id": OIDC_PROVIDER_ID, "client_id": client, "secret": secret, "settings": options}
    return {"openid_connect": {"APPS": [app]}}


def _list_setting(environment: Mapping[str, str], variable: str) -> list[str]:
    return re.findall(r"[^\s,;\"']+", environment.get(variable, ""))
