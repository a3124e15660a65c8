"""How an argument of the Python API is written on the command line."""


def flag_of(argument: str) -> str:
    """`breaks` differs, because `break` is a keyword of Python."""
    return "--break" if argument == "breaks" else f"--{argument.replace('_', '-')}"
