"""Dividing a pair's floor by their posts, which are the centres that they are to have."""

from ...graphs import paths
from ...graphs.cells import race
from ...graphs.graph import Graph
from ...rules.split import Regions, union_of


def divide_by_posts(
    graph: Graph, regions: Regions, posts: tuple[int, int], paces: tuple[float, ...] = (1.0, 1.0)
) -> Regions:
    """Each vertex goes to the robot that gets there first from its post. The union is connected.

    For a post outside the union, its *gate* stands in: the union's vertex that is nearest to it. So
    a territory creeps towards its post. Where even a robot's gate is nearer to the other's post,
    the robot hands everything over, and takes no floor until it meets the owner of its post.
    """
    union = union_of(regions)
    gates = [paths.nearest(graph, post, union) for post in posts]
    for side in (0, 1):
        if gates[side] == posts[side]:
            continue
        nearer = paths.nearest(graph, gates[side], paths.as_vertices(sorted(posts)))
        if nearer != posts[side] or not regions[side].size:
            return (union, union[:0]) if side else (union[:0], union)
    winner, _ = race(paths.subgraph(graph, union), dict(enumerate(gates)), dict(enumerate(paces)))
    return union[winner == 0], union[winner != 0]
