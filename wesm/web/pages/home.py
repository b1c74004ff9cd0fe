from django.http import HttpResponse


def home(request: object) -> HttpResponse:
    return HttpResponse()
