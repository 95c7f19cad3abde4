import numpy as np

from drvg.planners.quadtree import Quadtree
from drvg.rvg.sites import Sites


def cluster(x, y, count):
    return np.column_stack([x + 1e-3 * np.arange(count), np.full(count, y)])


def sites_at(positions, scanned=()):
    """Sites whose score is their index."""
    unscanned = ~np.isin(np.arange(len(positions)), scanned)
    return Sites(positions, unscanned, np.where(unscanned, np.arange(len(positions)), np.inf))


def visit(tree, positions, count):
    visited = []
    for _ in range(count):
        visited.append(tree.choose(sites_at(positions, visited)))
    return visited


def test_every_region_is_served_before_any_is_served_again():
    positions = np.vstack([cluster(0, 0, 40), cluster(10, 0, 40), cluster(0, 10, 40)])
    assert visit(Quadtree(1.0), positions, 6) == [0, 40, 80, 1, 41, 81]


def test_a_leaf_splits_only_above_32_sites():
    assert visit(Quadtree(1.0), np.vstack([cluster(0, 0, 16), cluster(10, 0, 16)]), 2) == [0, 1]
    assert visit(Quadtree(1.0), np.vstack([cluster(0, 0, 16), cluster(10, 0, 17)]), 2) == [0, 16]


def test_no_leaf_is_narrower_than_the_robot():
    tree, sites = Quadtree(2.0), sites_at(np.random.default_rng(0).uniform(0, 10, (20_000, 2)))
    assert 5 * 5 <= len({tree.choose(sites) for _ in range(100)}) <= 6 * 6


def test_only_the_child_with_the_served_site_inherits_its_status():
    tree, first = Quadtree(1.0), cluster(0, 0, 10)
    assert tree.choose(sites_at(first)) == 0
    assert tree.choose(sites_at(np.vstack([first, cluster(10, 0, 40)]), scanned=[0])) == 10


def test_every_site_is_chosen_in_the_end_and_then_none():
    visited = visit(Quadtree(1.0), np.random.default_rng(0).uniform(0, 20, (200, 2)), 201)
    assert sorted(visited[:-1]) == list(range(200))
    assert visited[-1] is None
