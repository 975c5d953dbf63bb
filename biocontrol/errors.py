"""The exceptions that callers are expected to handle."""


class InputError(ValueError):
    """The user's input cannot be used. The message names the cause and the remedy, and is shown as it is."""


class Stopped(Exception):
    """The work was stopped on request before it finished."""


class TimedOut(Exception):
    """A solver reached its time limit before it had a plan."""
