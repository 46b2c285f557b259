"""Options as words of a service's command line."""


def as_flags(**options: object) -> list[str]:
    """`allow_host=["a", "b"]` gives `--allow-host=a --allow-host=b`, and None gives nothing."""
    return [
        f"--{name.replace('_', '-')}={value}"
        for name, given in options.items()
        for value in (given if isinstance(given, list) else [given])
        if value is not None
    ]
