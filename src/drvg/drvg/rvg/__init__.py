"""The paper's rotation-stacked visibility graph: its layers, edges, merge and A*."""
