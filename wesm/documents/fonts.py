"""Choosing the fonts that can print a text."""

from functools import cache

import typst

# PDF/A refuses a character that no font has, which is the only way to ask Typst.
PROBE = b'#set text(font: "Libertinus Serif")\n#sys.inputs.character'


def fonts_for(text: str) -> tuple[typst.Fonts, str]:
    """Return the fonts to set a text in, and its characters that they lack.

    The machine's fonts join the bundled ones only when needed, so that most documents are the same everywhere.
    """
    unusual = [each for each in dict.fromkeys(text) if not each.isascii() and not _can_print(each, installed=False)]
    return _fonts(installed=bool(unusual)), "".join(each for each in unusual if not _can_print(each, installed=True))


@cache
def _fonts(*, installed: bool) -> typst.Fonts:
    return typst.Fonts(include_system_fonts=installed)


@cache
def _can_print(character: str, *, installed: bool) -> bool:
    try:
        fonts = _fonts(installed=installed)
        typst.compile(PROBE, sys_inputs={"character": character}, font_paths=fonts, pdf_standards="a-2b", timestamp=0)
    except typst.TypstError as error:
        return "could not be displayed" not in str(error)
    return True


def font_warning(missing: str) -> str:
    """Return a warning about characters that no font has, which names them by number, since they cannot be shown."""
    numbers = ", ".join(f"U+{ord(each):04X}" for each in missing[:5]) + (" and others" if len(missing) > 5 else "")
    return (
        f"Some characters print as boxes, because no installed font has them ({numbers}). "
        "Install one that has, such as Noto, and start wesm again. Workbooks are not affected."
    )
