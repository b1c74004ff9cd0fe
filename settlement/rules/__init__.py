"""The manual's formulas: frames in, frames out, and no Django. "§" is a section of the price determination manual.

Numbers are the scaled integers of `wesm.core.units`. Injection is positive, and a positive amount is paid to the
participant. docs/rules.md says the same in words.

Each rule set is a package here, with a table of lines and a module each in `runs/explaining` and `runs/comparing`.
"""
