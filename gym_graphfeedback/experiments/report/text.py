"""Users' labels as tables, figures and pages show them."""

import re

# Control characters, line breaks, halves of a character, and marks that reorder later text.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(label: str) -> str:
    r"""What would break a line or hide is written as its escape, so labels stay distinct.

    >>> print(printable("two\nlines"))
    two\nlines
    """
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), label)
