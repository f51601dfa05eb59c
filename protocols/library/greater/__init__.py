"""Greater-Than (Theorem 15): is x > y, for inputs below n? Four protocols, each built from (n, eps)."""

from protocols.library.deterministic import send_and_answer
from protocols.library.greater.binary_search import binary_search
from protocols.library.greater.leaves import Comparer
from protocols.library.greater.noisy import greater_than, noisy_search
from protocols.library.greater.one_round import one_round

COMPARERS: dict[str, Comparer] = {
    "gt": noisy_search,
    "gt-search": binary_search,
    "gt-one-round": one_round,
    "gt-deterministic": lambda n, _: send_and_answer(
        "gt-deterministic", n, lambda x, y: x > y, "is yours greater?"
    ),
}

__all__ = ["COMPARERS", "Comparer", "greater_than"]
