"""Documents for people. Each is described once, and written both as a PDF and as a workbook."""
