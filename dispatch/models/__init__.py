"""Django models of the network, offers and dispatch runs."""

from dispatch.models import network, offers, runs  # noqa: F401  (Django finds the models through these)
