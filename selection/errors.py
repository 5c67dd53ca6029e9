"""The one error that users are meant to see."""


class Refusal(Exception):
    """A request that cannot be met. Its message gives the cause and the next step."""
