"""The one error that users are meant to see."""


class InputError(ValueError):
    """A file, study or argument cannot be used. The message says where, why and how to mend it."""
