from relcore.measures.best_k import LineDesign, Optimum, optimize
from relcore.measures.failure_orders import FailureOrder, FailureOrders, failure_orders

__all__ = ["FailureOrder", "FailureOrders", "LineDesign", "Optimum", "failure_orders", "optimize"]
