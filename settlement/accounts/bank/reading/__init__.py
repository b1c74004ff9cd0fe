"""Reading the files that banks give: tables, MT940 and camt.053."""
