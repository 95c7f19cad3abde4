"""A* and D* Lite on a lattice of cells and headings."""
