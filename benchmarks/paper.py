"""The baseline for speed: Wang & Lopes (2025) in plain SciPy.

No batching, no threads, no closed forms.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import cg, eigsh

Functional = Callable[[sp.csr_array, sp.csr_array], float]


@dataclass(frozen=True)
class Sample:
    """Distinct sampled edges; `unit` is the weight one draw adds, w / (N p)."""

    n: int
    u: np.ndarray
    v: np.ndarray
    unit: np.ndarray
    count: np.ndarray

    def laplacian(self, count: np.ndarray | None = None) -> sp.csr_array:
        count = self.count if count is None else count
        kept = count > 0
        return laplacian(self.n, self.u[kept], self.v[kept], (self.unit * count)[kept])


def laplacian(n: int, u: np.ndarray, v: np.ndarray, w: np.ndarray) -> sp.csr_array:
    A = sp.csr_array((w, (u, v)), shape=(n, n))
    A = A + A.T
    return sp.csr_array(sp.diags_array(A.sum(axis=1)) - A)


def resistances(n: int, u: np.ndarray, v: np.ndarray, w: np.ndarray) -> np.ndarray:
    P = np.linalg.pinv(laplacian(n, u, v, w).toarray(), hermitian=True)
    return P[u, u] + P[v, v] - 2 * P[u, v]


def draw(n, u, v, w, score, N, rng) -> Sample:
    """N i.i.d. edges with probability proportional to `score`."""
    p = score / score.sum()
    count = rng.multinomial(N, p)
    kept = count > 0
    return Sample(n, u[kept], v[kept], w[kept] / (N * p[kept]), count[kept])


def resample(count: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    N = count.sum()
    return rng.multinomial(N, count / N)


def quantile(values: np.ndarray, level: float) -> float:
    return float(np.quantile(values, level, method="inverted_cdf"))


def frobenius(A: sp.csr_array, B: sp.csr_array) -> float:
    return float(np.linalg.norm((A - B).data))


def operator(A: sp.csr_array, B: sp.csr_array) -> float:
    return float(abs(eigsh(A - B, k=1, tol=1e-4, return_eigenvectors=False)[0]))


def regression(y: np.ndarray, tau: float) -> Functional:
    def fit(L: sp.csr_array) -> np.ndarray:
        return cg(sp.eye_array(len(y)) + tau * L, y, rtol=1e-8)[0]

    return lambda A, B: float(np.linalg.norm(fit(A) - fit(B)))


def error_draws(s: Sample, psi: Functional, rng, outer=50, inner=30) -> np.ndarray:
    """Algorithm 1: values whose quantile bounds psi(sparsified, original)."""
    L = s.laplacian()
    eps, zeta = np.empty(outer), np.zeros(outer)
    for b in range(outer):
        count = resample(s.count, rng)
        Lb = s.laplacian(count)
        eps[b] = psi(Lb, L)
        second = [psi(s.laplacian(resample(count, rng)), Lb) for _ in range(inner)]
        if np.std(second) > 0:
            zeta[b] = (eps[b] - np.mean(second)) / np.std(second)
    return eps.mean() + eps.std() * zeta


def cut_draws(s: Sample, X: np.ndarray, rng, B=50):
    """Algorithm 2 for boolean X (cuts x nodes): estimate, standard error, max statistics."""
    crosses = (X[:, s.u] != X[:, s.v]).astype(float)
    value = crosses @ (s.unit * s.count)
    second_moment = crosses @ (s.unit**2 * s.count)
    se = np.sqrt(np.maximum(second_moment - value**2 / s.count.sum(), 0))
    xi = np.empty(B)
    for b in range(B):
        shift = crosses @ (s.unit * (resample(s.count, rng) - s.count))
        xi[b] = np.divide(abs(shift), se, out=np.zeros_like(se), where=se > 0).max()
    return value, se, xi


def eigenvalue_draws(s: Sample, r: int, rng, B=50):
    """Eigenvalues 2..r and the max relative deviations of their resamples."""

    def bottom(L: sp.csr_array) -> np.ndarray:
        shift = -1e-6 * L.diagonal().mean()
        return np.sort(eigsh(L.tocsc(), k=r, sigma=shift, return_eigenvectors=False))[1:]

    value = bottom(s.laplacian())
    draws = np.array([bottom(s.laplacian(resample(s.count, rng))) for _ in range(B)])
    return value, abs(draws / value - 1).max(axis=1)
