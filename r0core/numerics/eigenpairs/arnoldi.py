"""Arnoldi's method one step at a time, for callers that can stop after far fewer than ARPACK."""

from collections.abc import Callable, Iterator

import numpy as np

from ...arrays import Array


def arnoldi(
    apply: Callable[[Array], Array], start: Array, most: int
) -> Iterator[tuple[Array, Array]]:
    """After each step, the orthonormal rows V and the Hessenberg matrix H of the operator on them.

    H has one more row, whose last entry is what the image of the last vector has outside of V. The
    caller must stop where that is 0.
    """
    basis, hessenberg = np.zeros((most + 1, len(start))), np.zeros((most + 1, most))
    basis[0] = start / np.linalg.norm(start)
    for count in range(1, most + 1):
        image = apply(basis[count - 1])
        for _ in range(2):  # The second round removes what rounding left in the first.
            parts = basis[:count] @ image
            image -= parts @ basis[:count]
            hessenberg[:count, count - 1] += parts
        hessenberg[count, count - 1] = rest = np.linalg.norm(image)
        yield basis[:count], hessenberg[: count + 1, :count]
        basis[count] = image / rest
