def sidebar(request: object) -> list:
    return []
