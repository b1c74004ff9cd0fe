"""The pages for signing in, which are django-allauth's views in the admin's theme."""
