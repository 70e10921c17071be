import networkx as nx
import numpy as np
import pytest
import scipy.linalg  # noqa: F401  Its BLAS must be loaded to be limited.
from hypothesis import HealthCheck, settings
from threadpoolctl import threadpool_limits

settings.register_profile(
    "quick",
    max_examples=25,
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


@pytest.fixture(scope="session", autouse=True)
def one_blas_thread():
    """On a busy machine the dense oracles take minutes where their threads wait for each other."""
    with threadpool_limits(1, "blas"):
        yield


@pytest.fixture(scope="session")
def weighted():
    """A connected graph with uneven weights. Tests must not change it."""
    G = nx.gnp_random_graph(60, 0.5, seed=1)
    rng = np.random.default_rng(1)
    for *_, data in G.edges(data=True):
        data["weight"] = rng.lognormal(0, 0.7)
    return G


@pytest.fixture
def rng():
    return np.random.default_rng(0)
