"""Reading ISO 20022's camt.053, in any version."""

from collections.abc import Iterator
from decimal import Decimal
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from settlement.accounts.bank.reading.currencies import not_pesos
from settlement.accounts.bank.reading.statements import BankStatement, Entry, exact_amount
from wesm.importing.reading import dates
from wesm.importing.reading.faults import Unreadable, quoted
from wesm.importing.reading.sources import Source, translating_read_errors

SIGNS = {"CRDT": 1, "DBIT": -1}
NOT_BOOKED = ("PDNG", "INFO", "FUTR")
NO_REFERENCE = ("NOTPROVIDED", "NONREF")
DETAILS = "NtryDtls/TxDtls"
REMITTANCE = ("RmtInf/Ustrd", "RmtInf/Strd/RfrdDocInf/Nb", "RmtInf/Strd/CdtrRefInf/Ref", "RmtInf/Strd/AddtlRmtInf")


def read_camt(source: Source) -> list[BankStatement]:
    return [_statement(each) for each in _parse(source).iter("Stmt")]


def _parse(source: Source) -> Element:
    """Return the document without namespaces. Each element has its `line` as an attribute."""
    parser, builder = expat.ParserCreate(), TreeBuilder()

    def start(name: str, attributes: dict[str, str]) -> None:
        builder.start(name.rpartition(":")[2], attributes | {"line": str(parser.CurrentLineNumber)})

    def refuse_doctype(*declared: object) -> None:
        # Entities can be declared nowhere else, so none is ever expanded or fetched.
        raise Unreadable("the XML has a DOCTYPE, which a camt.053 never has", parser.CurrentLineNumber)

    parser.StartElementHandler, parser.StartDoctypeDeclHandler = start, refuse_doctype
    parser.EndElementHandler = lambda name: builder.end(name.rpartition(":")[2])
    parser.CharacterDataHandler = builder.data
    try:
        with translating_read_errors(), source.open() as file:
            parser.Parse(file.read().lstrip(), True)
    except (expat.ExpatError, LookupError, ValueError) as error:  # the last two, of an encoding
        raise Unreadable(f"the XML is damaged or cut short: {error}", parser.CurrentLineNumber) from error
    return builder.close()


def _statement(element: Element) -> BankStatement:
    if (currency := _first(element, "Acct/Ccy")) not in ("", "PHP"):
        raise not_pesos("the account", currency, _line(element))
    statement = BankStatement(_line(element), _first(element, "Acct/Id/IBAN", "Acct/Id/Othr/Id"))
    balances: dict[str, list[Element]] = {}
    for balance in element.iterfind("Bal"):
        balances.setdefault(_first(balance, "Tp/CdOrPrtry/Cd", "Tp/Cd"), []).append(balance)
    interim = balances.get("ITBD", [])  # where a statement comes in pages
    if opening := balances.get("OPBD") or balances.get("PRCD") or interim:
        statement.opening = _amount(opening.pop(0))
    if closing := balances.get("CLBD") or interim:
        statement.closing = _amount(closing[-1])
    for entry in element.iterfind("Ntry"):
        status = _first(entry, "Sts/Cd", "Sts/Prtry", "Sts")
        if status in NOT_BOOKED:
            statement.not_booked += 1
        elif status in ("BOOK", ""):
            statement.entries.append(_entry(entry))
        else:
            raise Unreadable(f"the status {quoted(status)} is not one of BOOK, {', '.join(NOT_BOOKED)}", _line(entry))
    return statement


def _entry(element: Element) -> Entry:
    # A reversal needs nothing more: its indicator is already the way that the money went.
    amount, line = _amount(element), _line(element)
    written = _first(element, "BookgDt/Dt", "BookgDt/DtTm", "ValDt/Dt", "ValDt/DtTm")
    try:  # a date may have a zone too, which does not move it
        moment, is_timed = dates.parse_datetime(written if "T" in written else written[:10], fault=dates.NOT_A_DATE)
    except ValueError as error:
        raise Unreadable(f"the booking date {quoted(written)} {error}", line) from error
    party = f"RltdPties/{'Dbtr' if (amount > 0) != (_first(element, 'RvslInd') in ('true', '1')) else 'Cdtr'}"
    paths = (f"{DETAILS}/{each}" for each in (f"{party}/Nm", f"{party}/Pty/Nm", *REMITTANCE, "AddtlTxInf"))
    description = " ".join(dict.fromkeys(_texts(element, "AddtlNtryInf", *paths)))
    number = _first(element, "AcctSvcrRef", f"{DETAILS}/Refs/AcctSvcrRef", f"{DETAILS}/Refs/TxId")
    references = (f"{DETAILS}/Refs/{each}" for each in ("EndToEndId", "ChqNb"))
    if len(element.findall(DETAILS)) > 1:  # a batch is one line, with the reference of the whole
        description = " ".join([description, *dict.fromkeys(_texts(element, *references))]).strip()
        reference = _first(element, "NtryDtls/Btch/PmtInfId")
    else:
        reference = _first(element, *references)
    clock = moment.time() if is_timed else None
    return Entry(line, moment.date(), amount, description, reference or number, number, clock)


def _amount(element: Element) -> Decimal:
    amount, side, line = element.find("Amt"), _first(element, "CdtDbtInd"), _line(element)
    if amount is None:
        raise Unreadable("the amount is missing", line)
    if amount.get("Ccy") != "PHP":
        raise not_pesos("the amount", amount.get("Ccy", ""), line)
    if side not in SIGNS:
        raise Unreadable(f"the side {quoted(side)} is neither CRDT nor DBIT", line)
    return SIGNS[side] * exact_amount((amount.text or "").strip(), line)


def _texts(element: Element, *paths: str) -> Iterator[str]:
    texts = ((each.text or "").strip() for path in paths for each in element.iterfind(path))
    return (text for text in texts if text and text.upper() not in NO_REFERENCE)


def _first(element: Element, *paths: str) -> str:
    return next(_texts(element, *paths), "")


def _line(element: Element) -> int:
    return int(element.attrib["line"])
