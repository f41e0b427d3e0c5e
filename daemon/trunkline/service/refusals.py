"""Why the daemon does not do what it was asked. Nothing has changed."""


class Refused(Exception):
    """The request does not suit the daemon's present state."""


class NotFound(Refused):
    pass
