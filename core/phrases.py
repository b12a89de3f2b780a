"""Small pieces of English that messages share."""


def capitalised(text: str) -> str:
    """With its first letter raised. `str.capitalize` would lower the rest, names included."""
    return text[:1].upper() + text[1:]


def count_text(count: float, noun: str, plural: str = "") -> str:
    """Such as "1 day" or "2.5 days". `plural` is for a noun that does not just add an s."""
    number = str(count) if isinstance(count, int) else f"{count:g}"
    return f"{number} {noun if number == '1' else plural or noun + 's'}"
