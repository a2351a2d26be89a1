"""Groups that are the steps before a response, or after it."""
