import networkx
import numpy as np

from netrel_cli.reporting.layout import stress_layout


def test_a_large_grid_is_laid_out_without_folds():
    grid = networkx.convert_node_labels_to_integers(networkx.grid_2d_graph(30, 30))
    points = stress_layout([list(grid[node]) for node in grid])
    distances = np.linalg.norm(points[:, None] - points, axis=2) + 99 * np.eye(len(points))
    lengths = [distances[edge] for edge in grid.edges]
    assert max(lengths) < 3 * distances.min()
