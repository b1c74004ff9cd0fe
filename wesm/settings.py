"""Django's settings. Whatever differs between installations comes from the environment: see docs/operations.md."""

import os
from pathlib import Path
from typing import Any

import django_stubs_ext

from wesm.database import database_settings
from wesm.home import home_folder, secret_key

django_stubs_ext.monkeypatch()

HOME = home_folder()
SECRET_KEY = os.environ.get("WESM_SECRET_KEY") or secret_key(HOME)
DEBUG = os.environ.get("WESM_DEBUG") == "1"
ALLOWED_HOSTS = os.environ.get("WESM_ALLOWED_HOSTS", "localhost,127.0.0.1,[::1]").split(",")

DATABASES = {"default": database_settings(os.environ.get("DATABASE_URL"), HOME)}
DATABASES["default"] |= {"CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True}  # or each task would connect afresh
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

INSTALLED_APPS = [
    "unfold",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.postgres",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django_q",
    "pghistory",
    "pgtrigger",
    "wesm.registry",
    "wesm.marketdata",
    "dispatch",
    "settlement.claims",
    "settlement.runs",
    "settlement.billing",
    "wesm.operations",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "wesm.history.WhoMiddleware",
]

ROOT_URLCONF = "wesm.urls"
LOGIN_REDIRECT_URL = "admin:index"
TEMPLATE_FOLDER = Path(__file__).parent / "templates"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [TEMPLATE_FOLDER],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ]
        },
    }
]

STATIC_URL = "static/"
WHITENOISE_USE_FINDERS = True  # an installed wheel needs no collectstatic

AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]

TIME_ZONE = "Asia/Manila"
USE_I18N = False
FORMAT_MODULE_PATH = "wesm.formats"

PGHISTORY_APPEND_ONLY = True

Q_CLUSTER: dict[str, Any] = {
    "name": "wesm",
    "label": "Tasks",
    "orm": "default",
    "workers": int(os.environ.get("WESM_WORKERS") or min(os.cpu_count() or 1, 8)),
    "queue_limit": 1,  # a cluster that hoards tasks starves the others
    "timeout": 3600,
    "retry": 3660,
    "ack_failures": True,  # a task that failed on its inputs would fail again
    "poll": 0.1,
    "guard_cycle": 0.2,
}

UNFOLD = {"SITE_TITLE": "wesm", "SITE_HEADER": "wesm", "SITE_SYMBOL": "bolt", "SITE_URL": None}

LOG_FILE = HOME / "wesm.log"
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"dated": {"format": "%(asctime)s %(levelname)s %(name)s %(message)s"}},
    "handlers": {"file": {"class": "logging.FileHandler", "filename": LOG_FILE, "formatter": "dated", "delay": True}},
    "root": {"handlers": ["file"], "level": "WARNING"},
}
