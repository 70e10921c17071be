"""The object that NetworkX's dispatcher talks to."""

from .. import _api


class BackendInterface:
    sparsify = staticmethod(_api.sparsify.__wrapped__)
    sparsification_error = staticmethod(_api.sparsification_error.__wrapped__)
