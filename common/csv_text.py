"""Users' text in a CSV file."""

_STARTS_A_FORMULA = ("=", "+", "-", "@")


def spreadsheet_text(text: str) -> str:
    """With an apostrophe before it, if a spreadsheet would otherwise run it as a formula."""
    risky = text.startswith(("\t", "\r")) or text.lstrip().startswith(_STARTS_A_FORMULA)
    return f"'{text}" if risky else text
