"""One function for one job of a user. A page, route, command or task changes data only by calling one of these.

A workflow does its job in one transaction, in steps that read from top to bottom, and mail is one of the steps.
"""
