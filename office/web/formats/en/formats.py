"""The admin's date and time formats, which match those of the data files."""

DATE_FORMAT = "Y-m-d"
DATETIME_FORMAT = "Y-m-d H:i"
