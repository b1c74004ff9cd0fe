"""Every kind of editable record. wesm/changes/kinds.py says what a kind declares."""

from office.record_catalogue import claims, member_terms, meters, money, network, people, registration, reports

RECORD_KINDS = (
    *registration.KINDS,
    *meters.KINDS,
    *network.KINDS,
    *claims.KINDS,
    *money.KINDS,
    *member_terms.KINDS,
    *reports.KINDS,
    *people.KINDS,
)
