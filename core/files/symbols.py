"""Our symbols in plain letters, for a format or a terminal that lacks them."""

_SPELLINGS = str.maketrans(
    {
        "°": " deg",
        "²": "**2",
        "³": "**3",
        "±": "+/-",
        "−": "-",
        "…": "...",
        "√": "sqrt",
        "∥": "_parallel",
        "Δ": "delta-",
        "Ω": "Omega",
        "γ": "gamma",
        "δ": "delta",
        "ε": "epsilon",
        "η": "eta",
        "θ": "theta",
        "λ": "lambda",
        "μ": "mu",
        "π": "pi",
        "σ": " sigma",
        "φ": "phi",
        "ω": "omega",
    }
)


def spelt_out(text: str) -> str:
    """`text` with "3σ" as "3 sigma", and so on. Other letters stay as they are."""
    return text.translate(_SPELLINGS)
