"""From prices, meter data and contracts to line items, statements and reports."""
