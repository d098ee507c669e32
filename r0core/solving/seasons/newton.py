"""Newton's method for σ = 1/R0, on the logarithm of the Floquet multiplier."""

# After a relative step δ, the error is taken to be this times δ².
_CURVATURE = 10.0
# No step changes σ by more than this factor.
_STRIDE = 8.0


def stepped(sigma: float, step: float) -> float:
    """σ after a relative step, or after as much of it as can be trusted."""
    return sigma * min(max(1 + step, 1 / _STRIDE), _STRIDE)


def error_after(step: float) -> float:
    """The relative error that is left in σ after this relative step."""
    return _CURVATURE * step**2
