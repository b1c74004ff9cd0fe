from django.apps import AppConfig


class SignInConfig(AppConfig):
    name = "office.signin"
    verbose_name = "Sign-ins"
