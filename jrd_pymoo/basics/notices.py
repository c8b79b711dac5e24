"""The warning for what was assumed or could not be done as asked."""


class InputNotice(UserWarning):
    """Something that was assumed, set aside or found doubtful in a table or a request."""
