"""What NetworkX reads about the backend on every `import networkx`. Import nothing here."""


def get_info() -> dict[str, object]:
    return {
        "backend_name": "sparsify_err",
        "project": "nx-sparsify-err",
        "package": "nx_sparsify_err",
        "short_summary": "Edge sampling with bootstrap error estimates, on GraphBLAS.",
        "default_config": {"n_jobs": None, "progress": None},
        "functions": {"sparsify": {}, "sparsification_error": {}},
    }
