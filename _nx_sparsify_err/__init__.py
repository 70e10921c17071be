"""What NetworkX reads about the backend on every `import networkx`. Import nothing here."""

_RESISTANCES = "Needs positive weights."
_FIEDLER = "One deterministic eigensolver serves every `method` and `seed`."
_NOTES = {
    "sparsify": "",
    "sparsification_error": "",
    "laplacian_matrix": "",
    "cut_size": "",
    "resistance_distance": f"{_RESISTANCES} A single pair takes no dense matrix.",
    "effective_graph_resistance": _RESISTANCES,
    "algebraic_connectivity": _FIEDLER,
    "fiedler_vector": _FIEDLER,
}


def get_info() -> dict[str, object]:
    return {
        "backend_name": "sparsify_err",
        "project": "nx-sparsify-err",
        "package": "nx_sparsify_err",
        "short_summary": "Edge sampling with bootstrap error estimates, on GraphBLAS.",
        "default_config": {"n_jobs": None, "progress": None},
        "functions": {
            name: {"additional_docs": note} if note else {} for name, note in _NOTES.items()
        },
    }
