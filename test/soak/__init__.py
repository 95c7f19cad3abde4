"""Many random runs, most of them degenerate, judged by shapely. `make soak` starts them."""
