"""The API route for a member's offers and forecasts in force."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from dispatch.runs.offers_in_force import offers_on
from office.access import is_member
from office.api.base import View
from office.api.views.accounts import DayQuery
from wesm.core.units import POWER, PRICE


class OfferSerializer(serializers.Serializer):
    resource = serializers.CharField()
    product = serializers.CharField(help_text="An offer's product, or `forecast`.")
    interval_end = serializers.CharField(allow_null=True, help_text="Null for a standing value.")
    valid_from = serializers.CharField(allow_null=True, help_text="The end of a standing value's first interval.")
    mw = serializers.DecimalField(None, POWER.decimals)
    price = serializers.DecimalField(None, PRICE.decimals, allow_null=True)
    ramp_rate = serializers.DecimalField(None, POWER.decimals, allow_null=True)


class Offers(View):
    serializer_class = OfferSerializer
    filter_backends = []
    access_rules = {"read": is_member}

    @extend_schema(parameters=[DayQuery])
    def list(self, request: Request) -> Response:
        """Each block and forecast of your resources that holds on the day."""
        day = self.valid_query(DayQuery)["day"]
        rows = self.paginate_queryset(offers_on(day, self.access.participants_on(day)))
        return self.get_paginated_response(self.get_serializer(rows, many=True).data)
