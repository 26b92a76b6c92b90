"""How a run ends early."""


class Fault(Exception):
    """A run-time error. The C run time gives the same messages."""


class Exit(BaseException):
    """The program asks to end, with `args[0]` as its status."""
