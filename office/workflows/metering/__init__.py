"""The jobs on meter data: accepting findings, estimating, and applying a corrected mapping."""
