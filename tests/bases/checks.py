import numpy as np
from numpy.testing import assert_allclose


def matrices(transform):
    """For each shift, the matrix whose columns are its basis vectors."""
    size = int(np.prod(transform.grouping.shape))
    details, coarse = transform.forward(np.eye(size).reshape(size, *transform.grouping.shape))
    bands = [band for level in details for band in level] + [coarse]
    for shift in range(transform.grouping.shifts):
        yield np.hstack([band[:, shift % band.shape[1]].reshape(size, -1) for band in bands])


def assert_orthogonal(transform, rng):
    for matrix in matrices(transform):
        assert_allclose(matrix.T @ matrix, np.eye(len(matrix)), atol=1e-9)
    assert_inverts(transform, rng)


def assert_inverts(transform, rng):
    x = rng.standard_normal((2, *transform.grouping.shape))
    details, coarse = transform.forward(x)
    for level, share in zip(details, transform.grouping.shares, strict=True):
        for band in level:
            band *= share.reshape(-1, *[1] * len(transform.grouping.shape))
    assert_allclose(transform.adjoint(details, coarse / transform.grouping.shifts), x, atol=1e-9)
