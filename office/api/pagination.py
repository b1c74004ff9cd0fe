"""The pagination of the API's lists."""

from rest_framework.pagination import PageNumberPagination


class ListPagination(PageNumberPagination):
    page_size = 100
    page_size_query_param = "limit"
    max_page_size = 1000
